//! Drops the cells that nothing reads, and the top bits that nothing reads.

use crate::netlist::{Bits, Circuit};

pub fn prune(circuit: &Circuit) -> Circuit {
    let mut needed = vec![0; circuit.cells.len()];
    let note = |needed: &mut [u64], bits: &Bits| {
        for (cell, range) in bits.runs().filter_map(|run| run.reads()) {
            needed[cell] = range.end.max(needed[cell]);
        }
    };
    circuit.outputs.iter().for_each(|bits| note(&mut needed, bits));
    let mut narrowed = circuit.clone();
    for (number, cell) in narrowed.cells.iter_mut().enumerate().rev() {
        if needed[number] > 0 {
            *cell = cell.clone().narrowed(needed[number]);
            cell.inputs().into_iter().for_each(|bits| note(&mut needed, bits));
        }
    }
    narrowed.rewritten(|cells, number, cell| {
        if number < circuit.inputs.len() || needed[number] > 0 { cells.add(cell) } else { Bits::default() }
    })
}

#[cfg(test)]
mod tests {
    use crate::passes::Pass;

    #[test]
    fn unread_cells_and_top_bits_go() {
        Pass::Prune.turns(
            "c0 = input u4
             c1 = not {c0[3:0]}
             c2 = sum {0*3,c0[3:2]} + {0,c0[3:0]}; is (5*x0)[6:2]
             output {c2[1:0]}",
            "c0 = input u4
             c1 = sum {c0[3:2]} + {c0[1:0]}; is (5*x0)[3:2]; node 2
             output {c1[1:0]}",
        );
    }

    #[test]
    fn an_input_stays_though_nothing_reads_it() {
        Pass::Prune.turns(
            "c0 = input u4
             c1 = input s2
             output {c0[0]}",
            "c0 = input u4
             c1 = input s2
             output {c0[0]}",
        );
    }
}
