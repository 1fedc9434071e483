//! Gives every few bits of each chain a stage, so that no path is too long and the registers are fewest.

use super::program::DifferenceProgram;
use super::slices::{Schedule, Slice};
use crate::netlist::{Cell, Circuit, Kind, PathEntry, Paths, Source, Sum};
use crate::request::{Budget, Clock};
use std::collections::BTreeMap;

/// An atom is the bits of a chain that get their stage together. It is a multiple of this long.
const SHORTEST_ATOM: u64 = 4;
/// Atoms grow with the circuit, to keep to about this many.
const ATOMS: u64 = 5000;
/// A slice has a bit for its carry in and one for its carry out.
pub const CARRY_BITS: u64 = 2;
/// The variable of the inputs' stage.
const INPUT: usize = 0;

/// From bit `top` of a chain, or any below, to the end of a path: `offset - bit * carry`.
#[derive(Clone, Copy)]
struct Tail {
    top: u64,
    offset: f64,
}

/// The linear program whose variables are the atoms' stages.
pub struct Stages<'a> {
    circuit: &'a Circuit,
    paths: &'a Paths,
    clock: Clock,
    /// What the adders of one stage may take.
    allowed: f64,
    atom: u64,
    /// The variable of each cell's first atom.
    firsts: Vec<usize>,
    /// The variable of the outputs' stage.
    last: usize,
    program: DifferenceProgram,
}

/// Only a chain can be cut by a register. A ternary one with one subtraction hands on a 1 where its sum is 0.
fn is_one_atom(cell: &Cell, clock: Clock) -> bool {
    let is_biased = |sum: &Sum| cell.is_ternary() && sum.operands.iter().filter(|it| it.negative).count() == 1;
    cell.sum().is_none_or(|sum| clock.rests_at_zero && is_biased(sum))
}

/// The bits above its own that a slice of this cell reads.
fn lead(cell: &Cell) -> u64 {
    cell.is_ternary().into()
}

impl<'a> Stages<'a> {
    /// `None` where no schedule keeps to the period within the clock's stages.
    pub fn new(circuit: &'a Circuit, paths: &'a Paths, period: f64, clock: Clock) -> Option<Self> {
        let allowed = period - paths.ends - CARRY_BITS as f64 * paths.carry;
        let handicap = (0..circuit.cells.len()).map(|cell| paths.handicap(cell)).max();
        let fitting = (((allowed - paths.level) / paths.carry) as u64).saturating_sub(handicap.unwrap_or(0));
        let atom = ((circuit.chain_bits() / ATOMS).min(fitting / 2) / SHORTEST_ATOM).max(1) * SHORTEST_ATOM;
        let mut program = DifferenceProgram::default();
        let mut firsts = vec![program.variable(); circuit.inputs.len()];
        for cell in &circuit.cells[circuit.inputs.len()..] {
            let atoms = if is_one_atom(cell, clock) { 1 } else { cell.chain().div_ceil(atom).max(1) };
            firsts.extend((0..atoms).map(|_| program.variable()).min());
        }
        let mut stages = Self { circuit, paths, clock, allowed, atom, firsts, last: program.variable(), program };
        stages.program.require(INPUT, stages.last, 0);
        clock.most_stages.into_iter().for_each(|most| stages.program.require(stages.last, INPUT, -(most as i32)));
        for cell in circuit.inputs.len()..circuit.cells.len() {
            stages.follow_operands(cell);
            stages.limit_paths(cell)?;
        }
        (period >= paths.ends && stages.program.earliest().is_some()).then_some(stages)
    }

    pub fn cheapest(mut self, budget: &Budget) -> Option<Schedule> {
        if !budget.is_overdue() {
            self.charge_registers();
        }
        let stages = std::mem::take(&mut self.program).cheapest(budget)?;
        let slices_of = |cell: usize| {
            let (mut slices, places) = (Vec::<Slice>::new(), self.places(cell));
            for start in (0..places).step_by(self.atom as usize) {
                let (end, stage) = (places.min(start + self.atom), stages[self.at(cell, start)] as u32);
                match slices.last_mut() {
                    Some(last) if last.stage == stage => last.range.end = end,
                    _ => slices.push(Slice { range: start..end, stage }),
                }
            }
            slices
        };
        let slices = (0..self.circuit.cells.len()).map(slices_of).collect();
        Some(Schedule { slices, last_stage: stages[self.last] as u32 })
    }

    /// The variable of a place in a cell's chain.
    fn at(&self, cell: usize, place: u64) -> usize {
        self.firsts[cell]
            + if is_one_atom(&self.circuit.cells[cell], self.clock) { 0 } else { (place / self.atom) as usize }
    }

    /// No path passes a filter's history, but it has a stage too.
    fn places(&self, cell: usize) -> u64 {
        self.circuit.cells[cell].places() + u64::from(self.circuit.cells[cell].is_history())
    }

    fn dropped(&self, cell: usize) -> u64 {
        self.circuit.cells[cell].sum().map_or(0, |sum| sum.dropped)
    }

    /// No atom comes before the one below it, or before a bit that it reads, or after the outputs.
    fn follow_operands(&mut self, cell: usize) {
        let (first, top) = (self.firsts[cell], self.at(cell, self.places(cell) - 1));
        self.program.require(INPUT, first, 0);
        self.program.require(top, self.last, 0);
        let lead = lead(&self.circuit.cells[cell]);
        for lower in first..top {
            self.program.require(lower, lower + 1, 0);
            self.program.charge(lower, lower + 1, (1 + CARRY_BITS) << lead);
        }
        if let Kind::History(bits) = &self.circuit.cells[cell].kind {
            for (source, read) in bits.runs().filter_map(|run| run.reads()) {
                self.program.require(self.at(source, self.dropped(source) + read.end - 1), first, 0);
            }
        }
        for &PathEntry { place, run, .. } in self.paths.entries[cell].iter().flatten() {
            let Some((source, read)) = run.reads().filter(|(source, _)| *source >= self.circuit.inputs.len()) else {
                continue;
            };
            let wait = self.circuit.cells[source].is_replica().into();
            for atom in place.saturating_sub(lead) / self.atom..=(place + read.end - read.start - 1) / self.atom {
                let highest = (read.start + (atom + 1) * self.atom + lead - place).min(read.end) - 1;
                self.program.require(self.at(source, highest), self.at(cell, atom * self.atom), wait);
            }
        }
    }

    /// Puts a register on each path into this cell that is too long. `None` where one atom is.
    fn limit_paths(&mut self, cell: usize) -> Option<()> {
        let chain = self.circuit.cells[cell].places();
        let mut known = BTreeMap::new();
        for start in (0..chain).step_by(self.atom as usize) {
            let (end, top) = (self.at(cell, start), chain.min(start + self.atom + lead(&self.circuit.cells[cell])) - 1);
            for (source, too_far) in self.too_far_from(cell, top) {
                if too_far >= end {
                    return None;
                }
                // A bound on a lower atom holds for this one too.
                if known.get(&source).is_none_or(|&earlier| earlier < too_far) {
                    known.insert(source, too_far);
                    self.program.require(too_far, end, 1);
                }
            }
        }
        Some(())
    }

    /// For each cell, its highest atom from which the path to bit `top` of `cell` is too long.
    fn too_far_from(&self, cell: usize, top: u64) -> BTreeMap<usize, usize> {
        let carry = self.paths.carry;
        let mut open = BTreeMap::from([(cell, vec![Tail { top, offset: top as f64 * carry }])]);
        let mut too_far = BTreeMap::new();
        while let Some((cell, mut tails)) = open.pop_last() {
            tails.sort_by(|a, b| b.top.cmp(&a.top).then(b.offset.total_cmp(&a.offset)));
            tails.dedup_by(|lower, higher| lower.offset <= higher.offset);
            let operands = self.paths.entries[cell].iter();
            for (operand, tail) in operands.flat_map(|operand| tails.iter().map(move |tail| (operand, tail))) {
                for &PathEntry { place, run, hop } in operand.iter().take_while(|entry| entry.place <= tail.top) {
                    let (offset, end) = (tail.offset + hop, (place + run.len).min(tail.top + 1));
                    let first_fitting = (((offset - self.allowed) / carry).ceil() as u64).clamp(place, end);
                    if first_fitting > place {
                        let highest = too_far.entry(cell).or_default();
                        *highest = self.at(cell, first_fitting - 1).max(*highest);
                    }
                    // The place in the source that the longest path leaves it by, and where that enters.
                    let (bit, top, entry) = match run.source {
                        Source::Rising(bit) => (bit, bit.index + end - 1 - place, end - 1),
                        Source::Repeated(bit) => (bit, bit.index, first_fitting),
                        Source::Constant(_) => continue,
                    };
                    if first_fitting < end && bit.cell >= self.circuit.inputs.len() {
                        let offset = offset + (top as f64 - entry as f64) * carry;
                        open.entry(bit.cell).or_default().push(Tail { top, offset });
                    }
                }
            }
        }
        too_far
    }

    /// Each bit costs a register for each stage from its own to that of its last reader.
    fn charge_registers(&mut self) {
        self.program.charge(INPUT, self.last, 1);
        for ((source, readers), bits) in self.readers() {
            let last_reader = match readers[..] {
                [only] => only,
                _ => {
                    let latest = self.program.variable();
                    readers.iter().for_each(|&reader| self.program.require(reader, latest, 0));
                    latest
                }
            };
            self.program.charge(source, last_reader, bits);
        }
    }

    /// How many bits each atom makes for each set of readers. Bits are told apart by quarters of an atom.
    fn readers(&self) -> BTreeMap<(usize, Vec<usize>), u64> {
        let (cells, grain) = (&self.circuit.cells, self.atom / SHORTEST_ATOM);
        let grains = |cell: usize| (self.dropped(cell) + cells[cell].width).div_ceil(grain) as usize;
        let mut readers: Vec<_> = (0..cells.len()).map(|cell| vec![BTreeMap::new(); grains(cell)]).collect();
        let by_cells = cells
            .iter()
            .enumerate()
            .flat_map(|(number, cell)| cell.inputs().into_iter().map(move |bits| (Some(number), bits)));
        for (reader, bits) in by_cells.chain(self.circuit.outputs.iter().map(|bits| (None, bits))) {
            for (place, run) in bits.placed() {
                let Some((source, read)) = run.reads() else { continue };
                let [start, end] = [read.start, read.end].map(|index| self.dropped(source) + index);
                for number in start / grain..end.div_ceil(grain) {
                    let highest = place + run.len - 1 - end.saturating_sub((number + 1) * grain);
                    let latest: &mut usize = readers[source][number as usize].entry(reader).or_default();
                    *latest = reader.map_or(self.last, |cell| self.at(cell, highest)).max(*latest);
                }
            }
        }
        let mut counts = BTreeMap::new();
        for (source, grains) in readers.into_iter().enumerate() {
            for (number, readers) in grains.into_iter().enumerate().filter(|(_, readers)| !readers.is_empty()) {
                let readers =
                    if readers.contains_key(&None) { vec![self.last] } else { readers.into_values().collect() };
                *counts.entry((self.at(source, number as u64 * grain), readers)).or_default() += grain;
            }
        }
        counts
    }
}
