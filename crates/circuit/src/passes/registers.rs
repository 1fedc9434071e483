//! Carries each bit from the stage that makes it to the last that reads it, and no further.

use crate::netlist::{Bits, Cell, Cells, Circuit, Kind, union};
use std::collections::BTreeMap;
use std::ops::Range;

/// A longer wait without a reader is one shift register, which keeps the text short.
const LONGEST_SPELLED_OUT: u32 = 4;

/// The cells that hold the bits of one old cell at one stage, each with the bits that it holds.
type Holders = Vec<(Range<u64>, usize)>;

fn find(holders: &Holders, range: Range<u64>) -> Bits {
    let (held, cell) = &holders[holders.partition_point(|(held, _)| held.end < range.end)];
    Bits::of_cell(*cell, range.start - held.start..range.end - held.start)
}

pub fn insert(circuit: &Circuit) -> Circuit {
    let mut taps = vec![BTreeMap::<u32, Vec<Range<u64>>>::new(); circuit.cells.len()];
    for (stage, (cell, range)) in circuit.reads().filter_map(|(stage, run)| Some((stage, run.reads()?))) {
        if stage > circuit.cells[cell].stage {
            taps[cell].entry(stage).or_default().push(range);
        }
    }
    let (mut cells, mut holders) = (Cells::of_inputs(&circuit.inputs), Vec::<BTreeMap<u32, Holders>>::new());
    let at_stage = |holders: &[BTreeMap<u32, Holders>], bits: &Bits, stage: u32| {
        bits.rewired(|cell, range| find(&holders[cell][&stage], range))
    };
    for (mut number, (cell, taps)) in circuit.cells.iter().zip(taps).enumerate() {
        if number >= circuit.inputs.len() {
            number = cells.0.len();
            cells.add(cell.rewired(|bits| at_stage(&holders, bits, cell.stage)));
        }
        let mut own = BTreeMap::from([(cell.stage, vec![(0..cell.width, number)])]);
        let mut previous = cell.stage;
        for (tap, alive) in still_needed(taps) {
            let step = if tap - previous > LONGEST_SPELLED_OUT { tap - previous } else { 1 };
            for stage in (previous + step..=tap).step_by(step as usize) {
                let hold = |range: &Range<u64>| {
                    let kind = Kind::Register { bits: find(&own[&(stage - step)], range.clone()), cycles: step };
                    let mut register = Cell { stage, ..cell.piece(kind, range.clone()) };
                    register.label.delay = stage - cell.stage;
                    cells.add(register);
                    (range.clone(), cells.0.len() - 1)
                };
                own.insert(stage, alive.iter().map(hold).collect());
            }
            previous = tap;
        }
        holders.push(own);
    }
    let outputs = circuit.outputs.iter().map(|bits| at_stage(&holders, bits, circuit.last_stage));
    let steps = circuit.rewired_steps(|cell, range| find(&holders[cell][&circuit.cells[cell].stage], range));
    Circuit { steps, ..circuit.with_cells(cells, outputs.collect()) }
}

/// For each stage with a reader, the bits that are read then or later.
fn still_needed(mut taps: BTreeMap<u32, Vec<Range<u64>>>) -> BTreeMap<u32, Vec<Range<u64>>> {
    let mut later = Vec::new();
    for read in taps.values_mut().rev() {
        later = union([later, std::mem::take(read)].concat());
        read.clone_from(&later);
    }
    taps
}

#[cfg(test)]
mod tests {
    use crate::passes::Pass;

    #[test]
    fn only_bits_that_are_still_read_are_held() {
        Pass::InsertRegisters.turns(
            "c0 = input u4
             c1 = not {c0[3:0]}; stage 1
             c2 = parity {c1[0]} {c0[3]}; stage 2
             output {c2[0]}; stage 2",
            "c0 = input u4
             c1 = delay {c0[3:0]} 1; stage 1; is (1*x0)[3:0]; node 0; age 1
             c2 = delay {c1[3]} 1; stage 2; is (1*x0)[3:3]; node 0; age 2
             c3 = not {c1[3:0]}; stage 1; node 1
             c4 = delay {c3[0]} 1; stage 2; node 1; age 1
             c5 = parity {c4[0]} {c2[0]}; stage 2; node 2
             output {c5[0]}; stage 2",
        );
    }

    #[test]
    fn a_long_wait_is_one_cell_after_all_inputs() {
        Pass::InsertRegisters.turns(
            "c0 = input u2
             c1 = input u1
             output {c0[1:0]}; stage 9",
            "c0 = input u2
             c1 = input u1
             c2 = delay {c0[1:0]} 9; stage 9; is (1*x0)[1:0]; node 0; age 9
             output {c2[1:0]}; stage 9",
        );
    }
}
