# Reads a mapped netlist, with Yosys's models in place of the FPGA's cells.
yosys read_json netlist.json
yosys delete =A:blackbox =A:whitebox
yosys read_verilog -defer +/{{device}}/cells_sim.v
yosys hierarchy -top {{top}}
