# Reads a mapped netlist, with the models of its cells in their place.
{{#if library}}
yosys read_liberty -ignore_miss_func {{library}}
yosys read_verilog netlist.v
{{else}}
yosys read_json netlist.json
yosys delete =A:blackbox =A:whitebox a:placeholder
yosys read_verilog -defer +/{{models}}
{{/if}}
yosys hierarchy -top {{top}}
yosys proc
yosys setattr -unset keep_hierarchy
yosys setattr -mod -unset keep_hierarchy
yosys flatten
