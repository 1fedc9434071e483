"""Runs the `shiftadd` command, which does all the work."""

import functools
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path

from . import _text

# The system limits the length of an argument.
LONGEST_ARGUMENT = 100_000
FAILED, REFUSED, INTERRUPTED = 1, 2, 130


class Error(Exception):
    """A design failed or is wrong. The message is the command's."""


class InputError(Error, ValueError):
    """Bad constants or options, a clock out of reach, or a missing tool."""


@functools.cache
def program() -> str:
    """The one that SHIFTADD names, or else the one that was installed with this package."""
    if "SHIFTADD" in os.environ:
        return os.environ["SHIFTADD"]
    installed = [
        it for found in metadata.distributions(name="shiftadd") for it in found.files or []
    ]
    paths = (str(it.locate()) for it in installed if it.parts[-2:] == ("bin", "shiftadd"))
    return next(paths, "shiftadd")


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="shiftadd-") as folder:
        yield Path(folder)


def source(constants: "_text.Constants") -> str:
    """A path, an expression, or numbers in brackets."""
    value = _text.plain(constants)
    return os.fspath(value) if isinstance(value, str | os.PathLike) else _text.bracketed(value)


def argument(text: str, folder: Path) -> str:
    """The text of some constants, or a file that holds it."""
    if len(text) <= LONGEST_ARGUMENT:
        return text
    (folder / "constants.json").write_text(text)
    return str(folder / "constants.json")


def call(arguments: Sequence[str], *, rows_may_fail: bool = False, quiet: bool = False) -> str:
    """Gives what it prints. Its notes go to `sys.stderr` as they come, and its error is raised."""
    error: list[str] = []
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        # In a session of its own it gets one Ctrl-C, from here, in a notebook as in a terminal.
        with subprocess.Popen(
            [program(), *arguments],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
        ) as process:
            assert process.stderr
            try:
                for line in process.stderr:
                    if error or line.startswith("error: "):
                        error.append(line)
                    elif not quiet:
                        sys.stderr.write(line)
                process.wait()
            except BaseException:
                stop(process)
                raise
        output.seek(0)
        status, message = process.returncode, "".join(error).removeprefix("error: ").strip()
        if status == 0 or (status == FAILED and rows_may_fail and not error):
            return output.read()
    if status == INTERRUPTED:
        raise KeyboardInterrupt
    raise (InputError if status == REFUSED else Error)(message or f"shiftadd ended with {status}")


def stop(process: "subprocess.Popen[str]") -> None:
    """The first signal lets it end its tools and keep its cache, and the second ends it."""
    for seconds in (10, None):
        process.send_signal(signal.SIGINT)
        try:
            process.communicate(timeout=seconds)
            return
        except (subprocess.TimeoutExpired, KeyboardInterrupt):
            continue
