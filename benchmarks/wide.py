#!/usr/bin/env python3
"""Measure Karatsuba's split, and budgets of DSP blocks.

Usage: wide.py split|prime|blocks|unseen ...
"""

from pathlib import Path

from architectures import measured
from checks import random_constant, run_named, timed
from common import HERE, markdown, rows, shiftadd

# The low half of the order of Curve25519's group.
ORDER = "0x14def9dea2f79cd65812631a5cf5d3ed"


def split(folder: Path) -> None:
    lines = []
    for bits in (384, 1024, 2048):
        constant, module = random_constant(bits), folder / "module.v"
        flags = [constant, f"--input-width={bits}"]
        built = timed("emit", *flags, "-s", "karatsuba", "--out", module)
        proved = timed("check", module, "--constants", constant)
        split = module.read_text().splitlines()[1].split()[3]
        whole = rows(shiftadd("solve", *flags, "--format=csv"))[0]["bit_adds"]
        lines.append([bits, whole, split, round(built[0]), *map(round, proved)])
    print(
        markdown(["bits", "`search`", "`karatsuba`", "seconds to build", "to prove", "MB"], lines)
    )


def prime(folder: Path) -> None:
    flags = ["--instance=brainpool384", "--input-width=384", "--no-route"]
    for row in measured(folder, ["search", "karatsuba"], HERE / "crypto.csv", *flags):
        print(f"{row['strategy']}: {row['luts']} LUTs, {row['proof']}")


def blocks(folder: Path) -> None:
    jobs: list[tuple[str, list[str | Path], list[int]]] = [
        ("125 by 260 bits", [ORDER, "--input-width=260"], [0, 20, 40, 88]),
        ("`butterworth_3_3_b`", [HERE / "paper.csv", "--instance=butterworth*"], [0, 1, 2, 4]),
    ]
    columns, lines = ["max_dsps", "dsps", "luts", "estimated_luts", "proof"], []
    for name, flags, budgets in jobs:
        specs = [f"best,dsps={budget}" for budget in budgets]
        found = measured(folder, specs, *flags, "--target=xilinx:xc7")
        found.sort(key=lambda row: int(row["max_dsps"] or 0))
        lines += [[name, *(row[column] for column in columns)] for row in found]
    print(markdown(["job", "budget", "blocks", "LUTs", "estimated", "proof"], lines))


def unseen(_: Path) -> None:
    """Estimated LUTs on random constants, which should never rise with the budget."""
    budgets, lines = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24), []
    for bits, width in ((60, 24), (100, 64), (130, 128)):
        specs = [f"--strategy=search,dsps={budget}" for budget in budgets]
        for target in ("xilinx:xc7", "ecp5"):
            flags = [f"--input-width={width}", f"--target={target}", "--format=csv"]
            found = rows(shiftadd("solve", random_constant(bits), *specs, *flags))
            lines.append([f"{bits} by {width}", target, *(row["estimated_luts"] for row in found)])
    print(markdown(["bits", "target", *map(str, budgets)], lines))


if __name__ == "__main__":
    run_named(__doc__, split, prime, blocks, unseen)
