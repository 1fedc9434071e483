# Synthesis for AMD's 7-series, UltraScale and UltraScale+.
yosys read_verilog {{source}}
# Older versions merge chained adders in spite of `keep`, unless each is mapped on its own first.
yosys proc
yosys opt_clean
yosys wreduce
yosys techmap -max_iter 1 a:keep %ci1 t:?add t:?sub %u %i
yosys synth_xilinx -top {{top}} -family {{device}} -flatten -noiopad {{#unless dsp}}-nodsp {{/unless}}{{flags}}
yosys tee -q -o stat.json stat -json
yosys write_json netlist.json
