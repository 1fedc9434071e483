# Brings a flat design down to sums, registers and gates. Nothing is optimised.
yosys memory_collect
yosys memory_map
yosys techmap t:?add t:?sub t:?neg t:?mul t:?div t:?mod t:?mux t:?dff t:?adff t:?aldff t:?dffsr %% %n
yosys write_json elaborated.json
