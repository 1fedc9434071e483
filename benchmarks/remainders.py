#!/usr/bin/env python3
"""Measure reducers and dividers.

Usage: remainders.py small|suite|unseen|clocked|scale ...
"""

import random
from pathlib import Path

from checks import run_named, timed
from common import HERE, Row, markdown, rows, shiftadd

SUITE = HERE / "modular.toml"


def run(folder: Path, *arguments: str | Path) -> list[Row]:
    shiftadd("run", *arguments, f"--out={folder / 'results'}")
    return rows((folder / "results/results.csv").read_text())


def reducer(modulus: int) -> list[str]:
    return [f"--modulo={modulus}", f"--input-max={(modulus - 1) ** 2}"]


def small(folder: Path) -> None:
    jobs = {f"mod {modulus}": reducer(modulus) for modulus in (3329, 8380417)}
    for bits, divisor in [(32, 3), (64, 10)]:
        jobs[f"{bits} bits by {divisor}"] = [f"--divide-by={divisor}", f"--input-width={bits}"]
    flags = ["-s", "search", "-s", "multiplier", "--target=ecp5", "--target=xilinx", "--no-route"]
    columns = [(it, target) for it in ("search", "multiplier") for target in ("ecp5", "xilinx")]
    lines = []
    for name, job in jobs.items():
        luts = {(it["strategy"], it["target"]): it["luts"] for it in run(folder, "1", *job, *flags)}
        lines.append([name, *(luts[column] for column in columns)])
    print(markdown(["job", *(f"`{it}` on `{target}`" for it, target in columns)], lines))


def suite(folder: Path) -> None:
    measured = {row["instance"]: row for row in run(folder, SUITE)}
    names = [name for name in measured if not name.endswith("_montgomery")]
    lines = [
        [f"`{it}`", measured[it]["luts"], measured[f"{it}_montgomery"]["luts"]] for it in names
    ]
    print(markdown(["modulus", "reducer", "Montgomery's reduction"], lines))
    print("proofs:", *{row["proof"] for row in measured.values()})


def unseen(_: Path) -> None:
    generator = random.Random(25)
    for bits, count in [(12, 8), (23, 8), (256, 2)]:
        moduli = [generator.getrandbits(bits) | 1 << bits - 1 | 1 for _ in range(count)]
        solved = [rows(shiftadd("solve", "1", *reducer(it), "--format=csv"))[0] for it in moduli]
        print(f"{bits} bits:", *sorted(int(row["estimated_luts"]) for row in solved))


def clocked(folder: Path) -> None:
    keys = ["instance", "latency", "luts", "ffs", "fmax_mhz", "fmax_min_mhz", "proof"]
    lines = []
    for modulus in (3329, 8380417):
        row = run(folder, "1", *reducer(modulus), "-s", "search", "--clock=200")[0]
        lines.append([f"mod {modulus}", *(row[key] for key in keys[1:])])
    part = ["--target=xilinx:xcvu9p", "--clock=250", "--max-latency=24"]
    row = run(folder, SUITE, "--instance=bls12_377_montgomery", *part)[0]
    print(markdown(keys, [*lines, [row[key] for key in keys]]))


def scale(folder: Path) -> None:
    modulus, module = random.Random(384).getrandbits(384) | 1 << 383 | 1, folder / "module.v"
    built = timed("emit", "1", f"--modulo={modulus}", "--input-width=768", "--out", module)
    proved = timed("check", module, "--constants=1")
    print(
        "built in {:.0f} s and {:.0f} MB, proved in {:.1f} s and {:.0f} MB".format(*built, *proved)
    )


if __name__ == "__main__":
    run_named(__doc__, small, suite, unseen, clocked, scale)
