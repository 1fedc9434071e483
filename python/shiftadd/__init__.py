"""Shift-and-add circuits for constants: products, matrices, filters and reducers.

>>> import shiftadd
>>> module = shiftadd.build([[3, -5], [7, 11]], matrix=True, input_width=8, signed=True)
>>> module.evaluate([[1, 2]])
[[-7, 29]]

Options are the command's flags with underscores, and the command checks them.
"""

from ._command import Error, InputError
from ._module import Module, Port, build
from ._run import run

__all__ = ["Error", "InputError", "Module", "Port", "build", "run"]
