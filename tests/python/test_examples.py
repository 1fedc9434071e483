"""The examples, and the Python in the manual."""

import re
import runpy
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.parametrize("name", ["filter", "layer", "kyber", "ranking"])
def test_an_example_is_short_and_proved(name: str, capsys: pytest.CaptureFixture[str]) -> None:
    example = ROOT / f"examples/{name}.py"
    assert len(example.read_text().splitlines()) < 40
    runpy.run_path(str(example))
    assert "proved" in capsys.readouterr().out
    if name == "layer":
        subprocess.run(["iverilog", "-s", "top", "top.v"], check=True)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manual_prints_what_it_says(page: str, capsys: pytest.CaptureFixture[str]) -> None:
    code = "".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))
    exec(code, {})
    promised = re.findall(r"^print\(.*\) +# (.*)", code, re.MULTILINE)
    assert promised and set(promised) <= set(capsys.readouterr().out.splitlines())
