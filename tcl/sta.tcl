# Times the paths between registers at one clock target. No wire has a delay or a load.
read_liberty cells.lib
read_verilog netlist.v
link_design {{top}}
set_cmd_units -time ns
create_clock -name clk -period {{period}} [get_ports clk]
puts "registers [llength [all_registers -cells]]"
report_checks -path_delay max -format end -digits 4
report_power -digits 6
puts "finished"
