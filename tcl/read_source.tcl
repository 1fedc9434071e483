{{read_design}}
# What is still an instance is one of AMD's primitives, or an error.
{{#if primitives}}
yosys read_verilog primitives.v
{{/if}}
yosys hierarchy -check -top {{top}}
yosys flatten
# Only this form keeps every driver of a wire.
yosys write_rtlil drivers.il
yosys opt_expr -keepdc
