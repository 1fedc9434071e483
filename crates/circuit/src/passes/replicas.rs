//! Gives a word that very many adders read a register for every few of them. Else its load takes most of a stage.

use crate::netlist::{Bits, Cell, Cells, Circuit, Gate, Kind};

/// The mean readers of a replica's bit.
const READERS: u64 = 10;

/// The bits that a cell reads of each other one. The readers of an extended sign count as one.
fn pins(reader: &Cell) -> impl Iterator<Item = (usize, u64)> {
    let reads = reader.inputs().into_iter().flat_map(|bits| bits.runs()).filter_map(|run| run.reads());
    reads.map(|(cell, range)| (cell, range.end - range.start))
}

pub fn insert(circuit: &Circuit) -> Circuit {
    let mut all_pins = vec![0; circuit.cells.len()];
    circuit.cells.iter().flat_map(pins).for_each(|(source, bits)| all_pins[source] += bits);
    let room = |source: usize| READERS * circuit.cells[source].width;
    let (mut cells, mut own) = (Cells::default(), Vec::<Bits>::new());
    // For each cell, what its next readers get, and how many pins that has so far.
    let mut latest = Vec::<(Bits, u64)>::new();
    for cell in &circuit.cells {
        for (source, bits) in pins(cell).filter(|&(source, _)| all_pins[source] > 2 * room(source)) {
            if latest[source].1 >= room(source) {
                let (kind, copied) =
                    (Kind::Gates { gate: Gate::Replica, operands: vec![own[source].clone()] }, &circuit.cells[source]);
                latest[source] = (cells.add(copied.piece(kind, 0..copied.width)), 0);
            }
            latest[source].1 += bits;
        }
        let bits = cells.add(cell.rewired(|bits| bits.rewired(|source, range| latest[source].0.slice(range))));
        latest.push((bits.clone(), u64::MAX));
        own.push(bits);
    }
    let renumbered = |cell: usize, range| own[cell].slice(range);
    let outputs = circuit.outputs.iter().map(|bits| bits.rewired(renumbered)).collect();
    Circuit { steps: circuit.rewired_steps(renumbered), ..circuit.with_cells(cells, outputs) }
}

#[cfg(test)]
mod tests {
    use crate::netlist::Circuit;
    use crate::passes::Pass;

    #[test]
    fn only_a_word_with_many_readers_gets_replicas() {
        let replicas = |readers: usize| {
            let sums = (1..=readers).map(|cell| format!("c{cell} = sum {{c0[3:0]}} + {{c{}[3:0]}}\n", cell - 1));
            let text = format!("c0 = input u4\n{}output {{c{readers}[3:0]}}", String::from_iter(sums));
            text.parse::<Circuit>().unwrap().after(&[Pass::Replicate]).cells.iter().filter(|it| it.is_replica()).count()
        };
        assert_eq!([19, 29].map(replicas), [0, 3]);
    }
}
