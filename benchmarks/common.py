"""What the benchmark scripts share: the binary, the suites, the peers' figures and tables."""

import csv
import functools
import hashlib
import io
import os
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
SUITES = ("crypto", "dsp", "random")
WIDTHS = (4, 8, 12)

Row = dict[str, str]

sys.set_int_max_str_digits(0)
# The manual's figures are those of the pinned tools.
os.environ.setdefault("SHIFTADD_PINNED", "true")


@functools.cache
def binary() -> Path:
    """The binary that SHIFTADD names, or else a fresh release build."""
    if "SHIFTADD" in os.environ:
        return Path(os.environ["SHIFTADD"]).resolve()
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    return ROOT / "target/release/shiftadd"


def shiftadd(*arguments: str | Path) -> str:
    return subprocess.check_output([binary(), *arguments], text=True)


def rows(text: str) -> list[Row]:
    return list(csv.DictReader(io.StringIO(text)))


def peers(name: str = "peer_adders.csv") -> dict[str, Row]:
    return {row["instance"]: row for row in rows((HERE / name).read_text())}


def best_toll(peer: Row) -> int:
    return min(int(peer[f"toll{width}"]) for width in WIDTHS)


@functools.cache
def store() -> Path:
    digest = hashlib.sha256(binary().read_bytes()).hexdigest()
    return ROOT / "target/benchmarks" / digest[:16]


def solve(suite: str, strategy: str, *flags: str) -> list[Row]:
    """The rows of `shiftadd solve`. They are kept for as long as the binary is the same."""
    arguments = ["-s", strategy, "--format", "csv", *flags]
    kept = store() / hashlib.sha256(repr([suite, arguments]).encode()).hexdigest()[:16]
    if not kept.exists():
        print(f"solving {suite} with {strategy}", file=sys.stderr)
        text = shiftadd("solve", HERE / f"{suite}.csv", *arguments)
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(text)
    return rows(kept.read_text())


def mean_saving(pairs: Iterable[tuple[int, int]]) -> str:
    """The mean of each pair's saving, where a pair is our figure and the baseline's."""
    savings = [1 - ours / baseline for ours, baseline in pairs]
    return f"{100 * sum(savings) / len(savings):.1f}%" if savings else ""


def markdown(header: Sequence[str], lines: Iterable[Sequence[object]]) -> str:
    table = [header, ["---"] * len(header), *lines]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in table)
