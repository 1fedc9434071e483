# Synthesis for Lattice ECP5.
yosys read_verilog {{source}}
yosys synth_ecp5 -top {{top}} {{#unless dsp}}-nodsp {{/unless}}{{flags}}
yosys tee -q -o stat.json stat -json
yosys write_json netlist.json
