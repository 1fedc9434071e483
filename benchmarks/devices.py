#!/usr/bin/env python3
"""Routes seeded random designs, to fit the device models or to check them on other constants.

`fit` rewrites the delays in crates/circuit/families/.
`check` compares the estimates, without the closed loop.
"""

import argparse
import random
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from common import ROOT, Row, binary, markdown, rows, shiftadd

FAMILIES = ROOT / "crates/circuit/families"
# From several levels of adders in a stage to one short chain, in MHz.
CLOCKS = {"ecp5": (80, 110, 150, 180, 200, 225), "ice40": (50, 65, 80, 100, 120, 140)}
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
    once = ["--seeds", "1", "--step", "100", "--rebuilds", "0", "--out", str(folder)]
    command = [str(binary()), "run", *map(str, design.constants), *design.flags, *once, *flags]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    if "out of reach" in ended.stderr:
        return None
    # Status 1 is a failed row, as for a design that is too large for the part.
    if ended.returncode not in (0, 1):
        sys.exit(ended.stderr)
    return rows((folder / "results.csv").read_text())[0]


def fit(out: Path, count: int) -> None:
    folders = []
    for target in CLOCKS:
        wide = draw_wide(count * len(WIDE) // 45) if target == "ecp5" else []
        for number, design in enumerate(draw("fit", target, count, unclocked=True) + wide):
            folder = out / f"fit-{target}-{number}"
            if route(design, folder, "--time-limit", "1"):
                folders.append(folder)
    for table in shiftadd("fit", *folders).strip().split("\n\n"):
        remark, title, delays = table.split("\n", 2)
        descriptor = FAMILIES / f"{title.strip('[]')}.toml"
        # The delays are a descriptor's last table.
        rest = descriptor.read_text().split("# In ns")[0]
        descriptor.write_text(f"{rest}{remark}\n[delays]\n{delays}\n")


def check(out: Path, target: str, count: int, seed: str) -> None:
    lines, held = [], 0
    for number, design in enumerate(draw(seed, target, count, unclocked=False)):
        row = route(design, out / f"check-{target}-{number}")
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=("fit", "check"))
    parser.add_argument("--target", choices=tuple(CLOCKS), default="ecp5", help="of a check")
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
    if arguments.job == "fit":
        fit(arguments.out, arguments.designs or 45)
    else:
        check(arguments.out, arguments.target, arguments.designs or 20, arguments.seed)


if __name__ == "__main__":
    main()
