#!/usr/bin/env python3
"""Print every strategy's adders and bit-adds on every suite, against TOLL and Lefèvre."""

from common import SUITES, WIDTHS, Row, best_toll, markdown, mean_saving, peers, solve

THREE_STEP = [f"{name}:{width}" for name in ("chunk", "csd", "sat") for width in WIDTHS]
STRATEGIES = [*THREE_STEP, "enum:8", "mcm", "search", "search,objective=adders"]
PEERS = peers()


def designs(suite: str, strategy: str) -> list[Row]:
    """Those of the instances that the peers were run on."""
    flags = ["--time-limit", "2", "--jobs", "1"] if strategy.startswith("search") else []
    if suite == "random" and strategy not in THREE_STEP:
        flags += ["--instance", "random*_0[0-4]"]
    return [row for row in solve(suite, strategy, *flags) if row["instance"] in PEERS]


def loses_to_a_peer(row: Row) -> bool:
    peer = PEERS[row["instance"]]
    return int(row["adders"]) > min(best_toll(peer), int(peer["lefevre"] or best_toll(peer)))


def line(strategy: str) -> list[object]:
    suites = [designs(suite, strategy) for suite in SUITES]
    savings = [
        mean_saving((int(row["adders"]), best_toll(PEERS[row["instance"]])) for row in suite)
        for suite in suites
    ]
    bit_adds = [round(sum(int(row["bit_adds"]) for row in suite) / len(suite)) for suite in suites]
    paper = designs("paper", strategy)
    losses = sum(loses_to_a_peer(row) for suite in [*suites, paper] for row in suite)
    butterworth = f"{paper[0]['adders']} / {paper[0]['bit_adds']}"
    return [f"`{strategy}`", *savings, *bit_adds, butterworth, losses]


if __name__ == "__main__":
    header = [
        "strategy",
        *(f"adders saved, `{suite}`" for suite in SUITES),
        *(f"bit-adds, `{suite}`" for suite in SUITES),
        "`butterworth_3_3_b`",
        "losses",
    ]
    print(markdown(header, map(line, STRATEGIES)), end="")
