#!/usr/bin/env python3
"""Measure ECP5 LUTs for parts of products, after synthesis alone. Or estimate them on others.

Usage: parts.py measured|unseen|wide ...
"""

import random
import time
from pathlib import Path

from checks import run_named, write_suite
from common import HERE, ROOT, markdown, mean_saving, rows, shiftadd

CASES = [
    ("crypto.csv", "brainpool256_mprime", "256", "255:0", "floor"),
    ("crypto.csv", "brainpool256", "256", ":256", "below:2"),
    ("dsp.csv", "butterworth_band16_a", "16", ":53", "faithful"),
]


def part(width: str, bits: str, rounding: str) -> list[str]:
    return ["--input-width", width, "--output-bits", bits, "--rounding", rounding]


def synthesised(folder: Path, suite: str, name: str, *flags: str) -> dict[str, str]:
    """A stand-in takes the place of nextpnr, so only the area is a measurement."""
    router = folder / "nextpnr"
    stand_in = (ROOT / "tests/stand_ins/nextpnr").read_text()
    router.write_text(stand_in.replace("read -r lines < netlist.json", "lines=1"))
    router.chmod(0o755)
    tools = [f"--nextpnr-ecp5={router}", "--seeds=1", f"--out={folder / name}"]
    shiftadd("run", HERE / suite, "--instance", name, "-s", "search", *flags, *tools)
    return rows((folder / name / "results.csv").read_text())[0]


def measured(folder: Path) -> None:
    lines = []
    for suite, name, width, bits, rounding in CASES:
        row = synthesised(folder, suite, name, *part(width, bits, rounding))
        figures = [row["luts"], row["estimated_luts"], row["proof"]]
        lines.append([f"`{name}`", width, f"`{bits}`, `{rounding}`", *figures])
    print(markdown(["instance", "x", "part", "LUTs", "estimated", "proof"], lines))


def wide(folder: Path) -> None:
    """alt_bn128's base prime times 254 bits, on which ABC9's own script stalls."""
    u = 4965661367192848881
    suite = write_suite(folder / "wide.csv", [[36 * u**4 + 36 * u**3 + 24 * u**2 + 6 * u + 1]])
    started = time.monotonic()
    row = synthesised(folder, str(suite), "set0", "--input-width", "254")
    print(f"{row['luts']} LUTs for {row['bit_adds']} bit-adds, {time.monotonic() - started:.0f} s")


def estimated(suite: Path, *flags: str) -> list[int]:
    table = rows(shiftadd("solve", suite, "--format", "csv", *flags))
    return [int(row["estimated_luts"]) for row in table]


def unseen(folder: Path) -> None:
    generator = random.Random(12)
    long = [[generator.getrandbits(256) | 1 << 255 | 1] for _ in range(8)]
    short = [[generator.getrandbits(53) for _ in range(8)] for _ in range(8)]
    kinds = [(long, "256", "255:0", "floor"), (long, "256", ":256", "below:2")]
    for sets, width, bits, rounding in [*kinds, (short, "16", ":53", "faithful")]:
        suite = write_suite(folder / "unseen.csv", sets)
        kept = estimated(suite, *part(width, bits, rounding))
        whole = estimated(suite, "--input-width", width)
        saved = mean_saving(zip(kept, whole, strict=True))
        print(f"{bits} {rounding}: {sum(kept) // len(kept)} estimated LUTs, {saved} fewer")


if __name__ == "__main__":
    run_named(__doc__, measured, wide, unseen)
