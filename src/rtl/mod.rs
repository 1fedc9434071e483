//! A design as registered Verilog-2005, and a test bench for it.

mod adders;
mod name;
pub(crate) mod outside;
pub(crate) mod pins;
pub(crate) mod testbench;

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use serde::Serialize;

pub(crate) use name::ModuleName;

use crate::error::Result;
use crate::graph::{Graph, InputFormat};
use crate::template;

const MODULE: &str = include_str!("../../hdl/multiplier.v.hbs");
/// The input and the outputs are registered.
const BASE_LATENCY: u32 = 2;

/// One self-contained Verilog module named `module`, with the ports `clk`, `x`, `y0`, `y1`, ...
///
/// The input and the outputs are registered, so a product appears after two clock edges.
pub fn verilog(graph: &Graph, input: InputFormat, module: &str) -> Result<String> {
    let constants: Vec<_> = graph.outputs().iter().map(|output| output.constant.clone()).collect();
    let core = Core::Adders { graph, pipeline: None };
    Circuit { name: &module.parse()?, constants: &constants, input, core }.verilog()
}

/// What stands between the registers.
#[derive(Clone, Copy)]
pub(crate) enum Core<'a> {
    Adders {
        graph: &'a Graph,
        pipeline: Option<u32>,
    },
    /// Verilog's `*`.
    Product,
    Outside(&'a outside::Module),
}

#[derive(Clone, Copy)]
pub(crate) struct Circuit<'a> {
    pub name: &'a ModuleName,
    pub constants: &'a [BigInt],
    pub input: InputFormat,
    pub core: Core<'a>,
}

/// The text of a core, and what each output register takes from it.
struct Body {
    text: String,
    sources: Vec<String>,
}

#[derive(Serialize)]
struct Port {
    name: String,
    shape: String,
    factor: String,
    source: String,
}

impl Circuit<'_> {
    pub fn latency(&self) -> u32 {
        BASE_LATENCY
            + match self.core {
                Core::Adders { graph, pipeline } => adders::stage(graph.depth(), pipeline),
                Core::Product => 0,
                Core::Outside(module) => module.latency,
            }
    }

    pub fn verilog(&self) -> Result<String> {
        let (body, remark) = match self.core {
            Core::Adders { graph, pipeline } => {
                let costs = format!(
                    "{} adders, {} bit-adds, depth {}.",
                    graph.adders(),
                    graph.bit_adds(self.input),
                    graph.depth()
                );
                (adders::body(graph, self.input, pipeline)?, costs)
            }
            Core::Product => (self.products(), "The synthesis tool chooses how.".into()),
            Core::Outside(module) => (module.body(self)?, "An outside design, which follows below.".into()),
        };
        let data = serde_json::json!({
            "module": self.name,
            "remarks": [remark],
            "input": self.input_shape(),
            "outputs": self.ports(body.sources),
            "latency": self.latency(),
            "body": body.text,
        });
        let mut text = template::render(MODULE, &data)?;
        if let Core::Outside(module) = self.core {
            text += &format!("\n{}\n", outside::Module::apart_from(&module.source, self.name));
        }
        Ok(text)
    }

    fn products(&self) -> Body {
        let product = |constant: &BigInt| {
            let width = output_width(constant, self.input);
            let extended = Wire::new("n0".into(), &BigInt::one(), self.input).bits(0, 0..width);
            // Extended and signed, so that synthesis sees the operands' true widths.
            let (operand, radix) =
                if self.input.is_signed() { (format!("$signed({extended})"), "sh") } else { (extended, "h") };
            let sign = if constant.is_negative() { "-" } else { "" };
            format!("{sign}({operand} * {})", literal(&constant.abs(), width, radix))
        };
        Body { text: String::new(), sources: self.constants.iter().map(product).collect() }
    }

    fn input_shape(&self) -> String {
        shape(&BigInt::one(), self.input)
    }

    fn ports(&self, sources: impl IntoIterator<Item = String>) -> Vec<Port> {
        let port = |(index, (constant, source))| Port {
            name: format!("y{index}"),
            shape: shape(constant, self.input),
            factor: factor_comment(constant),
            source,
        };
        self.constants.iter().zip(sources).enumerate().map(port).collect()
    }
}

/// The width of a constant's port. Zero gets one bit.
pub(crate) fn output_width(constant: &BigInt, input: InputFormat) -> u64 {
    input.product_width(constant).max(1)
}

/// The signedness and range in the declaration of `factor * x`.
fn shape(factor: &BigInt, input: InputFormat) -> String {
    let signed = if input.can_be_negative(factor) { "signed " } else { "" };
    format!("{signed}[{}:0]", output_width(factor, input) - 1)
}

/// A factor for a comment. Simulators limit the length of a line, so the longest are cut.
fn factor_comment(factor: &BigInt) -> String {
    const LONGEST: u64 = 16_384;
    if factor.bits() <= LONGEST {
        return factor.to_string();
    }
    format!("{:#x}... ({} bits)", factor >> ((factor.bits() - 64) / 4 * 4), factor.bits())
}

/// The low `width` bits of `value`, in pieces short enough for every tool's scanner.
fn literal(value: &BigInt, width: u64, radix: &str) -> String {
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

/// A named multiple of the input.
struct Wire {
    name: String,
    width: u64,
    signed: bool,
}

impl Wire {
    fn new(name: String, factor: &BigInt, input: InputFormat) -> Self {
        debug_assert!(!factor.is_zero());
        Self { name, width: input.product_width(factor), signed: input.can_be_negative(factor) }
    }

    /// The bits in `range` of this wire shifted left, extended as far as the range needs.
    fn bits(&self, shift: u64, range: std::ops::Range<u64>) -> String {
        let Self { name, width, signed } = self;
        let [start, end] = [shift, shift + width].map(|edge| edge.clamp(range.start, range.end));
        let mut parts = Vec::new();
        match range.end - end {
            0 => {}
            above if *signed => parts.push(format!("{{{above}{{{name}[{}]}}}}", width - 1)),
            above => parts.push(format!("{above}'b0")),
        }
        if start < end {
            parts.push(format!("{name}[{}:{}]", end - shift - 1, start - shift));
        }
        if range.start < start {
            parts.push(format!("{}'b0", start - range.start));
        }
        if parts.len() == 1 { parts.remove(0) } else { format!("{{{}}}", parts.join(", ")) }
    }
}
