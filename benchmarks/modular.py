#!/usr/bin/env python3
"""Write modular.toml: a reducer and Montgomery's reduction for each of eight public moduli."""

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

HEAD = """# Written by modular.py. Each input is the product of two residues.
version = 1
instances = [
"""
TAIL = """]

[design]
strategy = ["search"]

# Most of these are too large to route.
[flow]
no-route = true

[tools]
pinned = true
"""


def main() -> None:
    lines = []
    for name, (modulus, r) in MODULI.items():
        assert pow(3, modulus - 1, modulus) == 1, f"{name} is no prime"
        keys = f'modulo = "{modulus:#x}", input-max = "({modulus:#x} - 1)**2"'
        for ending, constant in [("", "1"), ("_montgomery", f"pow(2, -{r}, {modulus:#x})")]:
            lines.append(f'  {{ name = "{name}{ending}", constants = "{constant}", {keys} }},\n')
    (HERE / "modular.toml").write_text(HEAD + "".join(lines) + TAIL)


if __name__ == "__main__":
    main()
