//! Drops the cells that nothing reads, and the top bits that nothing reads.

use super::bits::Bits;
use super::netlist::Circuit;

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
    narrowed.rewritten(
        |cells, number, cell| {
            if number == 0 || needed[number] > 0 { cells.add(cell) } else { Bits::default() }
        },
    )
}
