"""The tests take the package from `python/`, and the command from SHIFTADD."""

from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def scratch(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SHIFTADD_CACHE", str(tmp_path / "cache"))
