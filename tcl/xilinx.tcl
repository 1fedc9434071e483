# Synthesis for AMD's 7-series, UltraScale and UltraScale+.
{{read_design}}
{{keep_adders}}
{{guard_abc9}}
yosys synth_xilinx -top {{top}} -family {{device}} -flatten -noiopad {{#unless dsp}}-nodsp {{/unless}}{{#if chained_tables}}-nowidelut {{/if}}{{flags}}
yosys tee -q -o stat.json stat -json
# The library's unused cells would be most of the file.
yosys hierarchy -purge_lib -top {{top}}
yosys write_json netlist.json
# The delay through the cells alone, by the 7-series figures in their models.
# Newer versions see no delays in a flip-flop that has a parameter.
yosys setparam -unset INIT t:FD*
yosys read_verilog -lib -specify -overwrite +/xilinx/cells_sim.v
yosys sta
