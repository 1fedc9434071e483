"""Python's values as the text that the command reads, and back."""

import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, Protocol, TypeAlias


class Array(Protocol):
    """A NumPy array or number."""

    def tolist(self) -> Any: ...  # noqa: ANN401


Numbers: TypeAlias = "int | float | Array | Iterable[Numbers]"
Constants: TypeAlias = "Numbers | str | os.PathLike[str]"
Option: TypeAlias = "Constants | Iterable[Constants] | None"

# These flags take a list as one value. Any other is repeated for each item.
JOINED = ("input_width", "bias")


def plain(value: object) -> object:
    """With lists for arrays and other sequences, at any depth."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str | bytes | Mapping | set | frozenset):
        return value
    return [plain(item) for item in value] if isinstance(value, Iterable) else value


def number(value: object) -> str:
    """In decimal. `str` would refuse an integer of over 4,300 digits."""
    if isinstance(value, numbers.Integral):
        return format(Decimal(int(value)), "f")
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else format(Decimal(repr(value)), "f")
    raise TypeError(f"expected a number, not {type(value).__name__}")


def integer(text: str) -> int:
    return int(Decimal(text))


def bracketed(value: object) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(map(bracketed, value)) + "]"
    return number(value)


def word(value: object) -> str:
    return os.fspath(value) if isinstance(value, str | os.PathLike) else number(value)


def flags(options: Mapping[str, Option]) -> list[str]:
    words = []
    for name, given in options.items():
        value = plain(given)
        items: Sequence[object] = value if isinstance(value, list) else [value]
        texts = [
            str(it).lower() if isinstance(it, bool) else word(it) for it in items if it is not None
        ]
        if isinstance(value, list) and (name in JOINED or not texts):
            texts = [",".join(texts)]
        words += [f"--{name.replace('_', '-')}={text}" for text in texts]
    return words
