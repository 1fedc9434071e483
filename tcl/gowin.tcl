# Synthesis for Gowin.
{{read_design}}
{{keep_adders}}
{{guard_abc9}}
{{#if chains}}
# ABC9's own script may join two chains that it finds equal in part, and so make a longer path.
yosys scratchpad -set abc9.script +&if,-W,300
{{/if}}
yosys synth_gowin -top {{top}} -family {{device}} -noiopads {{#unless dsp}}-nodsp {{/unless}}{{#if chained_tables}}-nowidelut {{/if}}{{flags}}
yosys tee -q -o stat.json stat -json
# The wrapper comes after the statistics, so it is not in the area.
yosys read_verilog pins.v
yosys hierarchy -top {{top}}_pins
yosys flatten
yosys iopadmap -bits -inpad IBUF O:I -outpad OBUF I:O {{top}}_pins
yosys opt_clean
# Yosys marks where it flattened with these cells.
yosys delete t:?scopeinfo
yosys write_json netlist.json
