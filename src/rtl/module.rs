//! The module around a core: its ports and their registers.

use num_bigint::BigInt;
use num_traits::Signed;

use super::cells;
use super::name::ModuleName;
use super::outside::OutsideModule;
use super::text::{Body, input_shape, literal, ports};
use crate::circuit::{BASE_LATENCY, Circuit};
use crate::device::target::Target;
use crate::error::Result;
use crate::graph::{Graph, InputFormat};
use crate::template;

const TEMPLATE: &str = include_str!("../../hdl/multiplier.v.hbs");

/// What stands between the registers.
#[derive(Clone, Copy)]
pub enum Core<'a> {
    Adders {
        graph: &'a Graph,
        circuit: &'a Circuit,
        /// The clock in MHz that it was planned for, and the target.
        planned: Option<(f64, &'a Target)>,
    },
    /// Verilog's `*`.
    Product,
    Outside(&'a OutsideModule),
}

#[derive(Clone, Copy)]
pub struct Module<'a> {
    pub name: &'a ModuleName,
    pub constants: &'a [BigInt],
    pub input: InputFormat,
    pub core: Core<'a>,
}

impl Module<'_> {
    pub fn latency(&self) -> u32 {
        match self.core {
            Core::Adders { circuit, .. } => circuit.latency(),
            Core::Product => BASE_LATENCY,
            Core::Outside(outside) => BASE_LATENCY + outside.latency,
        }
    }

    pub fn verilog(&self) -> Result<String> {
        let (body, remark) = match self.core {
            Core::Adders { graph, circuit, planned } => {
                let (adders, bit_adds, depth) = (graph.adders(), graph.bit_adds(self.input), graph.depth());
                let plan =
                    planned.map_or(String::new(), |(mhz, target)| format!(" Planned for {mhz} MHz on {target}."));
                (cells::body(circuit)?, format!("{adders} adders, {bit_adds} bit-adds, depth {depth}.{plan}"))
            }
            Core::Product => (self.products(), "The synthesis tool chooses how.".into()),
            Core::Outside(outside) => {
                let body = outside.body(self.name, self.constants, self.input)?;
                (body, "An outside design, which follows below.".into())
            }
        };
        let data = serde_json::json!({
            "module": self.name,
            "remarks": [remark],
            "input": input_shape(self.input),
            "outputs": ports(self.constants, self.input, body.sources),
            "latency": self.latency(),
            "body": body.text,
        });
        let mut text = template::render(TEMPLATE, &data)?;
        if let Core::Outside(outside) = self.core {
            text += &format!("\n{}\n", OutsideModule::apart_from(&outside.source, self.name));
        }
        Ok(text)
    }

    fn products(&self) -> Body {
        let product = |constant: &BigInt| {
            let width = self.input.port_width(constant);
            let bits = width.min(self.input.bits().into());
            let (top, signed) = (bits - 1, self.input.is_signed());
            let extended = match width - bits {
                0 => format!("n0[{top}:0]"),
                above if signed => format!("{{{{{above}{{n0[{top}]}}}}, n0[{top}:0]}}"),
                above => format!("{{{above}'b0, n0[{top}:0]}}"),
            };
            // Extended and signed, so that synthesis sees the operands' true widths.
            let (operand, radix) = if signed { (format!("$signed({extended})"), "sh") } else { (extended, "h") };
            let sign = if constant.is_negative() { "-" } else { "" };
            format!("{sign}({operand} * {})", literal(&constant.abs(), width, radix))
        };
        Body { text: String::new(), sources: self.constants.iter().map(product).collect() }
    }
}
