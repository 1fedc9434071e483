"""Someone else's module, proved and ranked against ours on an ECP5."""

from pathlib import Path

import shiftadd

Path("theirs.v").write_text("""
module theirs (input [15:0] a, output [31:0] p);
  assign p = (a << 15) + (a << 13) + (a << 12) + (a << 10) + (a << 8) + (a << 2) + a;
endmodule
""")
Path("ranking.toml").write_text("""
version = 1

[[instances]]
name = "sqrt2"
constants = [46341]

[[outside]]
name = "theirs"
files = ["theirs.v"]
input = "a"
outputs = ["p"]
""")

table = shiftadd.run("ranking.toml", strategy=["search", "multiplier"], seeds=1, out="results")
print(table.select("strategy", "luts", "fmax_mhz", "proof").sort("luts"))
assert table["verified"].all()
