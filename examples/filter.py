"""A low-pass filter from SciPy's taps, for a clock of 150 MHz."""

import numpy as np
from scipy import signal

import shiftadd

taps = signal.firwin(15, 0.25)
lowpass = shiftadd.build(
    taps,
    fir=True,
    fraction_bits=12,  # The taps are scaled by 2^12 and rounded,
    output_bits=":12",  # and the output is scaled back.
    rounding="faithful",
    input_width=12,
    signed=True,
    clock=150,
    module="lowpass",
    out="lowpass.v",
)
print(lowpass.check())
print(f"{lowpass.latency} cycles, and an estimated {lowpass.estimated_luts} LUTs")

# The circuit's own outputs, against the filter in floating point.
samples = np.random.default_rng(1).integers(-2048, 2048, 1000)
outputs = np.array(lowpass.evaluate(samples))[:, 0]
error = np.abs(outputs - signal.lfilter(taps, 1, samples)).max()
print(f"the largest error is {error:.2f} of the lowest bit")
assert error < 3
