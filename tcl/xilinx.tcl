# Synthesis for AMD's 7-series, UltraScale and UltraScale+.
{{read_design}}
# Older versions merge chained adders in spite of `keep`, unless each is mapped on its own first.
yosys opt_expr -keepdc
yosys opt_clean
yosys wreduce
yosys techmap -max_iter 1 a:keep %ci2 t:?add t:?sub %u %i
{{#if wide}}
# ABC9's own script can stall on long carry chains, and there is nothing else here for it to improve.
yosys scratchpad -set abc9.script +&if,-W,300
{{/if}}
{{#if old_writer}}
# The newer way into ABC9 can miswire logic that feeds carry chains.
yosys scratchpad -set abc9.xaiger 1
{{/if}}
yosys synth_xilinx -top {{top}} -family {{device}} -flatten -noiopad {{#unless dsp}}-nodsp {{/unless}}{{flags}}
yosys tee -q -o stat.json stat -json
# The library's unused cells would be most of the file.
yosys hierarchy -purge_lib -top {{top}}
yosys write_json netlist.json
# The delay through the cells alone, by the 7-series figures in their models.
# Newer versions see no delays in a flip-flop that has a parameter.
yosys setparam -unset INIT t:FD*
yosys read_verilog -lib -specify -overwrite +/xilinx/cells_sim.v
yosys sta
