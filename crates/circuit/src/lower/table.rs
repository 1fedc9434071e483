//! Products by table: each slice of the input looks up its own, and a tree of adders sums them.
//!
//! Only the top slice's table is signed. Under a negative factor the others hold magnitudes, and are subtracted.

use super::bias::centred;
use crate::netlist::{Bit, BitField, Bits, Cell, Cells, Circuit, Kind, Source, Sum};
use crate::request::{Adders, Request};
use num_bigint::BigInt;
use num_traits::Signed;
use shiftadd_spec::{Form, InputFormat, Interval, Result, Spec};
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

#[derive(Debug, Clone, Copy)]
pub struct Tables {
    /// The most bits of a slice.
    pub inputs: u32,
    /// The most operands of an adder.
    pub arity: usize,
    /// Of a graph, whose nodes they replace.
    pub levels: u32,
}

/// One product to look up.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Wanted {
    node: usize,
    factor: BigInt,
    width: u64,
    /// Each table leaves out the bits below this one.
    lowest: u64,
    bias: BigInt,
}

impl Wanted {
    pub fn exact(node: usize, factor: &BigInt, input: InputFormat) -> Self {
        Self { node, factor: factor.clone(), width: input.product_width(factor), lowest: 0, bias: BigInt::ZERO }
    }

    /// What each address of a slice adds to the product.
    fn shares(&self, slice: &Range<u32>, input: InputFormat) -> Vec<BigInt> {
        let size = 1i64 << slice.len();
        let is_negative = |address| input.is_signed() && slice.end == input.bits() && 2 * address >= size;
        let share = |address| (&self.factor * (address - if is_negative(address) { size } else { 0 })) << slice.start;
        (0..size).map(share).collect()
    }

    fn is_subtracted(&self, slice: &Range<u32>, input: InputFormat) -> bool {
        self.factor.is_negative() && slice.end < input.bits()
    }

    /// The table of a slice, before any bias.
    fn entries(&self, slice: &Range<u32>, input: InputFormat) -> Vec<BigInt> {
        let held = |share: BigInt| if self.is_subtracted(slice, input) { -share } else { share };
        self.shares(slice, input).into_iter().map(|share| (held(share) >> self.lowest) << self.lowest).collect()
    }

    /// How far the tables together may exceed the product.
    fn error(&self, slices: &[Range<u32>], input: InputFormat) -> Interval {
        let of_slice = |slice: &Range<u32>| {
            let excess = |(entry, share): (BigInt, BigInt)| {
                if self.is_subtracted(slice, input) { -entry - share } else { entry - share }
            };
            let mut errors =
                Vec::from_iter(self.entries(slice, input).into_iter().zip(self.shares(slice, input)).map(excess));
            errors.sort_unstable();
            Interval::new(errors[0].clone(), errors[errors.len() - 1].clone())
        };
        slices.iter().map(of_slice).sum()
    }
}

/// The product of some neighbouring slices, at its place in the whole.
struct SliceProduct {
    bits: Bits,
    slice: Range<u32>,
}

impl Tables {
    /// One for each width of a slice that the device suits, the narrowest first.
    pub fn all(request: &Request) -> impl Iterator<Item = Self> + use<> {
        let is_ternary = request.style.adders == Adders::Ternary && request.device.has_ternary_adders();
        let (arity, levels) = (2 + usize::from(is_ternary), request.style.table_levels);
        request.device.table_inputs().map(move |inputs| Self { inputs, arity, levels })
    }

    fn slices(self, input: InputFormat) -> Vec<Range<u32>> {
        let count = input.bits().div_ceil(self.inputs);
        (0..count).map(|slice| slice * input.bits() / count..(slice + 1) * input.bits() / count).collect()
    }

    /// The circuit of all products. Its tables leave out as many low bits as the rounding allows.
    pub fn circuit(self, spec: &Spec) -> Result<Circuit> {
        let ((input, constants), low) = (spec.scalar()?, spec.output.low());
        let (slices, mut cells, is_plain) = (self.slices(input), Cells::of_inputs(&spec.inputs), spec.is_plain());
        let (mut wanted, mut numbers, mut taken, mut offsets) = (Vec::new(), HashMap::new(), Vec::new(), Vec::new());
        for (constant, form) in constants.iter().zip(&spec.forms) {
            // Whole products that differ in a shift share their adders.
            let shift = constant.trailing_zeros().filter(|_| is_plain).unwrap_or(0);
            let end = low + spec.port(form).width;
            let exact = Wanted { width: end - shift, ..Wanted::exact(0, &(constant >> shift), input) };
            let fitted = |lowest: u64| {
                let trimmed = Wanted { lowest, ..exact.clone() };
                let (bias, offset) = centred(trimmed.error(&slices, input), &form.linear(), form, spec)?;
                Some((Wanted { bias, ..trimmed }, offset))
            };
            let (own, offset) = (0..=spec.output.offsets().length().bits())
                .rev()
                .find_map(fitted)
                .unwrap_or((exact, Default::default()));
            let number = *numbers.entry(own.clone()).or_insert_with(|| {
                wanted.push(Wanted { node: wanted.len() + 1, ..own });
                wanted.len() - 1
            });
            taken.push((number, shift, low..end));
            offsets.push(offset);
        }
        let words = self.look_up(&mut cells, input, &wanted);
        let outputs = taken.into_iter().map(|(number, shift, kept)| words[number].window(false, shift, kept)).collect();
        Ok(cells.finish(&spec.inputs, outputs, offsets))
    }

    /// The bits of each product. Their chains still start at bit 0.
    pub(super) fn look_up(self, cells: &mut Cells, input: InputFormat, wanted: &[Wanted]) -> Vec<Bits> {
        let mut pieces: Vec<Vec<SliceProduct>> = wanted.iter().map(|_| Vec::new()).collect();
        for slice in self.slices(input) {
            let mut columns = TableColumns::new(cells.0.len(), &slice);
            for (wanted, pieces) in wanted.iter().zip(&mut pieces) {
                let mut entries = wanted.entries(&slice, input);
                let mut width = entries.iter().map(BigInt::bits).max().unwrap_or(0).min(wanted.width);
                if slice.end == input.bits() {
                    entries.iter_mut().for_each(|entry| *entry += &wanted.bias);
                    width = wanted.width;
                }
                pieces.push(SliceProduct { bits: columns.of(&entries, width), slice: slice.clone() });
            }
            let (address, width) = (Bits::of_cell(0, slice.start.into()..slice.end.into()), columns.made.len() as u64);
            let kind = Kind::Table { address, columns: columns.made };
            cells.0.extend((width > 0).then(|| Cell::new(kind, 0, BitField::new(Arc::default(), 0, width))));
        }
        wanted.iter().zip(pieces).map(|(wanted, pieces)| self.add_up(cells, input, wanted, &pieces)).collect()
    }

    fn add_up(self, cells: &mut Cells, input: InputFormat, wanted: &Wanted, pieces: &[SliceProduct]) -> Bits {
        if let [only] = pieces {
            return only.bits.clone();
        }
        let slice = pieces[0].slice.start..pieces[pieces.len() - 1].slice.end;
        let is_top = slice.end == input.bits();
        let group = self.arity.pow((pieces.len() - 1).ilog(self.arity)).min(pieces.len().div_ceil(2));
        let operand = |group: &[SliceProduct]| {
            let is_subtracted = is_top && wanted.is_subtracted(&group[group.len() - 1].slice, input);
            (self.add_up(cells, input, wanted, group), is_subtracted)
        };
        let operands: Vec<_> = pieces.chunks(group).map(operand).collect();
        // With room for whatever the operands' bits may be, a proof needs to know nothing of their values.
        let largest: BigInt = operands.iter().map(|(bits, _)| (BigInt::from(1) << bits.len()) - 1u8).sum();
        let width = largest.bits().min(wanted.width);
        if width == 0 {
            return Bits::default();
        }
        let format = InputFormat::new(slice.len() as u32, is_top && input.is_signed()).unwrap_or(input);
        let form = Arc::new(Form::of(0, if is_top { wanted.factor.clone() } else { wanted.factor.abs() }));
        let field =
            BitField { slice: Some((slice.start, format)), ..BitField::new(form, -i64::from(slice.start), width) };
        let operands = operands.into_iter().map(|(bits, negative)| (bits.window(false, 0, 0..width), negative));
        let (kind, is_exact) = (Kind::Sum(Sum::of(operands, 0)), wanted.lowest == 0 && wanted.bias == BigInt::ZERO);
        cells.add(if is_exact { Cell::exact(kind, wanted.node, field) } else { Cell::new(kind, wanted.node, field) })
    }
}

/// The columns of one slice's table. Each function of the address is made once.
struct TableColumns {
    cell: usize,
    made: Vec<u64>,
    known: HashMap<u64, Source>,
}

fn column(size: usize, bit: impl Fn(usize) -> bool) -> u64 {
    (0..size).map(|address| u64::from(bit(address)) << address).sum()
}

impl TableColumns {
    fn new(cell: usize, slice: &Range<u32>) -> Self {
        let size = 1 << slice.len();
        let constants = [false, true].map(|one| (column(size, |_| one), Source::Constant(one)));
        let input = |index: u32| Source::Rising(Bit { cell: 0, index: index.into() });
        let wires = slice
            .clone()
            .map(|index| (column(size, |address| address >> (index - slice.start) & 1 == 1), input(index)));
        Self { cell, made: Vec::new(), known: constants.into_iter().chain(wires).collect() }
    }

    fn of(&mut self, entries: &[BigInt], width: u64) -> Bits {
        Bits::of_wires((0..width).map(|place| {
            *self.known.entry(column(entries.len(), |address| entries[address].bit(place))).or_insert_with_key(
                |column| {
                    self.made.push(*column);
                    Source::Rising(Bit { cell: self.cell, index: self.made.len() as u64 - 1 })
                },
            )
        }))
    }
}
