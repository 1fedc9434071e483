"""One module: its text, its facts, its proof and its outputs."""

import json
from dataclasses import dataclass, field
from typing import Any, Literal

from . import _command, _text
from ._text import Constants, Numbers, Option

# Options that say how a module is written, and not what it computes.
WRITING = ("module", "language", "testbench", "out")


@dataclass(frozen=True)
class Port:
    name: str
    direction: Literal["input", "output"]
    width: int
    signed: bool
    data: bool
    """Whether it is an operand or a result, and not the clock, flow control or a passing bus."""


@dataclass(frozen=True)
class Module:
    """What `build` returns. No tool has measured the estimates, and `multiplier` has none."""

    name: str
    language: Literal["verilog", "vhdl"]
    text: str = field(repr=False)
    latency: int
    """The clock edges from an input to its results."""
    ports: dict[str, Port] = field(repr=False)
    """By name, in the order of the text."""
    constants: list[list[int]] = field(repr=False)
    """After any rounding to `fraction_bits`: the rows of a matrix, or else one row."""
    adders: int | None
    bit_adds: int | None
    estimated_luts: int | None
    estimated_ffs: int | None
    estimated_mhz: float | None
    estimated_dsps: int | None
    _source: str = field(repr=False)
    _flags: list[str] = field(repr=False)
    _circuit: Any = field(repr=False)

    @property
    def inputs(self) -> list[Port]:
        """The operands, in the order that `evaluate` takes them."""
        return [port for port in self.ports.values() if port.data and port.direction == "input"]

    @property
    def outputs(self) -> list[Port]:
        """The results, in the order that `evaluate` gives them."""
        return [port for port in self.ports.values() if port.data and port.direction == "output"]

    def check(self, **tools: Option) -> str:
        """Proves the text for every input, and says what was proved. A wrong one raises `Error`."""
        with _command.scratch() as folder:
            file = folder / ("module.vhd" if self.language == "vhdl" else "module.v")
            file.write_text(self.text, encoding="utf-8")
            rows = self.constants if len(self.constants) > 1 else self.constants[0]
            constants = _command.argument(_text.bracketed(rows), folder)
            flags = _text.flags({"constants": constants, "top": self.name, **tools})
            return _command.call(["check", str(file), *flags]).strip()

    def evaluate(self, inputs: Numbers) -> list[list[int]]:
        """A row of outputs for each step, bit for bit as the circuit rounds them.

        A step is a value, or a row of them for a matrix. There is no latency, and each call starts
        a filter from a history of zeros.
        """
        steps = _text.plain(inputs)
        rows = [it if isinstance(it, list) else [it] for it in _as_list(steps)]
        with _command.scratch() as folder:
            samples, circuit = folder / "inputs", folder / "circuit.json"
            # An empty row must not pass for an empty line.
            samples.write_text(
                "".join(f"{','.join(map(_text.number, it)) or '[]'}\n" for it in rows)
            )
            circuit.write_text(json.dumps(self._circuit))
            files = _text.flags({"samples": samples, "circuit": circuit if self._circuit else None})
            source = _command.argument(self._source, folder)
            try:
                text = _command.call(["evaluate", *files, *self._flags, "--", source], quiet=True)
            except _command.InputError as error:
                raise _command.InputError(str(error).replace(f"{folder}/", "")) from None
        return [list(map(_text.integer, line.split(","))) for line in text.splitlines()]


def _as_list(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


def build(constants: Constants, **options: Option) -> Module:
    """Builds one module, as `shiftadd emit` does.

    `constants` is a number, a list, a list of rows, a NumPy array, or the path of a file. Each
    option is a flag of `emit` with underscores, such as `input_width=8` or `matrix=True`.
    """
    source = _command.source(constants)
    with _command.scratch() as folder:
        facts = folder / "module.json"
        flags = [f"--json={facts}", *_text.flags(options)]
        _command.call(["emit", *flags, "--", _command.argument(source, folder)])
        designs = json.loads(facts.read_text(encoding="utf-8"))["designs"]
    if len(designs) != 1:
        advice = "give one instance and one strategy"
        raise _command.InputError(f"build makes one design, not {len(designs)}; {advice}")
    design = designs[0]
    return Module(
        name=design["module"],
        language=design["language"],
        text=design["text"],
        latency=design["latency"],
        ports={port["name"]: Port(**port) for port in design["ports"]},
        constants=[list(map(_text.integer, row)) for row in design["constants"]],
        adders=design["adders"],
        bit_adds=design["bit_adds"],
        estimated_luts=design["estimated_luts"],
        estimated_ffs=design["estimated_ffs"],
        estimated_mhz=design["estimated_mhz"],
        estimated_dsps=design.get("estimated_dsps"),
        _source=source,
        _flags=_text.flags({key: it for key, it in options.items() if key not in WRITING}),
        _circuit=design["circuit"],
    )
