//! Stages by counting adders, as `--pipeline` asks: each sum as early as it can be.

use crate::netlist::Circuit;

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

#[cfg(test)]
mod tests {
    use crate::passes::Pass;

    #[test]
    fn an_inverter_is_no_level() {
        Pass::StageByCells(1).turns(
            "c0 = input u2
             c1 = sum {c0[1:0]} + {c0[0],0}
             c2 = not {c1[1:0]}
             c3 = sum {c2[1:0]} + {c0[1:0]}
             output {c3[1:0]}",
            "c0 = input u2
             c1 = sum {c0[1:0]} + {c0[0],0}
             c2 = not {c1[1:0]}
             c3 = sum {c2[1:0]} + {c0[1:0]}; stage 1
             output {c3[1:0]}; stage 1",
        );
    }

    #[test]
    fn every_node_of_the_graph_is_one() {
        Pass::StageByNodes(1, &[0, 1, 2, 3]).turns(
            "c0 = input u2
             c1 = sum {c0[1:0]} + {c0[0],0}
             c2 = not {c1[1:0]}
             c3 = sum {c2[1:0]} + {c0[1:0]}
             output {c3[1:0]}",
            "c0 = input u2
             c1 = sum {c0[1:0]} + {c0[0],0}
             c2 = not {c1[1:0]}; stage 1
             c3 = sum {c2[1:0]} + {c0[1:0]}; stage 2
             output {c3[1:0]}; stage 2",
        );
    }
}
