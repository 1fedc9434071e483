# Writes SystemVerilog as plain Verilog, which every later step reads.
{{#if slang}}
# Under WebAssembly it can start no thread.
yosys read_slang -j 1 --top {{top}} --ignore-assertions --ignore-timing --allow-use-before-declare --extern-modules design.sv
{{else}}
yosys read_verilog -sv -noblackbox -nowb design.sv
yosys hierarchy -top {{top}}
yosys proc -noopt
yosys chformal -remove
{{/if}}
yosys write_verilog -noparallelcase converted.v
