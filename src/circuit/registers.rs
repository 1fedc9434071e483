//! Carries each bit from the stage that makes it to the last that reads it, and no further.

use std::collections::BTreeMap;
use std::ops::Range;

use super::bits::Bits;
use super::netlist::{Cell, Cells, Circuit, Kind, Label, union};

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
    let (mut cells, mut holders) = (Cells::default(), Vec::<BTreeMap<u32, Holders>>::new());
    let at_stage = |holders: &[BTreeMap<u32, Holders>], bits: &Bits, stage: u32| {
        bits.rewired(|cell, range| find(&holders[cell][&stage], range))
    };
    for (cell, taps) in circuit.cells.iter().zip(taps) {
        let mut own = BTreeMap::from([(cell.stage, vec![(0..cell.width, cells.0.len())])]);
        cells.add(cell.rewired(|bits| at_stage(&holders, bits, cell.stage)));
        let mut previous = cell.stage;
        for (tap, alive) in still_needed(taps) {
            let step = if tap - previous > LONGEST_SPELLED_OUT { tap - previous } else { 1 };
            for stage in (previous + step..=tap).step_by(step as usize) {
                let hold = |range: &Range<u64>| {
                    let kind = Kind::Register { bits: find(&own[&(stage - step)], range.clone()), cycles: step };
                    cells.add(Cell { kind, width: range.end - range.start, stage, label: label(cell, range, stage) });
                    (range.clone(), cells.0.len() - 1)
                };
                own.insert(stage, alive.iter().map(hold).collect());
            }
            previous = tap;
        }
        holders.push(own);
    }
    let outputs = circuit.outputs.iter().map(|bits| at_stage(&holders, bits, circuit.last_stage));
    Circuit { cells: cells.0, outputs: outputs.collect(), offsets: circuit.offsets.clone(), ..*circuit }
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

fn label(cell: &Cell, range: &Range<u64>, stage: u32) -> Label {
    Label {
        node: cell.label.node,
        multiple: cell.label.multiple.skipping(range.start),
        ends_in_carry: cell.label.ends_in_carry && range.end == cell.width,
        is_inexact: cell.label.is_inexact,
        slice: cell.label.slice,
        delay: stage - cell.stage,
    }
}
