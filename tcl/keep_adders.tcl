# Older versions merge chained adders in spite of `keep`, unless each is mapped on its own first.
yosys opt_expr -keepdc
yosys opt_clean
yosys wreduce
yosys techmap -max_iter 1 a:keep %ci2 t:?add t:?sub %u %i
