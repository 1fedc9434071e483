#!/usr/bin/env python3
"""Measure matrices against da4ml, and filters against a hand-made design.

Usage: sums.py adders|hurried|luts|filters|scale ...
SEED in the environment is that of the search.
"""

import os
import random
from pathlib import Path

from checks import run_named, timed
from common import HERE, Row, markdown, mean_saving, rows, shiftadd

FLAGS = ["--matrix", "--input-width=s8", f"--seed={os.environ.get('SEED', '0')}"]
PEER = rows((HERE / "peer_matrices.csv").read_text())
GROUPS = ["random8_4x4", "random8_8x8", "random8_16x16", "random8_32x32", "random8_64x64"]
GROUPS += ["hevc_dct8", "hevc_dct16", "hevc_dct32", "dot16_1x16", "dot16_1x64"]
FEWEST = ["-s", "search,objective=adders", "--jobs=1", "--format=csv"]


def matrix(name: str) -> Path:
    return HERE / "matrices" / f"{name}.csv"


def peer_adders() -> dict[str, int]:
    free = [row for row in PEER if row["mode"] == "unconstrained"]
    return {row["instance"]: int(row["adders"]) + int(row["negations"]) for row in free}


def adders(folder: Path) -> None:
    lines = []
    for group in GROUPS:
        theirs = {name: count for name, count in peer_adders().items() if name.startswith(group)}
        ours, costs = 0, []
        for name in theirs:
            costs.append(timed("solve", matrix(name), *FLAGS, *FEWEST, output=folder / "rows"))
            ours += int(rows((folder / "rows").read_text())[0]["adders"])
        seconds, megabytes = max(costs)
        figures = [sum(theirs.values()), ours, f"{seconds:.1f}", f"{megabytes:.0f}"]
        lines.append([f"`{group}`", len(theirs), *figures])
    print(markdown(["matrices", "how many", "da4ml", "ours", "seconds for one", "MB"], lines))


def hurried(_: Path) -> None:
    pairs = []
    for name, theirs in peer_adders().items():
        lines = matrix(name).read_text().splitlines()
        if len(lines) * len(lines[0].split(",")) <= 256:
            solved = rows(shiftadd("solve", matrix(name), *FLAGS, *FEWEST, "--time-limit=0.2"))
            pairs.append((int(solved[0]["adders"]), theirs))
    losses = sum(ours > theirs for ours, theirs in pairs)
    print(f"in 0.2 s: {mean_saving(pairs)} fewer adders, and more on {losses} of {len(pairs)}")


def run(folder: Path, *arguments: str | Path) -> list[Row]:
    shiftadd("run", *arguments, "-s", "search", f"--out={folder / 'results'}")
    return rows((folder / "results/results.csv").read_text())


def luts(folder: Path) -> None:
    theirs: dict[str, list[int]] = {}
    for row in PEER:
        if row["luts"]:
            theirs.setdefault(row["instance"], []).append(int(row["luts"]))
    measured = run(folder, *map(matrix, theirs), *FLAGS, "--no-route")
    pairs = [(int(row["luts"]), min(theirs[row["instance"]])) for row in measured]
    savings = sorted(1 - ours / peer for ours, peer in pairs)
    print(f"{mean_saving(pairs)} fewer LUTs on {len(pairs)}: {savings[0]:.1%} to {savings[-1]:.1%}")
    print("proofs:", *{row["proof"] for row in measured})


def filters(folder: Path) -> None:
    faithful = ["--output-bits=:18", "--rounding=faithful"]
    lines = []
    for name, part in [("fir63", []), ("fir127", []), ("fir63", faithful)]:
        flags = ["--fir", "--input-width=s16", "--clock=150", "--seeds=1", *part]
        row = run(folder, HERE / "filters" / f"{name}.txt", *flags)[0]
        figures = [row[key] for key in ("latency", "luts", "ffs", "fmax_mhz", "proof")]
        lines.append([f"`{name}`", "faithful, 16 bits" if part else "whole", *figures])
    print(markdown(["filter", "output", "latency", "LUTs", "FFs", "MHz", "proof"], lines))


def scale(folder: Path) -> None:
    generator, lines = random.Random(24), []
    for job, height, length in [("--matrix", 64, 64), ("--matrix", 256, 256), ("--fir", 2048, 1)]:
        most = 128 if job == "--matrix" else 32768
        entries = [[generator.randrange(-most, most) for _ in range(length)] for _ in range(height)]
        constants, module = folder / "constants.csv", folder / "module.v"
        constants.write_text("".join(",".join(map(str, row)) + "\n" for row in entries))
        built = timed("emit", constants, job, "--input-width=s8", "--out", module)
        proved = timed("check", module, "--constants", constants)
        lines.append([f"`{job}`", f"{height} by {length}", *(round(it) for it in built + proved)])
    print(markdown(["job", "size", "seconds to build", "MB", "seconds to prove", "MB"], lines))


if __name__ == "__main__":
    run_named(__doc__, adders, hurried, luts, filters, scale)
