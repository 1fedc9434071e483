#!/usr/bin/env python3
"""Check a binary against material that can't be part of the project.

Usage: check_references.py BINARY FOLDER

FOLDER holds `reference/` with published optima, and `vivado/` with real Vivado reports.
"""

import csv
import json
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any


def require(holds: bool, complaint: object) -> None:
    if not holds:
        sys.exit(f"wrong: {complaint}")


def shiftadd(*arguments: str | Path) -> Any:  # noqa: ANN401
    return json.loads(subprocess.check_output([sys.argv[1], *arguments, "--format", "json"]))


def optima(name: str, known: dict[str, int], sat_every: int, scratch: Path) -> None:
    """`known` maps constants to their fewest adders."""
    suite = scratch / "suite.csv"
    for strategy, every in [("mcm,mcm=exact", 1), ("mcm,mcm=sat", sat_every)]:
        suite.write_text("instance,constants\n" + "".join(f"{c},{c}\n" for c in [*known][::every]))
        designs = shiftadd("solve", suite, "-s", strategy)["designs"]
        proved = [design for design in designs if design["optimal"]]
        for design in proved:
            require(design["adders"] == known[design["instance"]], design)
        require(len(proved) == len(designs) or "sat" in strategy, f"{name}: not all are proved")
        print(f"{name}, {strategy}: {len(proved)} of {len(designs)} proved, all as published")


def reports(folder: Path, scratch: Path) -> None:
    checked = 0
    for row in csv.DictReader((folder / "expected.csv").open()):
        keys = [key for key in ("luts", "ffs", "dsps", "carry", "wns_ns", "period_ns") if row[key]]
        text = (folder / row["file"]).read_text()
        for variant in (text, text.replace("\n", "\r\n"), re.sub(r"(?<=\d)\.(?=\d)", ",", text)):
            (scratch / "report").write_text(variant)
            for key in keys:
                found = shiftadd("scrape", scratch / "report")[0]
                require(found.get(key) == float(row[key]), (row["file"], key, found))
                checked += 1
    print(f"Vivado reports: {checked} values read right")


def main() -> None:
    folder = Path(sys.argv[2])
    digits = "".join((folder / "reference/scm_optimal.txt").read_text().split())
    sample = [*range(3, 1 << 12, 2), *random.Random(1).sample(range(4097, 1 << 19, 2), 500)]
    single = {str(constant): int(digits[constant // 2]) for constant in sample}
    listed = csv.DictReader((folder / "reference/mcm_optimal.csv").open())
    sets = {row["constants"]: int(row["optimal_adders"]) for row in listed}
    with tempfile.TemporaryDirectory() as scratch:
        reports(folder / "vivado", Path(scratch))
        optima("single constants", single, 100, Path(scratch))
        optima("filter sets", sets, 3, Path(scratch))


if __name__ == "__main__":
    main()
