//! The delay of each path between registers, by the device's model.

use super::bits::{Bit, Bits, Run, Source};
use super::cell::{Cell, Kind};
use super::circuit::Circuit;
use crate::device::Device;
use std::collections::BTreeMap;

/// What a path is made of in one circuit, in ns.
pub struct Paths {
    /// Once for each path.
    pub ends: f64,
    /// For each bit that a carry passes.
    pub carry: f64,
    /// For each adder, unless more is known of what it reads.
    pub level: f64,
    /// For each cell and each of its operands, from the low end.
    pub entries: Vec<Vec<Vec<PathEntry>>>,
}

/// A run on its way into a cell. A flat cell has one place, which all bits enter and leave by.
#[derive(Clone, Copy)]
pub struct PathEntry {
    pub place: u64,
    /// Its index is a place in the source, not a bit.
    pub run: Run,
    /// From there to the bits that are made in its place.
    pub hop: f64,
}

/// From `place` up, bit i of a chain is ready at `offset + i * carry`, or as a later step says.
#[derive(Clone, Copy)]
struct Arrival {
    place: u64,
    offset: f64,
}

/// For each cell, what the number of its readers adds.
fn loads(circuit: &Circuit, device: &Device, stage_of: impl Fn(usize) -> u32) -> Vec<f64> {
    let mut pins = vec![BTreeMap::<u32, u64>::new(); circuit.cells.len()];
    for (number, reader) in circuit.cells.iter().enumerate().filter(|(_, cell)| cell.places() > 0) {
        let each = if matches!(reader.kind, Kind::Table { .. }) { reader.width } else { 1 };
        // The readers of an extended sign lie side by side, and count as one.
        for (cell, read) in reader.inputs().into_iter().flat_map(|bits| bits.runs()).filter_map(|run| run.reads()) {
            *pins[cell].entry(stage_of(number)).or_default() += each * (read.end - read.start);
        }
    }
    let load = |(pins, cell): (BTreeMap<u32, u64>, &Cell)| {
        device.delays.load * (pins.into_values().max().unwrap_or(0) as f64 / cell.width as f64).sqrt()
    };
    pins.into_iter().zip(&circuit.cells).map(load).collect()
}

fn by_places(circuit: &Circuit, reader: &Cell, run: Run) -> Run {
    let len = if reader.is_flat() { 1 } else { run.len };
    let Some((cell, read)) = run.reads() else { return Run { len, ..run } };
    let place = |index| Bit { cell, index: circuit.cells[cell].sum().map_or(0, |sum| sum.dropped + index) };
    let rises = matches!(run.source, Source::Rising(_)) && !reader.is_flat() && !circuit.cells[cell].is_flat();
    Run { source: if rises { Source::Rising(place(read.start)) } else { Source::Repeated(place(read.end - 1)) }, len }
}

impl Paths {
    pub fn new(circuit: &Circuit, device: &Device) -> Self {
        Self::by_stage(circuit, device, |_| 0)
    }

    /// For a circuit whose registers are still to come. Readers in different stages will read
    /// different registers, and `stage_of` guesses the stage of each.
    pub fn by_stage(circuit: &Circuit, device: &Device, stage_of: impl Fn(usize) -> u32) -> Self {
        let (loads, delays, bulk) = (loads(circuit, device, stage_of), &device.delays, circuit.bulk());
        let level = delays.level(bulk);
        let of_cell = |cell: &Cell| {
            let own = |side: usize| match cell.kind {
                Kind::Dsp(_) => device.dsp.map_or(1.0, |block| [block.multiply_levels, block.add_levels][side]),
                Kind::Gates { .. } => device.levels().gate,
                Kind::Table { .. } => device.levels().table,
                _ if cell.is_ternary() => device.levels().ternary,
                _ => 1.0,
            };
            let of_operand = |(side, bits): (usize, &Bits)| {
                let is_subtracted = cell.sum().is_some_and(|sum| sum.operands[side].negative);
                let inverter = if is_subtracted { delays.inverter } else { 0.0 };
                let hop =
                    |run: Run| own(side) * level + run.reads().map_or(0.0, |(source, _)| loads[source] + inverter);
                let entry = |(place, run)| PathEntry {
                    place: if cell.is_flat() { 0 } else { place },
                    run: by_places(circuit, cell, run),
                    hop: if cell.is_free() { 0.0 } else { hop(run) },
                };
                bits.placed().map(entry).collect()
            };
            cell.inputs().into_iter().filter(|_| cell.places() > 0).enumerate().map(of_operand).collect()
        };
        Self {
            ends: delays.ends(bulk),
            carry: delays.carry,
            level,
            entries: circuit.cells.iter().map(of_cell).collect(),
        }
    }

    /// How much slower the slowest way into a cell is than the quickest can be, in bits of carry.
    pub fn handicap(&self, cell: usize) -> u64 {
        let slowest = self.entries[cell].iter().flatten().map(|entry| entry.hop).fold(0.0, f64::max);
        ((slowest - self.level) / self.carry).ceil() as u64
    }

    /// The longest path of a circuit that has its registers.
    pub fn longest(&self, circuit: &Circuit) -> f64 {
        let (mut longest, mut chains) = (0f64, Vec::<Vec<Arrival>>::new());
        for (cell, entries) in circuit.cells.iter().zip(&self.entries) {
            let mut steps = Vec::new();
            for &PathEntry { place, run, hop } in entries.iter().flatten() {
                let enter = |(after, ready): (u64, f64)| Arrival {
                    place: place + after,
                    offset: ready + hop - (place + after) as f64 * self.carry,
                };
                steps.extend(self.arrivals(&chains, run).into_iter().map(enter));
            }
            steps.sort_by_key(|step| step.place);
            steps.dedup_by(|later, earlier| later.offset <= earlier.offset);
            longest = longest.max(steps.last().map_or(0.0, |top| top.offset + (cell.places() - 1) as f64 * self.carry));
            chains.push(steps);
        }
        self.ends + longest
    }

    /// The bits of a run that come later than a carry from those below would, and when they come.
    fn arrivals(&self, chains: &[Vec<Arrival>], run: Run) -> Vec<(u64, f64)> {
        let Some((cell, read)) = run.reads() else { return Vec::new() };
        let steps = &chains[cell];
        if steps.is_empty() {
            return vec![(0, 0.0)];
        }
        let from = steps.partition_point(|step| step.place <= read.start).saturating_sub(1);
        let arrival = |step: &Arrival| {
            let place = step.place.max(read.start);
            (place - read.start, step.offset + place as f64 * self.carry)
        };
        steps[from..].iter().take_while(|step| step.place < read.end).map(arrival).collect()
    }
}
