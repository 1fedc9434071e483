//! A job cut to the size of DSP blocks: its inputs in slices, and its constants in pieces.

use std::collections::{HashMap, HashSet};

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};
use shiftadd_circuit::device::DspBlock;
use shiftadd_spec::{Form, Interval, Spec};

/// Synthesis builds a narrower product from LUTs.
const NARROWEST_PRODUCT: u64 = 11;
/// A rounding that allows less error than this is built exactly.
const LEAST_SPENT_ERROR: u64 = 64;

/// An input, or the sum or the difference of two whose constants differ at most in sign.
pub struct Multiplicand {
    /// Its factors are 1, and for the second perhaps -1.
    pub form: Form,
    pub range: Interval,
    /// The lowest bit of each slice, and then its width.
    pub cuts: Vec<u64>,
}

/// `value * 2^shift`, of one constant.
pub struct ConstantPiece {
    pub output: usize,
    pub multiplicand: usize,
    pub value: i32,
    pub shift: u64,
    /// Synthesis merges equal products, and then packs the adder of neither.
    pub is_repeated: bool,
}

/// Each pair of a piece and a slice is a tile, which one block multiplies.
pub struct Tiling<'a> {
    pub spec: &'a Spec,
    pub block: DspBlock,
    pub is_signed: bool,
    pub multiplicands: Vec<Multiplicand>,
    /// Output by output, and in each constant from the top down.
    pub pieces: Vec<ConstantPiece>,
    /// For each output: tiles that stay below this bit fit into half of the error that its rounding allows.
    pub negligible_bits: Vec<u64>,
}

/// The error that tiles and adders may spend between them.
pub fn spendable_error(spec: &Spec) -> Option<BigInt> {
    Some(spec.output.offsets().length()).filter(|length| *length >= LEAST_SPENT_ERROR.into())
}

impl<'a> Tiling<'a> {
    /// The inputs go to this one of the block's ports.
    pub fn new(spec: &'a Spec, block: DspBlock, input_port: usize) -> Self {
        let (forms, constants) = products(spec);
        let ranges = Vec::from_iter(forms.iter().map(|form| spec.range(form)));
        let is_signed = !block.takes_unsigned || ranges.iter().any(Interval::has_negatives);
        let multiplicand = |(form, range): (Form, Interval)| {
            let (step, sign) = (block.ports[input_port] - u64::from(is_signed), u64::from(range.has_negatives()));
            let starts = (0..(range.width() - sign).max(1)).step_by(step as usize);
            Multiplicand { cuts: starts.chain([range.width()]).collect(), form, range }
        };
        let multiplicands = Vec::from_iter(forms.into_iter().zip(ranges).map(multiplicand));
        let (mut pieces, mut seen, mut tiles) = (Vec::new(), HashSet::new(), vec![0; spec.forms.len()]);
        for (output, multiplicand, constant) in constants {
            let is_taken = |value| block.adder_bits > 0 && seen.contains(&(multiplicand, value));
            for (value, shift) in cut(constant, block.ports[1 - input_port], is_signed, is_taken) {
                let is_repeated = !seen.insert((multiplicand, value));
                pieces.push(ConstantPiece { output, multiplicand, value, shift, is_repeated });
                tiles[output] += multiplicands[multiplicand].slices() as u64;
            }
        }
        let error = spendable_error(spec).unwrap_or_default();
        let negligible = |tiles: u64| (&error / (2 * tiles).max(1)).bits().saturating_sub(1);
        let negligible_bits = tiles.into_iter().map(negligible).collect();
        Self { spec, block, is_signed, multiplicands, pieces, negligible_bits }
    }

    /// The places of the result that a tile's product spans.
    pub fn span(&self, piece: &ConstantPiece, slice: usize) -> std::ops::Range<u64> {
        let cuts = &self.multiplicands[piece.multiplicand].cuts;
        piece.shift + cuts[slice]..piece.shift + cuts[slice + 1] + piece.bits()
    }

    pub fn is_negligible(&self, piece: &ConstantPiece, slice: usize) -> bool {
        self.span(piece, slice).end <= self.negligible_bits[piece.output]
    }

    /// Whether any kept bit needs it.
    pub fn is_needed(&self, piece: &ConstantPiece, slice: usize) -> bool {
        !self.is_negligible(piece, slice)
            && self.spec.output.end().is_none_or(|end| self.span(piece, slice).start < end)
    }

    /// Whether a block can take it. Else it is a few shifts.
    pub fn fills_a_block(&self, piece: &ConstantPiece, slice: usize) -> bool {
        let (span, cuts) = (self.span(piece, slice), &self.multiplicands[piece.multiplicand].cuts);
        let end = self.spec.output.end().map_or(span.end, |end| end.min(span.end));
        piece.value.abs() > 1 && cuts[slice + 1] - cuts[slice] > 1 && end >= span.start + NARROWEST_PRODUCT
    }
}

impl Multiplicand {
    pub fn slices(&self) -> usize {
        self.cuts.len() - 1
    }
}

impl ConstantPiece {
    fn bits(&self) -> u64 {
        (self.value.unsigned_abs().ilog2() + 1).into()
    }
}

/// The multiplicands, and each constant with its output and its multiplicand.
fn products(spec: &Spec) -> (Vec<Form>, Vec<(usize, usize, BigInt)>) {
    let [row] = &spec.forms[..] else {
        let rows = spec.forms.iter().enumerate();
        let entries =
            rows.flat_map(|(output, form)| form.factors().iter().map(move |(at, it)| (output, *at, it.clone())));
        return ((0..spec.inputs.len()).map(|input| Form::of(input, 1)).collect(), entries.collect());
    };
    let (mut forms, mut constants, mut unpaired) = (Vec::<Form>::new(), Vec::<(_, _, BigInt)>::new(), HashMap::new());
    for (input, factor) in row.factors() {
        if let Some(first) = unpaired.remove(&factor.abs()) {
            let (form, (.., constant)): (&mut Form, &(_, _, _)) = (&mut forms[first], &constants[first]);
            *form = form.clone() + Form::of(*input, factor / constant);
        } else {
            unpaired.insert(factor.abs(), forms.len());
            constants.push((0, forms.len(), factor.clone()));
            forms.push(Form::of(*input, 1));
        }
    }
    (forms, constants)
}

/// Odd values and their shifts, from the top down. A signed piece is rounded, so its sign bit carries a digit too.
/// One that `is_taken` gives way to its neighbour, and the next piece makes up for that.
fn cut(mut rest: BigInt, port: u64, is_signed: bool, is_taken: impl Fn(i32) -> bool) -> Vec<(i32, u64)> {
    let (digits, mut pieces) = (port - u64::from(is_signed), Vec::new());
    while !rest.is_zero() {
        let shift = rest.bits().saturating_sub(digits);
        let half = if is_signed { (BigInt::one() << shift) >> 1u8 } else { BigInt::ZERO };
        let nearest = (((rest.abs() + half) >> shift) * rest.signum()).to_i32().unwrap_or(1);
        let is_free = |top: &i32| shift > 1 && !is_taken(top >> top.trailing_zeros());
        let top = [nearest, nearest - nearest.signum()].into_iter().find(is_free).unwrap_or(nearest);
        rest -= BigInt::from(top) << shift;
        pieces.push((top >> top.trailing_zeros(), shift + u64::from(top.trailing_zeros())));
    }
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_fit_the_port_and_add_up() {
        let mut random = fastrand::Rng::with_seed(1);
        for (port, is_signed) in [(18, true), (25, true), (16, false)] {
            for _ in 0..300 {
                let constant = BigInt::from(random.i128(..) >> random.u32(..127));
                let pieces = cut(constant.clone(), port, is_signed, |_| false);
                let total: BigInt = pieces.iter().map(|&(value, shift)| BigInt::from(value) << shift).sum();
                assert_eq!(total, constant);
                assert!(pieces.len() as u64 <= constant.bits() / port + 1, "{constant}");
                assert!(pieces.iter().all(|(value, _)| value.abs() < 1 << (port - u64::from(is_signed))));
            }
        }
    }
}
