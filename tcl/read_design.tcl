# The proof and every synthesis start with these lines, so they get the same flat circuit.
yosys read_verilog -noblackbox -nowb {{source}}
yosys hierarchy -top {{top}}
yosys proc -noopt
yosys setattr -unset keep_hierarchy
yosys setattr -mod -unset keep_hierarchy
yosys flatten
