{{#if wide}}
# ABC9's own script can stall on long carry chains, and there is nothing else here for it to improve.
yosys scratchpad -set abc9.script +&if,-W,300
{{/if}}
{{#if old_writer}}
# The newer way into ABC9 can miswire logic that feeds carry chains.
yosys scratchpad -set abc9.xaiger 1
{{/if}}
