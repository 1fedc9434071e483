# Synthesis for Cologne Chip GateMate.
{{read_design}}
{{keep_adders}}
yosys synth_gatemate -top {{top}} -luttree -nomx8 -noiopad -noclkbuf {{#unless dsp}}-nomult {{/unless}}{{flags}}
yosys tee -q -o stat.json stat -json
# The wrapper comes after the statistics, so it is not in the area.
yosys read_verilog pins.v
yosys hierarchy -top {{top}}_pins
yosys flatten
yosys iopadmap -bits -inpad CC_IBUF Y:I -outpad CC_OBUF A:O {{top}}_pins
yosys clkbufmap -buf CC_BUFG O:I
yosys opt_clean
# Yosys marks where it flattened with these cells.
yosys delete t:?scopeinfo
yosys write_json netlist.json
