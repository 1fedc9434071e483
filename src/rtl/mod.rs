//! A design as Verilog-2005 or VHDL-93, and a test bench for it. It prints, and decides nothing.

mod cells;
mod interface;
mod language;
mod module;
mod name;
pub(crate) mod outside;
pub(crate) mod pins;
mod product;
mod testbench;
mod text;

use num_bigint::BigInt;

pub(crate) use interface::Interface;
pub(crate) use language::Language;
pub(crate) use module::{Core, Module, stated_if_ours};
pub(crate) use name::ModuleName;

use crate::circuit::{Brief, Counts, Goal, Style};
use crate::device::Device;
use crate::error::Result;
use crate::graph::{Graph, InputFormat, OutputFormat, Products};
use crate::strategy::{Built, Strategy};

/// One self-contained Verilog module named `module`, with the ports `clk`, `x`, `y0`, `y1`, ...
///
/// The input and the outputs are registered, so a product appears after two clock edges.
pub fn verilog(graph: &Graph, input: InputFormat, module: &str) -> Result<String> {
    let constants: Vec<_> = graph.outputs().iter().map(|output| output.constant.clone()).collect();
    let (products, goal) = (Products::whole(&constants, input), Goal::Plain { pipeline: None });
    text_of(Some(graph), &Brief { products, goal, device: Device::default(), style: Style::default() }, module)
}

/// Like [`verilog`], for a module that gives only part of each product. The strategy builds for that
/// part, so there is no graph of the constants to start from. A clock in its spec is met on the default ECP5.
///
/// ```
/// use shiftadd::{BigInt, InputFormat, OutputFormat, Rounding, verilog_of_part};
///
/// let top_half = OutputFormat::new(None, 16, Rounding::Faithful)?;
/// let text = verilog_of_part(&"mcm".parse()?, &[BigInt::from(46341)], InputFormat::unsigned(16)?, top_half, "scale")?;
/// assert!(text.contains("output reg [15:0] y0"));
/// # Ok::<(), shiftadd::Error>(())
/// ```
pub fn verilog_of_part(
    strategy: &Strategy,
    constants: &[BigInt],
    input: InputFormat,
    output: OutputFormat,
    module: &str,
) -> Result<String> {
    let problem = strategy.problem(Products { constants, input, output })?;
    match strategy.solve(&problem)? {
        Built::Graph(solution) => text_of(Some(&solution.graph), &problem.brief(), module),
        Built::Tables => text_of(None, &problem.brief(), module),
        Built::Product => text_around(Core::Product, problem.wanted, module),
    }
}

fn text_of(graph: Option<&Graph>, brief: &Brief, module: &str) -> Result<String> {
    let circuit = &brief.build(graph)?;
    let counts = Counts::of(graph, circuit, &brief.products);
    text_around(Core::Adders { circuit, counts, planned: None }, brief.products, module)
}

fn text_around(core: Core, products: Products, module: &str) -> Result<String> {
    Module { name: &module.parse()?, products, interface: Interface::default(), core }.text(Language::Verilog)
}
