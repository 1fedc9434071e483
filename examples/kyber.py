"""Kyber's reducer: the product of two residues, modulo 3329."""

import shiftadd

Q = 3329
reducer = shiftadd.build(
    1,
    modulo=Q,
    input_max=(Q - 1) ** 2,
    clock=200,
    valid=True,
    module="reduce",
    out="reduce.v",
)
print(reducer.check())
for port in reducer.ports.values():
    print(f"{port.direction} {port.name}: {port.width} bit(s)")

products = [17 * 1729, 3328 * 3328, 0]
assert reducer.evaluate(products) == [[product % Q] for product in products]
