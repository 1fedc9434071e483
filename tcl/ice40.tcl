# Synthesis for Lattice iCE40.
{{read_design}}
{{keep_adders}}
{{guard_abc9}}
yosys synth_ice40 -top {{top}} -device {{device}} {{#if dsp}}-dsp {{/if}}{{flags}}
yosys tee -q -o stat.json stat -json
# The wrapper comes after the statistics, so it is not in the area.
yosys read_verilog pins.v
yosys hierarchy -top {{top}}_pins
yosys flatten
yosys opt_clean
yosys techmap -map twin_inputs.v t:SB_LUT4
# Yosys marks where it flattened with these cells, and nextpnr before 0.7 rejects them.
yosys delete t:?scopeinfo
yosys write_json netlist.json
