# Reads a mapped netlist, with the models of its cells in their place.
{{#if liberty}}
yosys read_liberty -ignore_miss_func cells.lib
yosys read_verilog netlist.v
{{else}}
yosys read_json netlist.json
yosys delete =A:blackbox =A:whitebox
yosys read_verilog -defer +/{{device}}/cells_sim.v
{{/if}}
yosys hierarchy -top {{top}}
yosys proc
yosys setattr -unset keep_hierarchy
yosys setattr -mod -unset keep_hierarchy
yosys flatten
