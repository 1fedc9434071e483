#!/usr/bin/env python3
"""Measure a figure of the manual. Without arguments, list what can be measured.

Usage: measure.py GROUP [NAME...]
"""

import ast
import os
import sys
import textwrap

from common import HERE

GROUPS = "suites checks devices parts sums remainders wide architectures proofs paper".split()

if __name__ == "__main__":
    scripts = {group: HERE / f"{group}.py" for group in GROUPS}
    group, *names = sys.argv[1:] or [""]
    if group in scripts:
        os.execv(sys.executable, [sys.executable, str(scripts[group]), *names])
    print(__doc__)
    for name, script in scripts.items():
        about = ast.get_docstring(ast.parse(script.read_text())) or ""
        about = about.replace("\n\n", "\n").replace(f"Usage: {script.name}", "Names:")
        print(f"{name}\n{textwrap.indent(about, '    ')}")
    sys.exit(2 if group not in ("", "-h", "--help") else 0)
