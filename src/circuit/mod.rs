//! Bits and clock cycles: a graph lowered to carry chains and registers, with a file for each pass.

mod bits;
mod levels;
mod lower;
mod netlist;
mod prune;
mod registers;

pub use bits::{Bits, Source};
pub use netlist::{BASE_LATENCY, Cell, Circuit, Kind, Sum};

use crate::graph::{Graph, InputFormat};

/// One adder for each node, with a register after every `pipeline` levels.
pub fn plain(graph: &Graph, input: InputFormat, pipeline: Option<u32>) -> Circuit {
    let circuit = prune::prune(&lower::lower(graph, input));
    match pipeline {
        Some(levels) => registers::insert(&levels::by_nodes(circuit, graph, levels)),
        None => circuit,
    }
}
