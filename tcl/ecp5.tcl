# Synthesis for Lattice ECP5.
{{read_design}}
{{keep_adders}}
{{guard_abc9}}
yosys synth_ecp5 -top {{top}} {{#unless dsp}}-nodsp {{/unless}}{{#if chained_tables}}-nowidelut {{/if}}{{flags}}
yosys tee -q -o stat.json stat -json
# Yosys marks where it flattened with these cells, and nextpnr before 0.7 rejects them.
yosys delete t:?scopeinfo
yosys write_json netlist.json
