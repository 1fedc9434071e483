#!/usr/bin/env python3
"""Routes seeded random designs, to fit the device models or to check them on other constants.

`fit` rewrites the delays in crates/circuit/families/.
`check` compares the estimates, without the closed loop.
`table` ranks three strategies on each family.
"""

import argparse
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from common import ROOT, Row, binary, markdown, rows, shiftadd

FAMILIES = ROOT / "crates/circuit/families"
# From several levels of adders in a stage to one short chain, in MHz.
CLOCKS = {
    "ecp5": (80, 110, 150, 180, 200, 225),
    "ice40": (50, 65, 80, 100, 120, 140),
    "gowin": (90, 120, 150, 180, 210, 240),
    "nexus": (110, 150, 190, 220, 250, 280),
    "machxo": (55, 75, 95, 110, 125, 140),
    "gatemate": (45, 55, 65, 75, 85, 95),
}
# Designs at a time. One on GateMate takes 2 GB.
JOBS = 2
# How many constants, and the bits of each.
SIZES = ((1, 40), (4, 18), (1, 96), (3, 36), (1, 160), (12, 16), (1, 256), (5, 50), (1, 400))
WIDTHS = (8, 12, 16, 16, 16, 24, 32)
# The input's bits, the constant's, and a clock.
WIDE = (
    (48, 96, 180),
    (64, 128, 150),
    (64, 64, 100),
    (96, 96, 150),
    (16, 1000, 200),
    (48, 220, 130),
)


@dataclass
class Design:
    constants: list[int]
    flags: list[str]


def draw(seed: str, target: str, count: int, unclocked: bool) -> list[Design]:
    generator = random.Random(f"{seed} {target}")
    designs = []
    for number in range(count):
        many, bits = SIZES[number % len(SIZES)]
        width = generator.choice([width for width in WIDTHS if many * bits * width < 6500])
        signs = [generator.choice((1, 1, -1)) if many > 1 else 1 for _ in range(many)]
        constants = [sign * (generator.getrandbits(bits) | 1 << (bits - 1)) for sign in signs]
        name = generator.choice(("search", "search", "search", "csd:6"))
        # Under a clock, the deep graph of so long a constant takes many minutes to route.
        if bits >= 256 and target in ("nexus", "gatemate"):
            name = "search"
        strategy = f"{name},clock={generator.choice(CLOCKS[target])}"
        if unclocked and number % 4 == 3:
            strategy = generator.choice(
                ("search", "search,objective=area-delay", "search,objective=area-delay")
            )
        signed = ["--signed"] if generator.random() < 0.35 else []
        designs.append(
            Design(
                constants,
                ["-s", strategy, "--input-width", str(width), "--target", target, *signed],
            )
        )
    return designs


def draw_wide(count: int) -> list[Design]:
    """Designs that congest an ECP5, and would not fit an iCE40."""
    generator = random.Random("wide")
    designs = []
    for number in range(count):
        width, bits, clock = WIDE[number % len(WIDE)]
        constant = generator.getrandbits(bits) | 1 << (bits - 1)
        designs.append(
            Design([constant], ["--input-width", str(width), "-s", f"search,clock={clock}"])
        )
    return designs


def route(design: Design, folder: Path, *flags: str) -> Row | None:
    """`None` where the clock is refused."""
    print(folder.name, file=sys.stderr)
    # The clock target doesn't change nextpnr's result, so one run on a coarse grid gives the fmax.
    once = ["--seeds", "1", "--step", "100", "--rebuilds", "0", "--timeout", "600"]
    once += ["--jobs", "1", "--out", str(folder)]
    command = [str(binary()), "run", *map(str, design.constants), *design.flags, *once, *flags]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    if "out of reach" in ended.stderr:
        return None
    # Status 1 is a failed row, as for a design that is too large for the part.
    if ended.returncode not in (0, 1):
        sys.exit(ended.stderr)
    return rows((folder / "results.csv").read_text())[0]


def route_all(designs: list[Design], stem: Path, *flags: str) -> list[tuple[Path, Row | None]]:
    folders = [Path(f"{stem}-{number}") for number in range(len(designs))]
    with ThreadPoolExecutor(JOBS) as pool:
        found = pool.map(lambda design, folder: route(design, folder, *flags), designs, folders)
        return list(zip(folders, found, strict=True))


def fit(out: Path, targets: list[str], count: int) -> None:
    folders = []
    for target in targets:
        wide = draw_wide(count * len(WIDE) // 45) if target == "ecp5" else []
        designs = draw("fit", target, count, unclocked=True) + wide
        routed = route_all(designs, out / f"fit-{target}", "--time-limit", "1")
        folders += [folder for folder, row in routed if row]
    # The first paragraph is the file's version.
    for table in shiftadd("fit", *folders).strip().split("\n\n")[1:]:
        remark, title, delays = table.split("\n", 2)
        descriptor = FAMILIES / f"{title.strip('[]')}.toml"
        # The delays are a descriptor's last table.
        rest = descriptor.read_text().split("# In ns")[0]
        descriptor.write_text(f"{rest}{remark}\n[delays]\n{delays}\n")


def check(out: Path, target: str, count: int, seed: str) -> None:
    lines, held = [], 0
    designs = draw(seed, target, count, unclocked=False)
    for design, (_, row) in zip(designs, route_all(designs, out / f"check-{target}"), strict=True):
        if row is None:
            continue
        shape = f"{len(design.constants)} of {abs(design.constants[0]).bit_length()} bits"
        x = row["input_width"] + (" signed" if row["signed"] == "true" else "")
        if row["status"] != "ok":
            lines.append([shape, x, row["strategy"], "", "", row["message"], "", "", ""])
            continue
        speed = float(row["fmax_mhz"]) / float(row["clock_mhz"]) - 1
        luts, ffs = (int(row[f"estimated_{name}"]) / int(row[name]) - 1 for name in ("luts", "ffs"))
        held += speed >= -0.06 and max(abs(luts), abs(ffs)) <= 0.05
        measured = [row[name] for name in ("strategy", "luts", "ffs", "fmax_mhz")]
        lines.append(
            [shape, x, *measured, *(f"{100 * error:+.1f}%" for error in (speed, luts, ffs))]
        )
    header = [
        "constants",
        "x",
        "strategy",
        "LUTs",
        "FFs",
        "MHz",
        "over the clock",
        "LUT estimate",
        "FF estimate",
    ]
    print(markdown(header, lines))
    print(f"{held} of {len(lines)} are at most 6% under the clock, with both estimates within 5%.")
    print(f"{count - len(lines)} more had a clock that was refused.")


def table(out: Path, targets: list[str]) -> None:
    strategies = ("search", "chunk:12", "multiplier")
    flags = [f"--strategy={name}" for name in strategies] + [f"--target={it}" for it in targets]
    folder = out / "table"
    shiftadd("run", ROOT / "benchmarks/paper.toml", *flags, "--seeds=1", "--step=100", "-o", folder)
    results = rows((folder / "results.csv").read_text())
    figures = {
        (row["target"], row["strategy"]): f"{row['luts']} at {float(row['fmax_mhz']):.0f} MHz"
        for row in results
    }
    lines = [[f"`{it}`", *(figures[it, name] for name in strategies)] for it in targets]
    print(markdown(["target", *(f"`{name}`" for name in strategies)], lines))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=("fit", "check", "table"))
    parser.add_argument("--target", choices=tuple(CLOCKS), action="append", help="[default: all]")
    parser.add_argument(
        "--designs", type=int, help="for each target [default: 45 to fit, 20 to check]"
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=ROOT / "target/benchmarks/devices",
        help="for the result folders",
    )
    parser.add_argument("--seed", default="check", help="of a check's designs")
    arguments = parser.parse_args()
    targets = arguments.target or list(CLOCKS)
    if arguments.job == "fit":
        fit(arguments.out, targets, arguments.designs or 45)
    elif arguments.job == "table":
        table(arguments.out, targets)
    else:
        for target in targets:
            check(arguments.out, target, arguments.designs or 20, arguments.seed)


if __name__ == "__main__":
    main()
