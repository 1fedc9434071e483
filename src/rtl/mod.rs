//! A design as registered Verilog-2005, and a test bench for it. It prints, and decides nothing.

mod cells;
mod module;
mod name;
pub(crate) mod outside;
pub(crate) mod pins;
pub(crate) mod testbench;
mod text;

pub(crate) use module::{Core, Module, latency_if_ours};
pub(crate) use name::ModuleName;

use crate::circuit;
use crate::error::Result;
use crate::graph::{Graph, InputFormat};

/// One self-contained Verilog module named `module`, with the ports `clk`, `x`, `y0`, `y1`, ...
///
/// The input and the outputs are registered, so a product appears after two clock edges.
pub fn verilog(graph: &Graph, input: InputFormat, module: &str) -> Result<String> {
    let constants: Vec<_> = graph.outputs().iter().map(|output| output.constant.clone()).collect();
    let core = Core::Adders { graph, circuit: &circuit::plain(graph, input, None), planned: None };
    Module { name: &module.parse()?, constants: &constants, input, core }.verilog()
}
