# Synthesis for Lattice ECP5.
yosys read_verilog {{source}}
# Older versions merge chained adders in spite of `keep`, unless each is mapped on its own first.
yosys proc
yosys opt_clean
yosys wreduce
yosys techmap -max_iter 1 a:keep %ci1 t:?add t:?sub %u %i
{{#if plain}}
# ABC9's own script can stall on long carry chains, and can miswire one whose low bits nothing reads.
yosys scratchpad -set abc9.script +&if,-W,300
{{/if}}
yosys synth_ecp5 -top {{top}} {{#unless dsp}}-nodsp {{/unless}}{{flags}}
yosys tee -q -o stat.json stat -json
# Yosys marks where it flattened with these cells, and nextpnr before 0.7 rejects them.
yosys delete t:?scopeinfo
yosys write_json netlist.json
