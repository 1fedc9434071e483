# Times the paths between registers at one clock target. A wire has only the load of the library's default model, if there is one.
read_liberty {{library}}
read_verilog netlist.v
link_design {{top}}
set_cmd_units -time ns
create_clock -name clk -period {{period}} [get_ports clk]
puts "registers [llength [all_registers -cells]]"
report_checks -path_delay max -format end -digits 4
report_power -digits 6
puts "finished"
