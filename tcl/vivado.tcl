# One clock target in non-project mode. It runs in the folder that holds that target's clock.xdc.
set_param general.maxThreads {{threads}}
read_verilog {{source}}
read_xdc clock.xdc
synth_design -top {{top}} -part {{part}} -mode out_of_context {{#unless dsp}}-max_dsp 0 {{/unless}}{{flags.synth_design}}
{{#if route}}
opt_design {{flags.opt_design}}
place_design {{flags.place_design}}
route_design {{flags.route_design}}
report_route_status -file route_status.rpt
report_timing_summary -file timing.rpt
{{/if}}
report_utilization -file utilization.rpt
