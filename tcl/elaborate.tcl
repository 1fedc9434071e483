# Elaborates what was read to sums, registers and gates. Nothing is optimised.
yosys proc
yosys setattr -unset keep_hierarchy
yosys setattr -mod -unset keep_hierarchy
yosys flatten
yosys memory_collect
yosys memory_map
yosys techmap t:?add t:?sub t:?neg t:?mul t:?mux t:?dff t:?adff %% %n
yosys write_json elaborated.json
