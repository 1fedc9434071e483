# Synthesis to the standard cells of a Liberty file.
{{read_design}}
# Older versions merge chained adders in spite of `keep`, unless each is mapped on its own first.
yosys opt_expr -keepdc
yosys opt_clean
yosys wreduce
yosys techmap -max_iter 1 a:keep %ci2 t:?add t:?sub %u %i
# ABC's own script, but for a bound on its search for equal signals, which can stall on full adders.
yosys scratchpad -set abc.script "+strash;&get,-n;&fraig,-x,-C,10000;&put;scorr;dc2;dretime;strash;&get,-n;&dch,-f;&nf;&put"
yosys synth -flatten -top {{top}} {{flags}}
yosys dfflibmap -liberty {{library}}
yosys abc -liberty {{library}}
yosys opt_clean -purge
yosys splitnets
yosys opt_clean -purge
yosys delete t:?scopeinfo
yosys tee -q -o stat.txt stat -liberty {{library}}
yosys write_verilog -noattr -noexpr -simple-lhs netlist.v
