# Synthesis to the standard cells of a Liberty file.
yosys read_verilog {{source}}
# Older versions merge chained adders in spite of `keep`, unless each is mapped on its own first.
yosys proc
yosys opt_clean
yosys wreduce
yosys techmap -max_iter 1 a:keep %ci1 t:?add t:?sub %u %i
yosys synth -flatten -top {{top}} {{flags}}
yosys dfflibmap -liberty cells.lib
yosys abc -liberty cells.lib
yosys opt_clean -purge
yosys splitnets
yosys opt_clean -purge
yosys delete t:?scopeinfo
yosys tee -q -o stat.txt stat -liberty cells.lib
yosys write_verilog -noattr -noexpr -simple-lhs netlist.v
