#!/usr/bin/env python3
"""Measure each architecture, operations, the exact solvers and `best`.

Usage: architectures.py ternary|tables|cells|operations|solvers|best ...
"""

import random
import subprocess
import time
from pathlib import Path

from checks import run_named, write_suite
from common import HERE, ROOT, Row, markdown, mean_saving, peers, rows, shiftadd

SUITES = [HERE / "crypto.csv", HERE / "dsp.csv", HERE / "paper.csv"]
FILTER, PRIME = "butterworth_3_3_b", "brainpool384"
CELLS = f"asic:{ROOT}/target/osu018.lib"
SINGLES = ["search", "search,objective=area", "table,objective=area", "compressor", "csd:12"]
SINGLES += ["search,objective=area,adder=hybrid"]
TERNARY = ["search,adder=ternary", "table,objective=area,adder=ternary"]
# The constants' count and bits, the input's bits, the target and the clock.
MIXED = [
    (3, 24, 4, "ecp5", None),
    (1, 96, 8, "ecp5", 250),
    (2, 30, 16, "ecp5", 120),
    (4, 12, 8, "ice40", None),
    (1, 32, 12, "ice40", 130),
    (1, 200, 6, "xilinx", None),
    (3, 40, 12, "xilinx", None),
    (1, 64, 32, "xilinx", None),
    (2, 24, 8, CELLS, None),
    (1, 40, 16, CELLS, 300),
]


def measured(folder: Path, specs: list[str], *flags: str | Path) -> list[Row]:
    if CELLS in flags:
        subprocess.run([ROOT / "tests/fetch-cells"], check=True)
    shiftadd("run", *flags, *(f"--strategy={spec}" for spec in specs), "--out", folder)
    return rows((folder / "results.csv").read_text())


def show(table: list[Row], columns: list[str]) -> None:
    print(markdown(columns, ([row[column] for column in columns] for row in table)))


def ternary(folder: Path) -> None:
    narrow = [f"--instance={name}" for name in peers("peer_luts.csv")]
    for flags in (narrow, ["--instance=brainpool256", "--input-width=256"]):
        table = measured(folder, ["search", TERNARY[0]], *SUITES, *flags, "--target=xilinx")
        show(table, ["instance", "input_width", "strategy", "luts", "logic_delay_ns", "proof"])
        luts = {(row["instance"], row["strategy"]): int(row["luts"]) for row in table}
        names = {name for name, _ in luts}
        print("saved:", mean_saving((luts[it, TERNARY[0]], luts[it, "search"]) for it in names))


def tables(folder: Path) -> None:
    specs = ["table", "table,objective=area"]
    columns = ["instance", "input_width", "strategy", "luts", "fmax_mhz", "fmax_min_mhz", "proof"]
    show(measured(folder, specs, *SUITES, f"--instance={PRIME}"), columns)
    specs = ["table", "search,objective=area-delay", "search,objective=area-delay,tables=2"]
    for width in (4, 8, 16):
        flags = [f"--instance={FILTER}", f"--input-width={width}"]
        show(measured(folder, specs + ["compressor"] * (width == 16), *SUITES, *flags), columns)


def cells(folder: Path) -> None:
    specs = ["multiplier", "search", "search,objective=area-delay", "table", "compressor"]
    specs += ["search,adder=carry-save", "search,adder=hybrid"]
    table = measured(folder, specs, *SUITES, f"--instance={FILTER}", "--target", CELLS)
    show(table, ["strategy", "area", "fmax_mhz", "estimated_mhz", "period_ns", "power_mw", "proof"])


def operations(_: Path) -> None:
    published = peers("rpag_pipelined.csv").values()
    for keys, kind in (("max-depth=3", ""), ("max-depth=2,adder=ternary", "ternary_")):
        flags = [f"--strategy=search,objective=operations,{keys}", "--format=csv"]
        table = rows(shiftadd("solve", HERE / "rpag_pipelined.csv", *flags))
        ours = [int(row["operations"]) for row in table]
        theirs = [int(row[f"{kind}operations"]) for row in published]
        print(f"{keys}: {sum(ours)} {ours}; RPAG {sum(theirs)} {theirs}")


def solvers(folder: Path) -> None:
    generator, lines = random.Random(14), []
    for count, bits in ((1, 10), (1, 14), (3, 8), (2, 12), (1, 18)):
        sets = [
            [generator.getrandbits(bits) | 1 << bits - 1 | 1 for _ in range(count)]
            for _ in range(6)
        ]
        suite, cells, optima = write_suite(folder / "sets.csv", sets), [], {}
        for solver in ("exact", "sat", "cp"):
            started = time.monotonic()
            table = rows(shiftadd("solve", suite, f"-smcm,mcm={solver}", "--format=csv"))
            proved = {row["instance"]: row["adders"] for row in table if row["optimal"] == "true"}
            cells.append(f"{len(proved)} in {time.monotonic() - started:.2f} s")
            optima[solver] = proved
        if any(optima["exact"][name] != it for own in optima.values() for name, it in own.items()):
            raise SystemExit(f"the solvers disagree: {optima}")
        lines.append([f"{count} of {bits} bits", *cells])
    print(markdown(["six sets", "`exact`", "`sat`", "`cp`"], lines))


def cost(row: Row) -> float:
    """Area; under a clock on an FPGA, LUTs plus flip-flops."""
    if row["status"] != "ok" or row["meets_clock"] == "false":
        return float("inf")
    return float(row["area"] or int(row["luts"]) + int(row["ffs"]) * bool(row["clock_mhz"]))


def best(folder: Path) -> None:
    generator, lines = random.Random(15), []
    for count, bits, width, target, clock in MIXED:
        constants = [str(generator.getrandbits(bits) | 1 << bits - 1) for _ in range(count)]
        flags = [f"--input-width={width}", "--target", target, "--seeds=1"]
        flags += [f"--clock={clock}"] if clock else []
        specs = ["best", *SINGLES, *(TERNARY if target == "xilinx" else [])]
        table = measured(folder, specs, *constants, *flags)
        ours = next(row for row in table if row["strategy"] == "best")
        rival = min((row for row in table if row is not ours), key=cost)
        case = [f"{count} of {bits} bits", width, target.split(":")[0], clock or ""]
        lines.append([*case, ours["chosen"], cost(ours), rival["strategy"], cost(rival)])
    header = ["constants", "x", "target", "MHz", "chosen", "cost", "best single", "its cost"]
    print(markdown(header, lines))


if __name__ == "__main__":
    run_named(__doc__, ternary, tables, cells, operations, solvers, best)
