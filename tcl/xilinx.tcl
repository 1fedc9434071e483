# Synthesis for AMD's 7-series, UltraScale and UltraScale+.
yosys read_verilog {{source}}
yosys synth_xilinx -top {{top}} -family {{device}} -flatten -noiopad {{#unless dsp}}-nodsp {{/unless}}{{flags}}
yosys tee -q -o stat.json stat -json
yosys write_json netlist.json
