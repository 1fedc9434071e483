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
use crate::input::verilog::{Given, Verilog};
use crate::template;

const TEMPLATE: &str = include_str!("../../hdl/multiplier.v.hbs");
/// No pipeline that we build comes near this.
const LONGEST_STATED: u32 = 100_000_000;
const OUTSIDE_REMARK: &str = "An outside design, which follows below.";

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

    /// With an outside design's text as it was given.
    pub fn verilog(&self) -> Result<String> {
        let Core::Outside(outside) = self.core else { return self.own_text() };
        self.followed_by(&outside.source.text)
    }

    /// As the tools get it.
    pub fn portable(&self) -> Result<Verilog> {
        Ok(match self.core {
            Core::Outside(OutsideModule { source: Given { portable, .. }, .. }) => {
                Verilog { text: self.followed_by(&portable.text)?, companions: portable.companions.clone() }
            }
            _ => Verilog { text: self.own_text()?, ..Verilog::default() },
        })
    }

    fn followed_by(&self, outside: &str) -> Result<String> {
        Ok(format!("{}\n{}\n", self.own_text()?, OutsideModule::apart_from(outside, self.name)))
    }

    fn own_text(&self) -> Result<String> {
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
                (body, OUTSIDE_REMARK.into())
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
        template::render(TEMPLATE, &data)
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

/// The latency that a module states, if we wrote all of it. Its text begins at `start`.
pub fn latency_if_ours(text: &str, start: usize) -> Option<u32> {
    let mut heading = text[..start].lines().rev().take(2);
    let (remark, title) = (heading.next()?, heading.next()?);
    let body = text[start..].split("endmodule").next()?;
    let stated = body.split_once("localparam LATENCY = ")?.1.split_once(';')?.0.parse().ok()?;
    (title.ends_with("Written by shiftadd.") && !remark.ends_with(OUTSIDE_REMARK) && stated <= LONGEST_STATED)
        .then_some(stated)
}
