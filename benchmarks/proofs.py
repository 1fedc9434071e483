#!/usr/bin/env python3
"""Prove every suite instance, or time the proofs of large circuits.

Usage: proofs.py suites|scale ...
"""

import collections
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from checks import random_constant, run_named, timed
from common import HERE, SUITES, binary, markdown, rows, shiftadd


def suites(folder: Path) -> None:
    def prove(task: tuple[Path, str, str]) -> str:
        suite, name, spec = task
        module = folder / f"{name} {spec}.v"
        shiftadd("emit", suite, "--instance", name, "-s", spec, "--jobs", "1", "--out", module)
        return shiftadd("check", module, "--constants", suite, "--instance", name).split(": ")[1]

    files = [HERE / f"{suite}.csv" for suite in (*SUITES, "paper")]
    instances = [(file, row["instance"]) for file in files for row in rows(file.read_text())]
    binary()
    for spec in ("search", "search,clock=200"):
        with ThreadPoolExecutor(2) as pool:
            proofs = pool.map(prove, [(file, name, spec) for file, name in instances])
            print(spec, dict(collections.Counter(proofs)), flush=True)


def scale(folder: Path) -> None:
    """Each time is the least of three, and includes Yosys."""
    lines = []
    for spec in ("search", "search,clock=100"):
        for bits in (256, 2560, 5120):
            constant, module = random_constant(bits), folder / "module.v"
            shiftadd("emit", constant, "-s", spec, "--input-width", "256", "--out", module)
            bit_adds = module.read_text().split(" bit-adds")[0].split()[-1]
            seconds, megabytes = min(timed("check", module, "-c", constant) for _ in range(3))
            lines.append([bits, f"`{spec}`", bit_adds, f"{seconds:.2f}", f"{megabytes:.0f}"])
    print(markdown(["constant's bits", "strategy", "bit-adds", "seconds", "MB"], lines))


if __name__ == "__main__":
    run_named(__doc__, suites, scale)
