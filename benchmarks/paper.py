#!/usr/bin/env python3
"""Write one part of the paper's reproduction into reports/.

Usage: paper.py table1|synthesis|pattern-sets|design-space
"""

import json
import random
import re
import shutil
import statistics
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from common import HERE, ROOT, SUITES, WIDTHS, markdown, mean_saving, peers, rows, shiftadd, solve

REPORTS = ROOT / "reports"

# The figures that Cantaloube et al. print.
PAPER_CSD = {
    "dsp": ("7.6%", "14.4%", "15.6%"),
    "crypto": ("5.2%", "13.4%", "16.0%"),
    "random": ("-10.3%", "11.1%", "10.8%"),
}
PAPER_SAT = {
    ("dsp", 4): "15.6% (30/120)",
    ("dsp", 8): "28.5% (21/120)",
    ("dsp", 12): "16.6% (57/120)",
    ("crypto", 12): "-3.8% (14/14)",
    ("random", 12): "8.7% (33/100)",
}
PAPER_SYNTHESIS = {
    "multiplier-dsp": ("", "", "51 + 6 DSPs", 444.44),
    "multiplier": ("", "", 945, 258.06),
    "chunk:4": (30, 580, 544, 210.53),
    "csd:4": (24, 644, 634, 228.57),
    "sat:4": (26, 471, 468, 170.21),
    "chunk:12": (20, 448, 416, 195.12),
    "csd:12": (21, 539, 532, 242.42),
    "sat:12": (16, 474, 416, 222.22),
}
PAPER_DESIGN_SPACE = {"chunk:5": 8, "sat:5": 7, "csd:5": 6}


def table1() -> str:
    toll = peers()

    def saving(suite: str, name: str, width: int) -> str:
        designs = [row for row in solve(suite, f"{name}:{width}") if row["instance"] in toll]
        return mean_saving(
            (int(row["adders"]), int(toll[row["instance"]][f"toll{width}"])) for row in designs
        )

    def finished(suite: str, width: int) -> str:
        designs = solve(suite, f"sat:{width}")
        return f"{sum(row['note'].count('finished') == 3 for row in designs)}/{len(designs)}"

    header = ["suite", "w", "`chunk`", "`csd`", "paper's CSD", "`sat`", "finished", "paper's SAT"]
    lines = [
        [
            *(suite, width, saving(suite, "chunk", width)),
            *(saving(suite, "csd", width), PAPER_CSD[suite][index]),
            *(saving(suite, "sat", width), finished(suite, width)),
            PAPER_SAT.get((suite, width), "timed out"),
        ]
        for suite in SUITES
        for index, width in enumerate(WIDTHS)
    ]
    return "# Table I: mean adders saved over TOLL at the same w\n\n" + markdown(header, lines)


def synthesis() -> str:
    out = ROOT / "target/benchmarks/synthesis"
    strategies = [*PAPER_SYNTHESIS, "search", "search,objective=area-delay", "search,clock=200"]
    flags = [word for strategy in strategies for word in ("-s", strategy)]
    shiftadd("run", HERE / "paper.toml", *flags, "--out", out)
    shutil.copy(out / "results.csv", REPORTS / "synthesis.csv")
    plots = re.findall(r"<svg.*?</svg>", (out / "report.html").read_text(), re.DOTALL)
    (REPORTS / "front.svg").write_text(plots[0] + "\n")
    ours = {row["strategy"]: row for row in rows((out / "results.csv").read_text())}
    columns = ["adders", "bit_adds", "luts", "dsps", "ffs", "latency", "fmax_mhz"]
    header = ["strategy", "adders", "bit-adds", "LUTs", "DSPs", "FFs", "latency", "MHz"]
    header += [f"paper's {title}" for title in ("adders", "bit-adds", "LUTs", "MHz")]
    lines = [
        [f"`{name}`", *(ours[name][it] for it in columns), *PAPER_SYNTHESIS.get(name, [""] * 4)]
        for name in strategies
    ]
    title = f"# `butterworth_3_3_b` on ECP5\n\nTools: {ours['search']['tools']}.\n\n"
    return title + markdown(header, lines)


def pattern_sets(bits: int = 20, sample: int = 100) -> str:
    """A seeded sample of the odd constants of this length, for each count of ones."""
    by_weight = defaultdict(list)
    for constant in range((1 << bits - 1) + 1, 1 << bits, 2):
        by_weight[constant.bit_count()].append(constant)
    rng = random.Random(1)
    chosen = {w: rng.sample(all_, min(sample, len(all_))) for w, all_ in sorted(by_weight.items())}
    forms = [(digits, width) for digits in ("binary", "csd") for width in ("4", "5")]
    counts = {}
    with tempfile.TemporaryDirectory() as folder:
        suite = Path(folder, "sample.csv")
        listed = "".join(f"{it},{it}\n" for constants in chosen.values() for it in constants)
        suite.write_text("instance,constants\n" + listed)
        for digits, width in forms:
            flags = ["-w", width, "--digits", digits, "--counts-only", "--format", "json"]
            for space in map(json.loads, shiftadd("explore", suite, *flags).splitlines()):
                counts[digits, width, int(space["instance"])] = space["pattern_sets"]

    def cell(found: list[int]) -> str:
        return f"{statistics.mean(found):.0f} / {max(found)}"

    header = ["ones", "constants", *(f"{digits}, w = {width}" for digits, width in forms)]
    lines = [
        [weight, len(constants), *(cell([counts[*form, it] for it in constants]) for form in forms)]
        for weight, constants in chosen.items()
    ]
    title = f"# Pattern sets of {bits}-bit constants by Hamming weight: mean / most\n\n"
    return title + markdown(header, lines)


def design_space() -> str:
    text = "# The design space of 48863421 at w = 5\n"
    strategies = [word for it in [*PAPER_DESIGN_SPACE, "search"] for word in ("-s", it)]
    for digits in ("csd", "binary"):
        flags = ["-w", "5", "--digits", digits, "--effort", "5", "--format", "json"]
        space = json.loads(shiftadd("explore", "48863421", *flags, *strategies))
        spread = [(int(adders), sets) for adders, sets in space["distribution"].items()]
        text += (
            f"\n## Digits: {digits}\n\n{space['covers']} covers, {space['pattern_sets']} pattern "
            f"sets. {space['solved_sets']} solved, {space['unproved_sets']} of them unproved.\n\n"
        )
        text += markdown(["adders", "pattern sets"], sorted(spread))
    places = [
        [f"`{it['strategy']}`", it["adders"], PAPER_DESIGN_SPACE.get(it["strategy"], "")]
        for it in space["strategies"]
    ]
    return text + "\n## Strategies\n\n" + markdown(["strategy", "adders", "paper's"], places)


PARTS = {
    "table1": table1,
    "synthesis": synthesis,
    "pattern-sets": pattern_sets,
    "design-space": design_space,
}

if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1] not in PARTS:
        sys.exit(__doc__)
    (REPORTS / f"{sys.argv[1]}.md").write_text(PARTS[sys.argv[1]]())
