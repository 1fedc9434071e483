# Synthesis for Lattice Nexus.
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
yosys synth_nexus -top {{top}} -noiopad {{#unless dsp}}-nodsp {{/unless}}{{flags}}
yosys tee -q -o stat.json stat -json
# The wrapper comes after the statistics, so it is not in the area.
yosys read_verilog pins.v
yosys hierarchy -top {{top}}_pins
yosys flatten
yosys iopadmap -bits -inpad IB O:I -outpad OB I:O {{top}}_pins
yosys techmap -max_iter 1 -map open_carry_in.v t:CCU2
yosys hilomap -singleton -hicell VHI Z -locell VLO Z {{top}}_pins
yosys opt_clean
# Yosys marks where it flattened with these cells.
yosys delete t:?scopeinfo
yosys write_json netlist.json
