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

/// Counts only the chains, gates and tables that a path passes. A path starts again at a filter's history.
pub fn by_cells(mut circuit: Circuit, levels: u32) -> Circuit {
    let mut depths: Vec<u32> = Vec::new();
    for number in 0..circuit.cells.len() {
        let cell = &circuit.cells[number];
        let sources = cell.inputs().into_iter().flat_map(|bits| bits.runs()).filter_map(|run| Some(run.reads()?.0));
        let (depth, earliest) =
            sources.fold((0, 0), |(depth, stage), it| (depths[it].max(depth), circuit.cells[it].stage.max(stage)));
        let depth =
            if cell.is_history() { earliest * levels } else { depth + u32::from(cell.places() > 0 && !cell.is_free()) };
        circuit.cells[number].stage = stage(depth, levels).max(earliest);
        depths.push(depth);
    }
    Circuit { last_stage: circuit.cells.iter().map(|cell| cell.stage).max().unwrap_or(0), ..circuit }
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
