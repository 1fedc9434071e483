//! The cells between the input's register and the outputs', and how a pass rewrites them.

use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use super::bits::{Bits, Run, Source};
use crate::device::Bulk;
use crate::graph::InputFormat;

/// Says that some wires are bits of `factor * x`, from bit `first` up. Those below bit 0 are zeros.
#[derive(Debug, Clone, Default)]
pub struct Multiple {
    pub factor: Arc<BigInt>,
    pub first: i64,
}

impl Multiple {
    pub fn skipping(&self, bits: u64) -> Self {
        Self { factor: self.factor.clone(), first: self.first + bits as i64 }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Operand {
    pub bits: Bits,
    pub negative: bool,
    /// `None` where the bits are not just those of one multiple.
    #[serde(skip)]
    pub multiple: Option<Multiple>,
}

/// One carry chain. Its two or three operands are equally long, and the total wraps at that length.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Sum {
    /// The first is never negative.
    pub operands: Vec<Operand>,
    /// The low bits of the total that only give their carry.
    pub dropped: u64,
}

impl Sum {
    /// Of operands that are no multiples, each with whether it is subtracted. One at least is not.
    pub fn of(operands: impl IntoIterator<Item = (Bits, bool)>, dropped: u64) -> Self {
        let mut operands =
            Vec::from_iter(operands.into_iter().map(|(bits, negative)| Operand { bits, negative, multiple: None }));
        operands.sort_by_key(|operand| operand.negative);
        Self { operands, dropped }
    }

    pub fn subtracts(&self) -> bool {
        self.operands.iter().any(|operand| operand.negative)
    }

    /// If a chain from `start` would at first only copy one operand: where that ends, and which.
    pub fn idle_from(&self, start: u64) -> Option<(u64, usize)> {
        let zeros_end = |operand: &Operand| {
            let &(place, run) = operand.bits.placed_in(start..start + 1).first()?;
            (run.source == Source::Constant(false)).then_some(place + run.len)
        };
        let copying = |copied: usize| {
            let others = self.operands.iter().enumerate().filter(|(place, _)| *place != copied);
            Some((others.map(|(_, other)| zeros_end(other)).min()??, copied))
        };
        (0..self.operands.len()).filter(|&place| !self.operands[place].negative).filter_map(copying).max()
    }

    /// A part of the chain, which starts without a carry.
    pub fn part(&self, range: Range<u64>, dropped: u64) -> Self {
        let part = |operand: &Operand| Operand {
            bits: operand.bits.slice(range.clone()),
            negative: operand.negative,
            multiple: operand.multiple.as_ref().map(|multiple| multiple.skipping(range.start)),
        };
        Self { operands: self.operands.iter().map(part).collect(), dropped }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Gate {
    Not,
    /// The low bit of the sum of two or three bits.
    Parity,
    /// Its high bit.
    Carry,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// The input's register. It is cell 0, and no other is.
    Input,
    Sum(Sum),
    /// A gate for each place of the operands, which are equally long.
    Gates {
        gate: Gate,
        operands: Vec<Bits>,
    },
    /// Bit `a` of each column is its value at the address `a`.
    Table {
        address: Bits,
        columns: Vec<u64>,
    },
    /// Its bits, some clock cycles later.
    Register {
        bits: Bits,
        cycles: u32,
    },
}

/// What a person needs to trace a cell to the graph.
#[derive(Debug, Clone, Default)]
pub struct Label {
    pub node: usize,
    pub multiple: Multiple,
    /// Whether the top bit is a carry for the next slice, and no bit of the multiple.
    pub ends_in_carry: bool,
    /// Whether the bits are only near those of the multiple. No pass may then reason from it.
    pub is_inexact: bool,
    /// For a multiple of only some bits of the input: the lowest of them, and their format.
    pub slice: Option<(u32, InputFormat)>,
    /// The cycles since the bits were made.
    pub delay: u32,
}

impl Label {
    pub fn of(node: usize, factor: &BigInt) -> Self {
        Self { node, multiple: Multiple { factor: Arc::new(factor.clone()), first: 0 }, ..Self::default() }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Cell {
    pub kind: Kind,
    pub width: u64,
    /// The clock cycles from the input's register to this cell's bits.
    pub stage: u32,
    #[serde(skip)]
    pub label: Label,
}

impl Cell {
    pub fn sum(&self) -> Option<&Sum> {
        if let Kind::Sum(sum) = &self.kind { Some(sum) } else { None }
    }

    /// The length of its carry chain.
    pub fn chain(&self) -> u64 {
        self.sum().map_or(0, |sum| sum.dropped + self.width)
    }

    /// Whether it is logic without a chain, all of whose bits are ready at once.
    pub fn is_flat(&self) -> bool {
        matches!(self.kind, Kind::Gates { .. } | Kind::Table { .. })
    }

    pub fn is_inverter(&self) -> bool {
        matches!(self.kind, Kind::Gates { gate: Gate::Not, .. })
    }

    pub fn is_ternary(&self) -> bool {
        self.sum().is_some_and(|sum| sum.operands.len() == 3)
    }

    /// The places that a path may pass within it.
    pub fn places(&self) -> u64 {
        self.chain() + u64::from(self.is_flat())
    }

    pub fn inputs(&self) -> Vec<&Bits> {
        match &self.kind {
            Kind::Input => Vec::new(),
            Kind::Sum(sum) => sum.operands.iter().map(|operand| &operand.bits).collect(),
            Kind::Gates { operands, .. } => operands.iter().collect(),
            Kind::Register { bits, .. } | Kind::Table { address: bits, .. } => vec![bits],
        }
    }

    fn inputs_mut(&mut self) -> Vec<&mut Bits> {
        match &mut self.kind {
            Kind::Input => Vec::new(),
            Kind::Sum(sum) => sum.operands.iter_mut().map(|operand| &mut operand.bits).collect(),
            Kind::Gates { operands, .. } => operands.iter_mut().collect(),
            Kind::Register { bits, .. } | Kind::Table { address: bits, .. } => vec![bits],
        }
    }

    /// The same cell on other wires.
    pub fn rewired(&self, mut rewire: impl FnMut(&Bits) -> Bits) -> Self {
        let mut cell = self.clone();
        cell.inputs_mut().into_iter().for_each(|bits| *bits = rewire(bits));
        cell
    }

    /// The cell that makes only the low `width` bits. The input keeps all of its own.
    pub fn narrowed(self, width: u64) -> Self {
        let kind = match &self.kind {
            Kind::Input => return self,
            Kind::Sum(sum) => Kind::Sum(sum.part(0..sum.dropped + width, sum.dropped)),
            Kind::Gates { gate, operands } => {
                Kind::Gates { gate: *gate, operands: operands.iter().map(|bits| bits.slice(0..width)).collect() }
            }
            Kind::Table { address, columns } => {
                Kind::Table { address: address.clone(), columns: columns[..width as usize].into() }
            }
            Kind::Register { bits, cycles } => Kind::Register { bits: bits.slice(0..width), cycles: *cycles },
        };
        let label = Label { ends_in_carry: self.label.ends_in_carry && width == self.width, ..self.label };
        Self { kind, width, label, ..self }
    }
}

/// A cell reads only cells before it. Until the `registers` pass it may read those of earlier stages.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Circuit {
    pub input: InputFormat,
    pub cells: Vec<Cell>,
    /// What each output's register takes.
    pub outputs: Vec<Bits>,
    /// The stage at which they take it.
    pub last_stage: u32,
    /// For each output, the least and the most that is added to its product before the low bits are dropped.
    #[serde(skip)]
    pub offsets: Vec<[BigInt; 2]>,
}

impl Circuit {
    pub fn chain_bits(&self) -> u64 {
        self.cells.iter().map(Cell::chain).sum()
    }

    /// Gates and table columns. An inverter becomes part of its readers.
    pub fn logic_bits(&self) -> u64 {
        self.cells.iter().filter(|cell| cell.is_flat() && !cell.is_inverter()).map(|cell| cell.width).sum()
    }

    pub fn has_ternary_adders(&self) -> bool {
        self.cells.iter().any(Cell::is_ternary)
    }

    pub fn bulk(&self) -> Bulk {
        Bulk::new(self.chain_bits() + self.logic_bits(), self.input)
    }

    /// For each cell of a circuit without registers, the most chains, gates and tables on a path to its bits.
    pub fn depths(&self) -> Vec<u32> {
        let mut depths = vec![0];
        for cell in &self.cells[1..] {
            let read = cell.inputs().into_iter().flat_map(|bits| bits.runs()).filter_map(|run| run.reads());
            depths.push(u32::from(!cell.is_inverter()) + read.map(|(source, _)| depths[source]).max().unwrap_or(0));
        }
        depths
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

    /// A pass. `replace` gets each cell and its number, already wired to the new cells before it.
    /// It adds the cells that it wants to the list, and returns the wires that stand for the old cell.
    pub fn rewritten(&self, mut replace: impl FnMut(&mut Cells, usize, Cell) -> Bits) -> Self {
        let (mut cells, mut stand_ins) = (Cells::default(), Vec::<Bits>::new());
        for (number, cell) in self.cells.iter().enumerate() {
            let cell = cell.rewired(|bits| bits.rewired(|cell, range| stand_ins[cell].slice(range)));
            stand_ins.push(replace(&mut cells, number, cell));
        }
        let outputs = self.outputs.iter().map(|bits| bits.rewired(|cell, range| stand_ins[cell].slice(range)));
        Self { cells: cells.0, outputs: outputs.collect(), offsets: self.offsets.clone(), ..*self }
    }
}

/// A list of cells that grows.
#[derive(Default)]
pub struct Cells(pub Vec<Cell>);

impl Cells {
    /// Starts with the input's register.
    pub fn of_input(input: InputFormat) -> Self {
        let label = Label::of(0, &BigInt::from(1));
        Self(vec![Cell { kind: Kind::Input, width: input.bits().into(), stage: 0, label }])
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
