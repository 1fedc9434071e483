//! Stages by counting adders, as `--pipeline` asks: each sum as early as it can be.

use super::netlist::Circuit;

fn stage(depth: u32, levels: u32) -> u32 {
    depth.saturating_sub(1) / levels
}

/// Counts every node of the graph, also one that is only wires. `depths` has one for each.
pub fn by_nodes(mut circuit: Circuit, depths: &[u32], levels: u32) -> Circuit {
    circuit.cells.iter_mut().for_each(|cell| cell.stage = stage(depths[cell.label.node], levels));
    Circuit { last_stage: stage(depths.iter().copied().max().unwrap_or(0), levels), ..circuit }
}

/// Counts only the chains that a path passes.
pub fn by_cells(mut circuit: Circuit, levels: u32) -> Circuit {
    let depths = circuit.depths();
    circuit.cells.iter_mut().zip(&depths).for_each(|(cell, &depth)| cell.stage = stage(depth, levels));
    Circuit { last_stage: stage(depths.into_iter().max().unwrap_or(0), levels), ..circuit }
}
