"""Measures and ranks designs."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from . import _command, _text
from ._text import Constants, Option

if TYPE_CHECKING:
    import polars


def run(
    constants: Constants, *, out: str | os.PathLike[str] | None = None, **options: Option
) -> "polars.DataFrame":
    """Builds, proves, routes and ranks, as `shiftadd run` does, and returns `results.csv`.

    `constants` may also be the path of a suite or an experiment. A design that fails is a row whose
    `status` says so. The reports and the designs are kept only if `out` names a folder.
    """
    import polars  # It takes longer to import than a small build takes.

    if options.get("export"):
        raise _command.InputError("an export has no table yet; use `shiftadd run --export`")
    with _command.scratch() as folder:
        results = folder / "results" if out is None else Path(out)
        source = _command.argument(_command.source(constants), folder)
        flags = _text.flags({"out": results, **options})
        _command.call(["run", *flags, "--", source], rows_may_fail=True)
        return polars.read_parquet((results / "results.parquet").read_bytes())
