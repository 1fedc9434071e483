# Synthesis for Lattice Nexus.
{{read_design}}
{{keep_adders}}
{{guard_abc9}}
{{#if chains}}
# ABC9's own script may join two chains that it finds equal in part, and so make a longer path.
yosys scratchpad -set abc9.script +&if,-W,300
{{/if}}
yosys synth_nexus -top {{top}} -noiopad {{#unless dsp}}-nodsp {{/unless}}{{#if chained_tables}}-nowidelut {{/if}}{{flags}}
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
