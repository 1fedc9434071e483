//! The delay of each path between registers, by the device's model.

use std::collections::BTreeMap;

use super::bits::{Run, Source};
use super::netlist::{Cell, Circuit, Operand, Sum};
use crate::device::Delays;

/// What a path is made of in one circuit, in ns.
pub struct Paths {
    /// Once for each path.
    pub ends: f64,
    /// For each bit that a carry passes.
    pub carry: f64,
    /// For each adder, unless more is known of what it reads.
    pub level: f64,
    inverter: f64,
    /// For each cell, what the number of its readers adds.
    loads: Vec<f64>,
}

/// From `place` up, bit i of a chain is ready at `offset + i * carry`, or as a later step says.
#[derive(Clone, Copy)]
struct Step {
    place: u64,
    offset: f64,
}

impl Paths {
    pub fn new(circuit: &Circuit, delays: &Delays) -> Self {
        Self::by_stage(circuit, delays, |_| 0)
    }

    /// For a circuit whose registers are still to come. Readers in different stages will read
    /// different registers, and `stage_of` guesses the stage of each.
    pub fn by_stage(circuit: &Circuit, delays: &Delays, stage_of: impl Fn(usize) -> u32) -> Self {
        let mut pins = vec![BTreeMap::<u32, u64>::new(); circuit.cells.len()];
        for (reader, sum) in circuit.cells.iter().enumerate().filter_map(|(number, cell)| Some((number, cell.sum()?))) {
            // The readers of an extended sign lie side by side, and count as one.
            for (cell, read) in
                sum.operands.iter().flat_map(|operand| operand.bits.runs()).filter_map(|run| run.reads())
            {
                *pins[cell].entry(stage_of(reader)).or_default() += read.end - read.start;
            }
        }
        let load = |(pins, cell): (BTreeMap<u32, u64>, &Cell)| {
            delays.load * (pins.into_values().max().unwrap_or(0) as f64 / cell.width as f64).sqrt()
        };
        Self {
            ends: delays.ends(circuit.bulk()),
            carry: delays.carry,
            level: delays.level(circuit.bulk()),
            inverter: delays.inverter,
            loads: pins.into_iter().zip(&circuit.cells).map(load).collect(),
        }
    }

    /// From the bits that a run reads to the sum bits in their places.
    pub fn hop(&self, operand: &Operand, run: Run) -> f64 {
        let inverter = if operand.negative { self.inverter } else { 0.0 };
        self.level + run.reads().map_or(0.0, |(cell, _)| self.loads[cell] + inverter)
    }

    /// How much slower the slowest way into a sum is than the quickest can be, in bits of carry.
    pub fn handicap(&self, sum: &Sum) -> u64 {
        let hops =
            sum.operands.iter().flat_map(|operand| operand.bits.runs().iter().map(|&run| self.hop(operand, run)));
        ((hops.fold(0.0, f64::max) - self.level) / self.carry).ceil() as u64
    }

    /// The longest path of a circuit that has its registers.
    pub fn longest(&self, circuit: &Circuit) -> f64 {
        let (mut longest, mut chains) = (0f64, Vec::<Vec<Step>>::new());
        for cell in &circuit.cells {
            let mut steps = Vec::new();
            for operand in cell.sum().into_iter().flat_map(|sum| &sum.operands) {
                for (place, run) in operand.bits.placed() {
                    let hop = self.hop(operand, run);
                    let enter = |(after, ready): (u64, f64)| Step {
                        place: place + after,
                        offset: ready + hop - (place + after) as f64 * self.carry,
                    };
                    steps.extend(self.arrivals(circuit, &chains, run).into_iter().map(enter));
                }
            }
            steps.sort_by_key(|step| step.place);
            steps.dedup_by(|later, earlier| later.offset <= earlier.offset);
            longest = longest.max(steps.last().map_or(0.0, |top| top.offset + (cell.chain() - 1) as f64 * self.carry));
            chains.push(steps);
        }
        self.ends + longest
    }

    /// The bits of a run that come later than a carry from those below would, and when they come.
    fn arrivals(&self, circuit: &Circuit, chains: &[Vec<Step>], run: Run) -> Vec<(u64, f64)> {
        let Some((cell, read)) = run.reads() else { return Vec::new() };
        let Some(sum) = circuit.cells[cell].sum() else { return vec![(0, 0.0)] };
        let (steps, first) = (&chains[cell], sum.dropped + read.start);
        let len = if matches!(run.source, Source::Rising(_)) { run.len } else { 1 };
        let from = steps.partition_point(|step| step.place <= first).saturating_sub(1);
        let arrival = |step: &Step| {
            let place = step.place.max(first);
            (place - first, step.offset + place as f64 * self.carry)
        };
        steps[from..].iter().take_while(|step| step.place < first + len).map(arrival).collect()
    }
}
