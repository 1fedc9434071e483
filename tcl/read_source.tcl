# Reads a design as synthesis does. A module without a body stays one whose outputs are undriven.
yosys read_verilog -noblackbox {{source}}
yosys hierarchy -check -top {{top}}
