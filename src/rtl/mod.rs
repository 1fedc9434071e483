//! A design as Verilog-2005 or VHDL-93, and a test bench for it. It prints, and decides nothing.

mod cells;
mod interface;
mod language;
mod module;
mod name;
pub(crate) mod outside;
pub(crate) mod pins;
mod product;
mod stated;
mod testbench;
mod text;

pub(crate) use interface::Interface;
pub use language::Language;
pub(crate) use module::{Core, HdlModule};
pub(crate) use name::ModuleName;
pub(crate) use stated::Stated;

use crate::circuit::{Brief, Counts, Goal, Style};
use crate::device::Device;
use crate::error::Result;
use crate::graph::{Graph, InputFormat, Products};
use crate::interrupt::Cutoff;

/// One self-contained Verilog module named `module`, with the ports `clk`, `x`, `y0`, `y1`, ...
///
/// The input and the outputs are registered, so a product appears after two clock edges.
pub fn verilog(graph: &Graph, input: InputFormat, module: &str) -> Result<String> {
    let constants: Vec<_> = graph.outputs().iter().map(|output| output.constant.clone()).collect();
    let (products, goal) = (Products::whole(&constants, input), Goal::Plain { pipeline: None });
    let brief = Brief { products, goal, device: Device::default(), style: Style::default(), cutoff: Cutoff::default() };
    let circuit = &brief.build(Some(graph))?;
    let core = Core::Adders { circuit, counts: Counts::of(Some(graph), circuit, &products), planned: None };
    HdlModule { name: &module.parse()?, products, interface: Interface::default(), core }.text(Language::Verilog)
}
