//! Stages by counting adders, as `--pipeline` asks: each sum as early as it can be.

use super::netlist::Circuit;
use crate::graph::Graph;

fn stage(depth: u32, levels: u32) -> u32 {
    depth.saturating_sub(1) / levels
}

/// Counts every node of the graph, also one that is only wires.
pub fn by_nodes(mut circuit: Circuit, graph: &Graph, levels: u32) -> Circuit {
    let depths = graph.depths();
    circuit.cells.iter_mut().for_each(|cell| cell.stage = stage(depths[cell.label.node], levels));
    Circuit { last_stage: stage(graph.depth(), levels), ..circuit }
}

/// Counts only the chains that a path passes.
pub fn by_cells(mut circuit: Circuit, levels: u32) -> Circuit {
    let mut depths = vec![0];
    for cell in &mut circuit.cells[1..] {
        let read = cell.inputs().into_iter().flat_map(|bits| bits.runs()).filter_map(|run| run.reads());
        let depth = 1 + read.map(|(source, _)| depths[source]).max().unwrap_or(0);
        cell.stage = stage(depth, levels);
        depths.push(depth);
    }
    Circuit { last_stage: stage(depths.into_iter().max().unwrap_or(0), levels), ..circuit }
}
