//! Builds a circuit step by step from words of known range, as a reducer or a split product needs.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::One;
use shiftadd_spec::{Interval, Spec};

use crate::netlist::{BitField, Bits, Cell, Cells, Circuit, DspProduct, Gate, Kind, Source, Sum, Value};
use crate::passes::SHORTEN_SUMS;

/// It is two's complement if its range has negatives. One with too few bits for that range counts only modulo its width.
#[derive(Debug, Clone, Default)]
pub struct BoundedWord {
    pub bits: Bits,
    pub range: Interval,
    /// For comments.
    pub name: String,
}

impl BoundedWord {
    /// Bits above those that the range needs are dropped, and missing ones are added as `signed` says.
    pub fn new(bits: &Bits, signed: bool, range: Interval, name: &str) -> Self {
        Self { bits: bits.window(signed, 0, 0..range.width()), range, name: name.into() }
    }

    pub fn constant(value: &BigInt) -> Self {
        let range = Interval::point(value.clone());
        let bits = Bits::of_wires((0..range.width()).map(|place| Source::Constant(value.bit(place))));
        Self { bits, range, name: "a constant".into() }
    }

    pub fn width(&self) -> u64 {
        self.range.width()
    }

    /// Extended as far as that needs.
    pub fn window(&self, places: Range<u64>) -> Bits {
        self.bits.window(self.range.has_negatives(), 0, places)
    }

    /// 1 where it is negative.
    pub fn sign(&self) -> Bits {
        self.window(self.width()..self.width() + 1)
    }

    /// Modulo 2^`places`.
    pub fn low(&self, places: u64) -> Self {
        let range = Interval::new(0, (BigInt::one() << places) - 1u8);
        match range.includes(&self.range) {
            true => self.clone(),
            false => {
                Self { bits: self.window(0..places), range, name: format!("{}[{}:0]", self.name, places.max(1) - 1) }
            }
        }
    }

    /// Without its low bits.
    pub fn high(&self, shift: u64) -> Self {
        let (range, name) =
            (&self.range >> shift, if shift > 0 { format!("({} >> {shift})", self.name) } else { self.name.clone() });
        Self { bits: self.window(shift..shift + range.width()), range, name }
    }

    pub fn shifted(&self, shift: u64) -> Self {
        let bits = Bits::constant(false, shift).below(&self.bits);
        Self::new(
            &bits,
            self.range.has_negatives(),
            &self.range << shift as u32,
            &format!("({} << {shift})", self.name),
        )
    }

    /// With these bits below its own.
    pub fn above(&self, low: &Bits) -> Self {
        let range = (&self.range << low.len() as u32) + Interval::new(0, (BigInt::one() << low.len()) - 1u8);
        Self::new(&low.clone().below(&self.bits), self.range.has_negatives(), range, &self.name)
    }
}

pub struct Datapath {
    cells: Cells,
    /// The numbers that wires have taken so far.
    nodes: usize,
    steps: Vec<(usize, Bits)>,
    /// Those that the next steps are for.
    pub outputs: Range<usize>,
}

impl Datapath {
    pub fn new(spec: &Spec) -> Self {
        Self { cells: Cells::of_spec(spec), nodes: spec.inputs.len(), steps: Vec::new(), outputs: 0..0 }
    }

    fn add_cell(&mut self, kind: Kind, width: u64, note: &str) -> Bits {
        if width == 0 {
            return Bits::default();
        }
        let mut cell = Cell::new(kind, self.nodes, BitField::new(Arc::default(), 0, width));
        (cell.label.note, self.nodes) = (Some(note.into()), self.nodes + 1);
        self.cells.add(cell)
    }

    /// The proof takes it as a new variable. Name each word that a later step multiplies, cuts or takes the sign of.
    pub fn named(&mut self, word: BoundedWord) -> BoundedWord {
        self.steps.extend(self.outputs.clone().map(|output| (output, word.bits.clone())));
        word
    }

    /// `first` plus or less `second`, which the caller knows to lie in `range`.
    pub fn sum(
        &mut self,
        first: &BoundedWord,
        subtracts: bool,
        second: &BoundedWord,
        range: Interval,
        name: &str,
    ) -> BoundedWord {
        let width = range.width();
        let sum = Sum::of([(first.window(0..width), false), (second.window(0..width), subtracts)], 0);
        let note = format!("{name} = {} {} {}", first.name, if subtracts { '-' } else { '+' }, second.name);
        BoundedWord { bits: self.add_cell(Kind::Sum(sum), width, &note), range, name: name.into() }
    }

    /// The same where nothing more is known than their ranges.
    pub fn free_sum(&mut self, first: &BoundedWord, subtracts: bool, second: &BoundedWord, name: &str) -> BoundedWord {
        let range = first.range.clone() + if subtracts { -second.range.clone() } else { second.range.clone() };
        self.sum(first, subtracts, second, range, name)
    }

    /// One chain for two or three words, each with whether it is subtracted. One at least is not.
    pub fn sum_of(&mut self, terms: &[(BoundedWord, bool)], name: &str) -> BoundedWord {
        let signed =
            |(word, subtracts): &(BoundedWord, bool)| word.range.times(&if *subtracts { -1 } else { 1 }.into());
        let range: Interval = terms.iter().map(signed).sum();
        let sum = Sum::of(terms.iter().map(|(word, subtracts)| (word.window(0..range.width()), *subtracts)), 0);
        BoundedWord { bits: self.add_cell(Kind::Sum(sum), range.width(), name), range, name: name.into() }
    }

    /// `word * factor + addend`, in one DSP block. Only a `signed` one takes negative numbers.
    pub fn dsp(&mut self, word: &BoundedWord, factor: i32, signed: bool, addend: &BoundedWord) -> BoundedWord {
        let range = word.range.times(&factor.into()) + addend.range.clone();
        let bits = word.window(0..word.width() + u64::from(signed && !word.range.has_negatives()));
        let product = DspProduct { bits, signed, factor, addend: addend.window(0..range.width()) };
        let more = if addend.range.is_zero() { "" } else { ", plus the sum so far" };
        let note = format!("a DSP block: {factor} * {}{more}", word.name);
        BoundedWord { bits: self.add_cell(Kind::Dsp(product), range.width(), &note), range, name: "a block".into() }
    }

    pub fn inverse(&mut self, bit: &Bits) -> Bits {
        match bit.is_zero() {
            true => Bits::constant(true, 1),
            false => self.add_cell(Kind::Gates { gate: Gate::Not, operands: vec![bit.clone()] }, 1, "an inverted sign"),
        }
    }

    /// The first constant where `bit` is 1, and the second where its `inverse` is. That takes only wires.
    pub fn either([bit, inverse]: [&Bits; 2], constants: [&BigInt; 2], name: &str) -> BoundedWord {
        let range = Interval::new(constants[0].min(constants[1]).clone(), constants[0].max(constants[1]).clone());
        let wire = |place: u64| match constants.map(|constant| constant.bit(place)) {
            [true, false] => bit.clone(),
            [false, true] => inverse.clone(),
            [same, _] => Bits::constant(same, 1),
        };
        let bits = (0..range.width()).fold(Bits::default(), |bits, place| bits.below(&wire(place)));
        BoundedWord { bits, range, name: name.into() }
    }

    /// A word for each list of entries, from one table.
    pub fn look_up(&mut self, address: &Bits, lists: &[Vec<BigInt>], name: &str) -> Vec<BoundedWord> {
        let all = u64::MAX >> (64 - (1 << address.len()));
        let column =
            |bit: &dyn Fn(usize) -> bool| (0..1 << address.len()).map(|row| u64::from(bit(row)) << row).sum::<u64>();
        let wires = Vec::from_iter((0..address.len()).map(|place| column(&|row| row >> place & 1 == 1)));
        let (number, mut places, mut columns, mut words) = (self.cells.0.len(), HashMap::new(), Vec::new(), Vec::new());
        for entries in lists {
            let (exact, mut rest) = (hull(entries), entries.clone());
            let (mut bits, mut apart) = (Bits::default(), Interval::default());
            for place in 0..exact.width() {
                let own = column(&|row| entries[row].bit(place));
                let wire = wires.iter().position(|&wire| wire == own).map(|it| address.slice(it as u64..it as u64 + 1));
                // The proof sees no table in a bit of the address, and so bounds that by itself.
                if wire.is_some() || wires.contains(&(own ^ all)) {
                    let weight =
                        BigInt::from(if exact.has_negatives() && place + 1 == exact.width() { -1 } else { 1 }) << place;
                    rest.iter_mut()
                        .enumerate()
                        .filter(|(row, _)| own >> row & 1 == 1)
                        .for_each(|(_, it)| *it -= &weight);
                    apart = apart + Interval::new(0, 1).times(&weight);
                }
                let known = wire.or_else(|| [0, all].contains(&own).then(|| Bits::constant(own != 0, 1)));
                bits = bits.below(&known.unwrap_or_else(|| {
                    let index = *places.entry(own).or_insert_with(|| {
                        columns.push(own);
                        columns.len() as u64 - 1
                    });
                    Bits::of_cell(number, index..index + 1)
                }));
            }
            words.push(BoundedWord::new(&bits, exact.has_negatives(), hull(&rest) + apart, name));
        }
        let width = columns.len() as u64;
        let bits = self.add_cell(Kind::Table { address: address.clone(), columns }, width, name);
        self.named(BoundedWord { bits, ..BoundedWord::default() });
        words
    }

    /// Adds a circuit without registers, with these bits for its inputs, and returns its outputs. `describe` words what a cell makes.
    pub fn include(&mut self, circuit: &Circuit, inputs: &[Bits], describe: impl Fn(&BitField) -> String) -> Vec<Bits> {
        let (mut made, first) = (inputs.to_vec(), self.nodes);
        for cell in &circuit.cells[inputs.len()..] {
            let mut cell = cell.rewired(|bits| bits.rewired(|cell, range| made[cell].slice(range)));
            if let Some(known) = self.same_history(&cell) {
                made.push(known);
                continue;
            }
            let about = if cell.value.exact().is_some() { "" } else { "toward " };
            let own = cell.label.note.take();
            cell.label.note = own.or_else(|| Some(format!("{about}{}", describe(&cell.label.toward)).into()));
            cell.label.node += first.saturating_sub(inputs.len());
            // Its values are in terms of other inputs.
            cell.value = Value::Opaque;
            if let Kind::Sum(sum) = &mut cell.kind {
                sum.operands.iter_mut().for_each(|operand| operand.value = Value::Opaque);
            }
            self.nodes = self.nodes.max(cell.label.node + 1);
            made.push(self.cells.add(cell));
        }
        circuit.outputs.iter().map(|bits| bits.rewired(|cell, range| made[cell].slice(range))).collect()
    }

    /// A filter within a filter shares its line of samples.
    fn same_history(&self, cell: &Cell) -> Option<Bits> {
        let Kind::History(bits) = &cell.kind else { return None };
        let (newer, read) = bits.runs().next()?.reads()?;
        let older = self.cells.0.get(newer + 1).filter(|older| older.is_history() && bits.runs().count() == 1)?;
        let is_same = *older.inputs()[0] == Bits::of_cell(newer, 0..older.width) && read.end <= older.width;
        (is_same && read.end - read.start == cell.width).then(|| Bits::of_cell(newer + 1, read))
    }

    pub fn finish(self, spec: &Spec, results: &[BoundedWord]) -> Circuit {
        let outputs = results.iter().zip(spec.ports()).map(|(word, port)| word.window(0..port.width)).collect();
        let circuit = self.cells.finish(spec.port_inputs(), outputs, vec![Interval::default(); results.len()]);
        let mut circuit = Circuit { steps: self.steps, ..circuit };
        // The operands of a sum may take turns at being zeros.
        loop {
            let shorter = circuit.after(SHORTEN_SUMS);
            if shorter.chain_bits() == circuit.chain_bits() {
                return shorter;
            }
            circuit = shorter;
        }
    }
}

fn hull(values: &[BigInt]) -> Interval {
    let [least, greatest] = [values.iter().min(), values.iter().max()].map(|end| end.cloned().unwrap_or_default());
    Interval { least, greatest }
}
