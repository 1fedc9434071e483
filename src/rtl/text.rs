//! The pieces of Verilog that every printer needs.

use num_bigint::BigInt;
use num_traits::One;
use serde::Serialize;

use crate::graph::InputFormat;

/// The text of a core, and what each output register takes from it.
pub struct Body {
    pub text: String,
    pub sources: Vec<String>,
}

#[derive(Serialize)]
pub struct Port {
    name: String,
    shape: String,
    factor: String,
    source: String,
}

pub fn ports(constants: &[BigInt], input: InputFormat, sources: impl IntoIterator<Item = String>) -> Vec<Port> {
    let port = |(index, (constant, source))| Port {
        name: format!("y{index}"),
        shape: shape(constant, input),
        factor: factor_comment(constant),
        source,
    };
    constants.iter().zip(sources).enumerate().map(port).collect()
}

pub fn input_shape(input: InputFormat) -> String {
    shape(&BigInt::one(), input)
}

/// The parts as one expression, the most significant first, on as many lines as that takes.
pub fn concatenation(mut parts: Vec<String>) -> String {
    const PER_LINE: usize = 6;
    if parts.len() == 1 {
        return parts.remove(0);
    }
    let lines: Vec<_> = parts.chunks(PER_LINE).map(|line| line.join(", ")).collect();
    format!("{{{}}}", lines.join(",\n      "))
}

/// The signedness and range in the declaration of `factor * x`.
fn shape(factor: &BigInt, input: InputFormat) -> String {
    let signed = if input.can_be_negative(factor) { "signed " } else { "" };
    format!("{signed}[{}:0]", input.port_width(factor) - 1)
}

/// A factor for a comment. Simulators limit the length of a line, so the longest are cut.
pub fn factor_comment(factor: &BigInt) -> String {
    const LONGEST: u64 = 16_384;
    if factor.bits() <= LONGEST {
        return factor.to_string();
    }
    format!("{:#x}... ({} bits)", factor >> ((factor.bits() - 64) / 4 * 4), factor.bits())
}

/// The low `width` bits of `value`, in pieces short enough for every tool's scanner.
pub fn literal(value: &BigInt, width: u64, radix: &str) -> String {
    const PIECE: u64 = 4096;
    let piece = |start: u64, radix: &str| {
        let bits = PIECE.min(width - start);
        format!("{bits}'{radix}{:x}", (value >> start) & ((BigInt::one() << bits) - 1))
    };
    if width <= PIECE {
        return piece(0, radix);
    }
    let pieces: Vec<_> = (0..width.div_ceil(PIECE)).rev().map(|index| piece(index * PIECE, "h")).collect();
    format!("{}({{{}}})", if radix == "sh" { "$signed" } else { "$unsigned" }, pieces.join(",\n      "))
}
