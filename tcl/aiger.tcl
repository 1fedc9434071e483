# Lowers a design to and-gates and latches, which shiftadd simulates.
yosys read_verilog {{source}}
yosys hierarchy -check -top {{top}}
yosys proc
yosys flatten
yosys memory
yosys async2sync
yosys techmap
yosys dffunmap
yosys setundef -undriven -zero
yosys aigmap
yosys opt_clean
yosys write_aiger -ascii -map design.map design.aag
