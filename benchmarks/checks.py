#!/usr/bin/env python3
"""Measure what the suites' table does not: speed, scale, area and constants outside the suites.

Usage: checks.py heuristics|scale|limits|unseen|luts|clock|cliffs|growth|jobs|nightly ...
"""

import json
import os
import random
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from common import (
    HERE,
    ROOT,
    SUITES,
    WIDTHS,
    best_toll,
    binary,
    markdown,
    mean_saving,
    peers,
    rows,
    shiftadd,
)


def timed(*arguments: str | Path, output: Path = Path(os.devnull)) -> tuple[float, float]:
    """The seconds and the peak megabytes of one command."""
    started = time.monotonic()
    with output.open("w") as out:
        process = subprocess.Popen([binary(), *arguments], stdout=out, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"shiftadd {arguments[0]} failed")
    return time.monotonic() - started, usage.ru_maxrss / 1024


def write_suite(path: Path, sets: list[list[int]]) -> Path:
    lines = [f"set{index},{' '.join(map(str, it))}\n" for index, it in enumerate(sets)]
    path.write_text("instance,constants\n" + "".join(lines))
    return path


def random_constant(bits: int) -> str:
    return hex(random.Random(bits).getrandbits(bits) | 1 << bits - 1 | 1)


def heuristics(_: Path) -> None:
    suites = [HERE / f"{suite}.csv" for suite in (*SUITES, "paper")]
    flags = [f"--strategy={name}:{width}" for name in ("chunk", "csd") for width in WIDTHS]
    print(
        f"chunk and csd at three widths on every suite: {timed('solve', *suites, *flags)[0]:.1f} s"
    )


def scale(_: Path) -> None:
    for bits in (82, 819, 8192):
        seconds, megabytes = timed("solve", random_constant(bits))
        print(f"search on {bits} bits: {seconds:.1f} s, {megabytes:.0f} MB")


def limits(folder: Path) -> None:
    """The seconds under `--time-limit 1`, and from a SIGTERM after one second to the end."""
    generator, lines = random.Random(1), []
    many = write_suite(folder / "many.csv", [[generator.getrandbits(30) for _ in range(1500)]])
    specs = ["search", "search,clock=100", "best", "mcm", "chunk:4", "sat:12", "enum:8", "table"]
    for spec in specs:
        cells = []
        for constants in (str(many), random_constant(65_536)):
            limited = timed("solve", constants, "-s", spec, "--time-limit=1")[0]
            quiet = subprocess.DEVNULL
            process = subprocess.Popen(
                [binary(), "solve", constants, "-s", spec], stdout=quiet, stderr=quiet
            )
            time.sleep(1)
            process.terminate()
            signalled = time.monotonic()
            process.wait()
            cells += [f"{limited:.1f}", f"{time.monotonic() - signalled:.1f}"]
        lines.append([f"`{spec}`", *cells])
    header = ["strategy", "1,500 of 30 bits", "after a signal", "65,536 bits", "after a signal"]
    print(markdown(header, lines))


def unseen(folder: Path) -> None:
    """`chunk` at its best width stands in for TOLL, which has no figures for new constants."""
    rng = random.Random(7)
    shapes = {
        "one constant of 256 to 512 bits": [(1, bits) for bits in (256, 320, 384, 512)] * 2,
        "ten of 32 to 256 bits": [(10, bits) for bits in (32, 64, 128, 256)] * 3,
    }
    for name, sizes in shapes.items():
        sets = [[rng.getrandbits(bits) | 1 << bits - 1 for _ in range(n)] for n, bits in sizes]
        flags = [f"--strategy=chunk:{width}" for width in WIDTHS]
        flags += ["-s", "search,objective=adders", "--time-limit", "2", "--jobs", "1"]
        table = shiftadd("solve", write_suite(folder / "new.csv", sets), *flags, "--format", "csv")
        adders = [int(row["adders"]) for row in rows(table)]
        pairs = [(adders[at + 3], min(adders[at : at + 3])) for at in range(0, len(adders), 4)]
        print(f"adders saved on {name}: {mean_saving(pairs)}")


def luts(folder: Path) -> None:
    toll = peers("peer_luts.csv")
    suites = {HERE / f"{row['suite']}.csv" for row in toll.values()}
    flags = [f"--instance={name}" for name in toll]
    flags += ["-s", "search", "--time-limit", "2", "--jobs", "1", "--seeds", "1"]
    shiftadd("run", *sorted(suites), *flags, "--out", folder)
    pairs = []
    for row in rows((folder / "results.csv").read_text()):
        pairs.append((int(row["luts"]), best_toll(toll[row["instance"]])))
        print(f"{row['instance']}: {pairs[-1][0]} LUTs, TOLL {pairs[-1][1]}")
    print(f"ECP5 LUTs saved: {mean_saving(pairs)}")


def clock(folder: Path) -> None:
    wide = ["--instance=brainpool256", "--input-width=64", "--strategy=search,clock=150"]
    lines = []
    for flags in ([], wide):
        shiftadd("run", HERE / "clock.toml", *flags, "--out", folder)
        for row in rows((folder / "results.csv").read_text()):
            luts, ffs, mhz = int(row["luts"]), int(row["ffs"]), float(row["fmax_mhz"])
            design = [f"`{row['instance']}`", row["input_width"], f"`{row['strategy']}`"]
            speed = [f"{mhz:.1f}", row["fmax_min_mhz"], row["estimated_mhz"]]
            costs = [luts + ffs, round(1000 * luts / mhz)]
            lines.append([*design, row["latency"], luts, ffs, *speed, *costs])
    header = ["instance", "x", "strategy", "latency", "LUTs", "FFs", "MHz", "worst seed"]
    print(markdown([*header, "estimated MHz", "LUTs + FFs", "LUT·ns"], lines))


def cliffs(_: Path) -> None:
    """Estimated flip-flops from the fastest clock down. Two steps are a tenth."""
    lines = []
    for bits in (256, 1024, 4096, 8192):
        solve = ["solve", random_constant(bits), "--strategy=search,effort=0.2", "--format=csv"]
        refusal = subprocess.run([binary(), *solve, "--clock=900"], capture_output=True, text=True)
        fastest = int(re.findall(r"fastest is (\d+)", refusal.stderr)[0])
        clocks = [f"--clock={fastest / 1.1 ** (step / 2):.1f}" for step in range(7)]
        ffs = [int(rows(shiftadd(*solve, clock))[0]["estimated_ffs"]) for clock in clocks]
        worst = max(fast / slow for fast, slow in zip(ffs, ffs[2:], strict=False))
        lines.append([bits, fastest, *ffs, f"{worst:.2f}"])
        print(lines[-1], file=sys.stderr)
    shares = [f"{1.1 ** (-step / 2):.0%}" for step in range(7)]
    print(markdown(["bits", "fastest, MHz", *shares, "worst ratio"], lines))


def growth(_: Path) -> None:
    for bits in (384, 3840):
        flags = ["--strategy=search,objective=area-delay", "--format=csv"]
        row = rows(shiftadd("solve", random_constant(bits), *flags))[0]
        print(
            f"area-delay on {bits} bits: an estimated {1000 / float(row['estimated_mhz']):.1f} ns"
        )
    seconds, megabytes = timed("solve", random_constant(4096), "--input-width=256", "--clock=100")
    print(f"4,096 bits times 256 at 100 MHz: {seconds:.1f} s, {megabytes:.0f} MB")


def jobs(folder: Path) -> None:
    """A design takes ten jobs: to verify, to synthesise, for seven seeds, and to confirm."""
    tools = ROOT / "tests/stand_ins"
    for count in (1000, 10_000):
        suite = write_suite(folder / "jobs.csv", [[1001 + 2 * it] for it in range(count // 10)])
        flags = [f"--yosys={tools}/yosys", f"--nextpnr-ecp5={tools}/nextpnr", "--seeds=7"]
        flags += [f"--cache={folder}/cache{count}", f"--out={folder}/out{count}"]
        seconds, megabytes = timed("run", suite, "-s", "csd:4", *flags)
        print(f"{count} jobs: {seconds:.1f} s, {megabytes:.0f} MB")


def changes(baseline: Path, new: Path) -> str:
    """What `compare` lists. It exits 1 on a regression, which is a result here."""
    try:
        return shiftadd("compare", baseline, new)
    except subprocess.CalledProcessError as error:
        if error.returncode != 1:
            raise
        return str(error.output)


def nightly(_: Path) -> None:
    """Cold, cached, and on other seeds. The cold run's folder is what reports/nightly holds."""
    out = ROOT / "target/benchmarks/nightly"
    with tempfile.TemporaryDirectory() as cache:
        run = ["run", str(HERE / "nightly.toml"), "--cache", cache]
        cold = timed(*run, "--out", out / "cold")[0]
        cpu = json.loads((out / "cold/run.json").read_text())["cpu_seconds"]
        print(f"cold: {cold:.0f} s, {100 * cpu['other'] / sum(cpu.values()):.2f}% of CPU our own")
        print(f"cached: {timed(*run, '--out', out / 'cached')[0]:.2f} s")
        timed(*run, "--first-seed", "4", "--out", out / "reseeded")
    print("changes under other seeds:", changes(out / "cold", out / "reseeded") or "none")


def run_named(usage: str, *checks: Callable[[Path], None]) -> None:
    """Runs the checks that the command line names, each in a folder of its own."""
    known = {check.__name__: check for check in checks}
    if not sys.argv[1:] or not set(sys.argv[1:]) <= set(known):
        sys.exit(usage)
    for name in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            known[name](Path(scratch))


if __name__ == "__main__":
    run_named(
        __doc__, heuristics, scale, limits, unseen, luts, clock, cliffs, growth, jobs, nightly
    )
