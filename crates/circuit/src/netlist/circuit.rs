//! A list of cells, and how a pass rewrites it.

use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigInt;
use shiftadd_spec::{Form, InputFormat, Interval, Spec};

use super::bits::{Bits, Run};
use super::cell::{Cell, Kind};
use super::value::BitField;
use crate::device::Bulk;

/// A cell reads only cells before it. Until the `registers` pass it may read those of earlier stages.
#[derive(Debug, Clone, PartialEq)]
pub struct Circuit {
    /// Those that have a port.
    pub inputs: Vec<InputFormat>,
    pub cells: Vec<Cell>,
    /// What each output's register takes.
    pub outputs: Vec<Bits>,
    /// The stage at which they take it.
    pub last_stage: u32,
    /// For each output, what is added to its result before the low bits are dropped.
    pub offsets: Vec<Interval>,
    /// The words that a reducer passes through, in their order, each with its output. The proof looks for them by their names.
    /// A word's bits may be of several stages.
    pub steps: Vec<(usize, Bits)>,
}

impl Circuit {
    pub fn chain_bits(&self) -> u64 {
        self.cells.iter().map(Cell::chain).sum()
    }

    /// Gates and table columns.
    pub fn logic_bits(&self) -> u64 {
        self.cells
            .iter()
            .filter(|cell| cell.is_flat() && !cell.is_free() && !cell.is_dsp())
            .map(|cell| cell.width)
            .sum()
    }

    pub fn dsps(&self) -> u64 {
        self.cells.iter().filter(|cell| cell.is_dsp()).count() as u64
    }

    pub fn has_ternary_adders(&self) -> bool {
        self.cells.iter().any(Cell::is_ternary)
    }

    pub fn bulk(&self) -> Bulk {
        // Blocks lie in columns, so they spread a circuit out.
        const BITS_OF_A_BLOCK: u64 = 50;
        Bulk::new(self.chain_bits() + self.logic_bits() + BITS_OF_A_BLOCK * self.dsps(), &self.inputs)
    }

    /// Whether one table gives another's address, as in long division.
    pub fn has_chained_tables(&self) -> bool {
        let is_table = |cell: &Cell| matches!(cell.kind, Kind::Table { .. });
        let addresses = self.cells.iter().filter(|cell| is_table(cell)).flat_map(Cell::inputs);
        addresses.flat_map(|bits| bits.runs()).filter_map(Run::reads).any(|(cell, _)| is_table(&self.cells[cell]))
    }

    pub fn has_history(&self) -> bool {
        self.cells.iter().any(Cell::is_history)
    }

    /// Every run that a cell or an output reads, with the stage of the reader.
    pub fn reads(&self) -> impl Iterator<Item = (u32, Run)> {
        let by_cells = self.cells.iter().flat_map(|cell| cell.inputs().into_iter().map(|bits| (cell.stage, bits)));
        let readers = by_cells.chain(self.outputs.iter().map(|bits| (self.last_stage, bits)));
        readers.flat_map(|(stage, bits)| bits.runs().map(move |run| (stage, run)))
    }

    /// For each cell, the bits that something reads, as ascending ranges that don't touch.
    pub fn read_bits(&self) -> Vec<Vec<Range<u64>>> {
        ranges_by_cell(self.cells.len(), self.reads().map(|(_, run)| run))
    }

    /// The same for the readers that are no registers.
    pub fn read_by_logic(&self) -> Vec<Vec<Range<u64>>> {
        let logic = self.cells.iter().filter(|cell| cell.places() > 0);
        ranges_by_cell(self.cells.len(), logic.flat_map(Cell::inputs).flat_map(|bits| bits.runs()))
    }

    /// The bits of ternary adders whose sum feeds logic. It and the bit's saved carry then want one way out of a slice.
    pub fn ternary_bits_into_logic(&self) -> u64 {
        let ternary = self.cells.iter().zip(self.read_by_logic()).filter(|(cell, _)| cell.is_ternary());
        // The top bit saves no carry.
        let below_top = |(cell, read): (&Cell, Vec<Range<u64>>)| {
            read.iter().map(|range| range.end.min(cell.width - 1) - range.start).sum::<u64>()
        };
        ternary.map(below_top).sum()
    }

    /// A pass. `replace` gets each cell and its number, already wired to the new cells before it.
    /// It adds the cells that it wants to the list, and returns the wires that stand for the old cell.
    pub fn rewritten(&self, mut replace: impl FnMut(&mut Cells, usize, Cell) -> Bits) -> Self {
        let (mut cells, mut stand_ins) = (Cells::default(), Vec::<Bits>::new());
        for (number, cell) in self.cells.iter().enumerate() {
            let cell = cell.rewired(|bits| bits.rewired(|cell, range| stand_ins[cell].slice(range)));
            stand_ins.push(replace(&mut cells, number, cell));
        }
        let outputs = self.outputs.iter().map(|bits| bits.rewired(|cell, range| stand_ins[cell].slice(range)));
        Self {
            steps: self.rewired_steps(|cell, range| stand_ins[cell].slice(range)),
            ..self.with_cells(cells, outputs.collect())
        }
    }

    /// A word ends where `lookup` has lost a bit of it.
    pub fn rewired_steps(&self, lookup: impl Fn(usize, Range<u64>) -> Bits) -> Vec<(usize, Bits)> {
        let rewired = |(output, word): &(usize, Bits)| {
            let lost_at = |(place, run): (u64, Run)| {
                let (cell, range) = run.reads()?;
                let left = lookup(cell, range.clone()).len();
                (left < range.end - range.start).then_some(place + left)
            };
            (*output, word.slice(0..word.placed().find_map(lost_at).unwrap_or(word.len())).rewired(&lookup))
        };
        self.steps.iter().map(rewired).collect()
    }

    /// The same function from other cells.
    pub fn with_cells(&self, cells: Cells, outputs: Vec<Bits>) -> Self {
        let (inputs, offsets) = (self.inputs.clone(), self.offsets.clone());
        Self { inputs, cells: cells.0, outputs, last_stage: self.last_stage, offsets, steps: self.steps.clone() }
    }

    /// The format of the one number that a field is a multiple of, and its factor.
    pub fn multiplicand<'a>(&self, field: &'a BitField) -> Option<(InputFormat, &'a BigInt)> {
        let (input, factor) = field.form.single()?;
        Some((field.slice.map_or(*self.inputs.get(input)?, |(_, format)| format), factor))
    }
}

/// A list of cells that grows.
#[derive(Default)]
pub struct Cells(pub Vec<Cell>);

impl Cells {
    /// Starts with the inputs' registers.
    pub fn of_inputs(inputs: &[InputFormat]) -> Self {
        let register = |(input, format): (usize, &InputFormat)| {
            Cell::exact(Kind::Input, input, BitField::new(Arc::new(Form::of(input, 1)), 0, format.bits().into()))
        };
        Self(inputs.iter().enumerate().map(register).collect())
    }

    /// A cell for each of the spec's inputs. A filter's earlier samples are a line of delays.
    pub fn of_spec(spec: &Spec) -> Self {
        let mut cells = Self::of_inputs(&spec.inputs);
        for (age, cell) in cells.0.iter_mut().enumerate().skip(spec.port_inputs().len()) {
            cell.kind = Kind::History(Bits::of_cell(age - 1, 0..cell.width));
        }
        cells
    }

    /// All in stage 0.
    pub fn finish(self, inputs: &[InputFormat], outputs: Vec<Bits>, offsets: Vec<Interval>) -> Circuit {
        Circuit { inputs: inputs.into(), cells: self.0, outputs, last_stage: 0, offsets, steps: Vec::new() }
    }

    /// Returns all bits of the new cell.
    pub fn add(&mut self, cell: Cell) -> Bits {
        let bits = Bits::of_cell(self.0.len(), 0..cell.width);
        self.0.push(cell);
        bits
    }
}

/// For each of `cells` cells, the union of what the runs read of it.
pub fn ranges_by_cell(cells: usize, runs: impl Iterator<Item = Run>) -> Vec<Vec<Range<u64>>> {
    let mut ranges = vec![Vec::new(); cells];
    runs.filter_map(Run::reads).for_each(|(cell, range)| ranges[cell].push(range));
    ranges.into_iter().map(union).collect()
}

/// The same bits as ascending ranges that don't touch.
pub fn union(mut ranges: Vec<Range<u64>>) -> Vec<Range<u64>> {
    ranges.sort_unstable_by_key(|range| range.start);
    let mut joined: Vec<Range<u64>> = Vec::new();
    for range in ranges {
        match joined.last_mut() {
            Some(last) if range.start <= last.end => last.end = last.end.max(range.end),
            _ => joined.push(range),
        }
    }
    joined
}
