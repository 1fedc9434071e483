"""A layer of a network, from NumPy's weights, inside an Amaranth design."""

from pathlib import Path

import numpy as np
from amaranth import ClockSignal, Instance, Module, Shape, Signal
from amaranth.back import verilog

import shiftadd

weights = np.random.default_rng(1).integers(-128, 128, (3, 4))
layer = shiftadd.build(
    weights,
    matrix=True,
    input_width="s8",
    output_bits="14:7",
    overflow="relu",
    module="layer",
)
print(layer.check())

x = np.array([[100, -20, 3, 77], [-128, 127, 0, 5]])
assert layer.evaluate(x) == np.clip(x @ weights.T >> 7, 0, 255).tolist()

# The ports give each signal its shape.
data = layer.inputs + layer.outputs
signals = {port.name: Signal(Shape(port.width, port.signed), name=port.name) for port in data}
connections = {f"{port.direction[0]}_{port.name}": signals[port.name] for port in data}
top = Module()
top.submodules.layer = Instance(layer.name, i_clk=ClockSignal(), **connections)

# With a platform, `platform.add_file("layer.v", layer.text)` adds the module to its build.
Path("top.v").write_text(verilog.convert(top, ports=list(signals.values())) + layer.text)
