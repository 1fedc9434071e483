#!/usr/bin/env python3
"""Prints the longest path of a module of ours in ns, bit by bit from its text.

Usage: longest_path.py FILE.v ENDS LEVEL CARRY
"""

import re
import sys
from pathlib import Path

# When each bit of a sum is ready. A register's bits are ready at 0.
Arrivals = dict[tuple[str, int], float]
PART = re.compile(r"(\d+)'b[01]+|\{(\d+)\{([^{}]+)\}\}|(\w+)\[(\d+)(?::(\d+))?\]")


def bits(operand: str, arrivals: Arrivals) -> list[float]:
    """From the lowest. A constant is always ready."""
    found: list[float] = []
    for length, copies, copied, name, high, low in PART.findall(operand):
        if length:
            found += [float("-inf")] * int(length)
        elif copies:
            found += bits(copied, arrivals) * int(copies)
        else:
            places = range(int(high), int(low or high) - 1, -1)
            found += [arrivals.get((name, place), 0.0) for place in places]
    return found[::-1]


def main() -> None:
    text = Path(sys.argv[1]).read_text()
    ends, level, carry = map(float, sys.argv[2:])
    tops = {name: int(top) for top, name in re.findall(r"wire \[(\d+):\d+\] (\w+);", text)}
    arrivals: Arrivals = {}
    for name, total in re.findall(r"assign \{? ?(n\w+)[^=]*= ([^;]+);", text):
        operands = [bits(operand, arrivals) for operand in re.split(r" [-+] ", total)]
        ready = float("-inf")
        lowest = tops[name] + 1 - len(operands[0])
        for place, column in enumerate(zip(*operands, strict=True), lowest):
            ready = max(ready + carry, max(column) + level)
            arrivals[name, place] = ready
    print(ends + max(arrivals.values(), default=0.0))


if __name__ == "__main__":
    main()
