//! The pieces of text that every printer needs.

use num_bigint::BigInt;
use serde::Serialize;

use crate::graph::{PortShape, Products, Rounding};

/// The text of a core, and what each output takes from it.
#[derive(Default)]
pub struct Body {
    /// VHDL declares its signals ahead of the statements.
    pub declarations: String,
    pub text: String,
    pub sources: Vec<String>,
}

#[derive(Serialize)]
pub struct Declaration {
    /// The signedness and the range in Verilog.
    shape: String,
    sign: &'static str,
    top: u64,
}

#[derive(Serialize)]
pub struct OutputPort {
    name: String,
    #[serde(flatten)]
    declaration: Declaration,
    meaning: String,
    source: String,
}

impl From<PortShape> for Declaration {
    fn from(PortShape { width, signed }: PortShape) -> Self {
        let shape = format!("{}[{}:0]", if signed { "signed " } else { "" }, width - 1);
        Self { shape, sign: if signed { "signed" } else { "unsigned" }, top: width - 1 }
    }
}

pub fn ports(products: &Products, sources: impl IntoIterator<Item = String>) -> Vec<OutputPort> {
    let port = |(index, (constant, source))| OutputPort {
        name: format!("y{index}"),
        declaration: products.port(constant).into(),
        meaning: meaning(products, constant),
        source,
    };
    products.constants.iter().zip(sources).enumerate().map(port).collect()
}

pub fn input(products: &Products) -> Declaration {
    PortShape { width: products.input.bits().into(), signed: products.input.is_signed() }.into()
}

fn meaning(products: &Products, constant: &BigInt) -> String {
    let (product, output) = (format!("{} * x", factor_comment(constant)), products.output);
    let rounding = match output.rounding() {
        _ if output.is_whole() => return product,
        Rounding::Floor => "rounded down".into(),
        Rounding::Nearest => "rounded to the nearest".into(),
        Rounding::Faithful => "rounded down or up".into(),
        Rounding::Below(most) => format!("rounded down, and then up to {most} less"),
    };
    let modulus = output.end().map_or(String::new(), |end| format!(", modulo 2^{}", end - output.low()));
    format!("{product} / 2^{}, {rounding}{modulus}", output.low())
}

/// A factor for a comment. Simulators limit the length of a line, so the longest are cut.
pub fn factor_comment(factor: &BigInt) -> String {
    const LONGEST: u64 = 16_384;
    if factor.bits() <= LONGEST {
        return factor.to_string();
    }
    format!("{:#x}... ({} bits)", factor >> ((factor.bits() - 64) / 4 * 4), factor.bits())
}
