# Synthesis to the standard cells of a Liberty file.
{{read_design}}
{{keep_adders}}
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
