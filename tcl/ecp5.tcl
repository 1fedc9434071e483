# Synthesis for Lattice ECP5.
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
yosys synth_ecp5 -top {{top}} {{#unless dsp}}-nodsp {{/unless}}{{flags}}
yosys tee -q -o stat.json stat -json
# Yosys marks where it flattened with these cells, and nextpnr before 0.7 rejects them.
yosys delete t:?scopeinfo
yosys write_json netlist.json
