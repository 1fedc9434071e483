#!/usr/bin/env python3
"""Write modular.csv and modular.toml: the constants of Montgomery and Barrett reduction."""

from pathlib import Path

HERE = Path(__file__).resolve().parent
BLS12_377_U = 0x8508C00000000001

# Each modulus, and the bits of Montgomery's R.
MODULI = {
    "p256": (2**256 - 2**224 + 2**192 + 2**96 - 1, 256),
    "p384": (2**384 - 2**128 - 2**96 + 2**32 - 1, 384),
    "brainpool256": (0xA9FB57DBA1EEA9BC3E660A909D838D726E3BF623D52620282013481D1F6E5377, 256),
    "brainpool384": (
        0x8CB91E82A3386D280F5D6F7E50E641DF152F7109ED5456B4 << 192
        | 0x12B1DA197FB71123ACD3A729901D1A71874700133107EC53,
        384,
    ),
    "bls12_377": (
        (BLS12_377_U - 1) ** 2 * (BLS12_377_U**4 - BLS12_377_U**2 + 1) // 3 + BLS12_377_U,
        384,
    ),
    "pallas": (2**254 + 45560315531419706090280762371685220353, 256),
    "kyber": (13 * 2**8 + 1, 16),
    "dilithium": (2**23 - 2**13 + 1, 32),
}

HEAD = """# Written by modular.py. docs/modular.md says how the four products of a modulus are used.
version = 1
inputs = ["modular.csv"]
"""
TAIL = """
[design]
strategy = ["search"]

# Most of these are too large to route, so this measures area alone.
[flow]
target = ["xilinx"]

[tools]
pinned = true
"""


def products(modulus: int, r: int) -> dict[str, tuple[int, int, str, str]]:
    """The constant, the input's width, the bits and the rounding of each."""
    k = modulus.bit_length()
    return {
        "montgomery": (-pow(modulus, -1, 1 << r) % (1 << r), r, f"{r - 1}:0", "floor"),
        "montgomery_modulus": (modulus, r, f":{r}", "floor"),
        "barrett": ((1 << 2 * k) // modulus, k + 1, f"{2 * k + 2}:{k + 1}", "below:1"),
        "barrett_modulus": (modulus, k + 2, f"{k + 1}:0", "floor"),
    }


def main() -> None:
    suite, experiment = "instance,constants\n", HEAD + "instances = [\n"
    for name, (modulus, r) in MODULI.items():
        assert pow(3, modulus - 1, modulus) == 1, f"{name} is no prime"
        for role, (constant, width, bits, rounding) in products(modulus, r).items():
            suite += f"{name}_{role},{constant}\n"
            keys = f'input-width = {width}, output-bits = "{bits}", rounding = "{rounding}"'
            experiment += f'  {{ name = "{name}_{role}", {keys} }},\n'
    (HERE / "modular.csv").write_text(suite)
    (HERE / "modular.toml").write_text(experiment + "]\n" + TAIL)


if __name__ == "__main__":
    main()
