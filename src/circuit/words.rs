//! The bits of a node, and the carry chain that makes them from those of its terms.

use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::bits::Bits;
use super::netlist::{Cell, Cells, Kind, Label, Multiple, Operand, Sum};
use super::trim::Trim;
use crate::device::span::Span;
use crate::graph::{InputFormat, Node, Term, width_of};

/// A node's product with the input.
#[derive(Clone, Default)]
pub struct Word {
    pub bits: Bits,
    pub factor: Arc<BigInt>,
    pub signed: bool,
    /// The least and the most by which it exceeds the product.
    pub error: [BigInt; 2],
}

impl Word {
    pub fn is_exact(&self) -> bool {
        self.error.iter().all(Zero::is_zero)
    }

    fn operand(&self, term: Term, range: Range<u64>) -> Operand {
        let multiple = Multiple { factor: self.factor.clone(), first: range.start as i64 - i64::from(term.shift) };
        let bits = self.bits.window(self.signed, term.shift.into(), range);
        Operand { bits, negative: term.negative, multiple: Some(multiple) }
    }
}

/// One node to lower.
pub struct Adder<'a> {
    pub words: &'a [Word],
    pub recipe: &'a Node,
    pub span: Span,
    pub input: InputFormat,
    pub label: Label,
}

fn zeros(range: &Range<u64>) -> Operand {
    Operand { bits: Bits::constant(false, range.end - range.start), negative: false, multiple: None }
}

impl Adder<'_> {
    /// Adds a cell, unless the node is all wires.
    pub fn lower(self, cells: &mut Cells, trim: Trim) -> Word {
        let factor = self.label.multiple.factor.clone();
        if trim == Trim::default() && self.recipe.terms().iter().all(|term| self.words[term.node].is_exact()) {
            let signed = self.input.can_be_negative(&factor);
            return Word { bits: self.exact(cells), signed, factor, ..Word::default() };
        }
        let error = self.error(trim);
        let (width, signed) = self.inexact_shape(&error);
        Word { bits: self.inexact(cells, trim, width), factor, signed, error }
    }

    fn operand(&self, term: Term, range: Range<u64>) -> Operand {
        self.words[term.node].operand(term, range)
    }

    fn exact(self, cells: &mut Cells) -> Bits {
        let (span, right_shift) = (&self.span, u64::from(self.recipe.right_shift()));
        let wired = self.operand(span.low, right_shift.min(span.wired)..span.wired).bits;
        let upper = span.wired..span.width;
        let mut operands = match span.high {
            _ if upper.is_empty() => return wired,
            _ if self.recipe.terms().len() == 3 => {
                self.recipe.terms().iter().map(|&term| self.operand(term, upper.clone())).collect()
            }
            Some(high) if span.concatenation => return wired.below(&self.operand(high, upper).bits),
            Some(high) => vec![self.operand(span.low, upper.clone()), self.operand(high, upper)],
            None => vec![zeros(&upper), self.operand(span.low, upper)],
        };
        operands.sort_by_key(|operand| operand.negative);
        let dropped = right_shift.saturating_sub(span.wired);
        let width = span.width - span.wired - dropped;
        let label = Label { multiple: self.label.multiple.skipping(wired.len()), ..self.label };
        wired.below(&cells.add(Cell { kind: Kind::Sum(Sum { operands, dropped }), width, stage: 0, label }))
    }

    /// The term that keeps all its bits, and the one that loses those below the chain.
    fn kept_and_cut(&self) -> (Option<Term>, Term) {
        match self.span.high {
            Some(high) if !self.span.low.negative => (Some(self.span.low), high),
            high => (high, self.span.low),
        }
    }

    fn start(&self, trim: Trim) -> u64 {
        u64::from(self.kept_and_cut().1.shift) + trim.skipped
    }

    /// A dropped tail counts as a whole unit. That is a little much, and is what a proof by lines can confirm.
    fn error(&self, trim: Trim) -> [BigInt; 2] {
        let (kept, cut) = self.kept_and_cut();
        let of_term = |term: Term| self.words[term.node].error.clone().map(|error| error << term.shift);
        let unit = |is_there: bool| BigInt::from(is_there) << self.start(trim);
        let [least, greatest] = of_term(cut).map(|error| error + unit(trim.nudged));
        let least = least - unit(trim.skipped > 0);
        let [other_least, other_greatest] = kept.map(of_term).unwrap_or_default();
        match cut.negative {
            true => [other_least - greatest, other_greatest - least],
            false => [other_least + least, other_greatest + greatest],
        }
    }

    /// The width that holds every value of an inexact word, and whether one can be negative.
    fn inexact_shape(&self, [below, above]: &[BigInt; 2]) -> (u64, bool) {
        let (least, greatest) = self.input.range(&self.label.multiple.factor);
        let (least, greatest) = (least + below.min(&BigInt::ZERO), greatest + above.max(&BigInt::ZERO));
        let terms = self.recipe.terms().iter().map(|term| (term, &self.words[term.node]));
        if terms.clone().any(|(term, word)| term.negative || word.signed) {
            return (width_of(&least, &greatest), least.is_negative());
        }
        let tops = terms.map(|(term, word)| u64::from(term.shift) + word.bits.len());
        (tops.fold(greatest.bits(), u64::max), false)
    }

    fn inexact(self, cells: &mut Cells, trim: Trim, width: u64) -> Bits {
        let (kept, cut) = self.kept_and_cut();
        let (lower, upper) = (0..self.start(trim).min(width), self.start(trim).min(width)..width);
        let of_kept = |range: Range<u64>| kept.map_or(zeros(&range), |kept| self.operand(kept, range));
        let wired = of_kept(lower).bits;
        if upper.is_empty() {
            return wired;
        }
        // One more low bit lets the unit in: 1 + 1 carries, and 0 - 1 borrows.
        let dropped = u64::from(trim.nudged);
        let with_low_bit = |(operand, one): (Operand, bool)| Operand {
            bits: Bits::constant(one, dropped).below(&operand.bits),
            multiple: None,
            ..operand
        };
        let operands = [(of_kept(upper.clone()), !cut.negative), (self.operand(cut, upper), true)].map(with_low_bit);
        let kind = Kind::Sum(Sum { operands: operands.into(), dropped });
        let label = Label { multiple: self.label.multiple.skipping(wired.len()), is_inexact: true, ..self.label };
        let width = width - wired.len();
        wired.below(&cells.add(Cell { kind, width, stage: 0, label }))
    }
}

/// The number with the most low zeros from `least` to `greatest`.
pub fn roundest(least: &BigInt, greatest: &BigInt) -> BigInt {
    if !least.is_positive() && !greatest.is_negative() {
        return BigInt::zero();
    }
    let zeros = ((least - BigInt::one()) ^ greatest).bits() - 1;
    (greatest >> zeros) << zeros
}
