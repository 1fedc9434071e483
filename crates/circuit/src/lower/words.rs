//! The bits of a node, and the carry chain that makes them from those of its terms.

use super::trim::Trim;
use crate::graph::span::Span;
use crate::graph::{Node, Term};
use crate::netlist::{BitField, Bits, Cell, Cells, Kind, Operand, Source, Sum, Value};
use num_bigint::BigInt;
use shiftadd_spec::{Form, InputFormat, Interval};
use std::ops::Range;
use std::sync::Arc;

/// A node's value, as wires.
#[derive(Clone, Default)]
pub struct Word {
    pub bits: Bits,
    pub form: Arc<Form>,
    pub signed: bool,
    /// How far it may exceed the form.
    pub error: Interval,
}

impl Word {
    pub fn is_exact(&self) -> bool {
        self.error.is_zero()
    }

    /// As it was one sample earlier, which is the `form` of `node`.
    pub fn delayed(&self, cells: &mut Cells, node: usize, form: Arc<Form>) -> Self {
        let (mut bits, mut rest) = (Bits::default(), self.bits.placed().peekable());
        while let Some((place, run)) = rest.next() {
            let mut end = place + run.len;
            let held = match run.source {
                Source::Constant(_) => self.bits.slice(place..end),
                Source::Repeated(_)
                    if place > 0
                        && self.bits.slice(0..place).window(true, 0, place..end) == self.bits.slice(place..end) =>
                {
                    bits.window(true, 0, place..end)
                }
                _ => {
                    while let Some((_, more)) = rest.next_if(|(_, run)| matches!(run.source, Source::Rising(_))) {
                        end += more.len;
                    }
                    let (kind, field) = (
                        Kind::History(self.bits.slice(place..end)),
                        BitField::new(form.clone(), place as i64, end - place),
                    );
                    cells.add(if self.is_exact() {
                        Cell::exact(kind, node, field)
                    } else {
                        Cell::new(kind, node, field)
                    })
                }
            };
            bits = bits.below(&held);
        }
        Self { bits, form, ..self.clone() }
    }

    fn operand(&self, term: Term, range: Range<u64>) -> Operand {
        let first = range.start as i64 - i64::from(term.shift);
        let field = BitField::new(self.form.clone(), first, range.end - range.start);
        let bits = self.bits.window(self.signed, term.shift.into(), range);
        Operand {
            bits,
            negative: term.negative,
            value: if self.is_exact() { Value::Exact(field) } else { Value::Opaque },
        }
    }
}

/// One node to lower.
pub struct Adder<'a> {
    pub words: &'a [Word],
    pub recipe: &'a Node,
    pub span: Span,
    pub inputs: &'a [InputFormat],
    pub node: usize,
    pub form: Arc<Form>,
    /// Whether the wires below a chain may extend a term's sign. See `SHORTEN_SUMS`.
    pub copies_signs: bool,
}

fn zeros(range: &Range<u64>) -> Operand {
    Operand { bits: Bits::constant(false, range.end - range.start), negative: false, value: Value::Opaque }
}

impl Adder<'_> {
    /// Adds a cell, unless the node is all wires.
    pub fn lower(mut self, cells: &mut Cells, trim: Trim) -> Word {
        self.span.wired = self.span.wired.min(self.highest_start());
        let form = self.form.clone();
        if trim == Trim::default() && self.recipe.terms().iter().all(|term| self.words[term.node].is_exact()) {
            let signed = form.range(self.inputs).has_negatives();
            return Word { bits: self.exact(cells), signed, form, ..Word::default() };
        }
        let error = self.error(trim);
        let (width, signed) = self.inexact_shape(&error);
        Word { bits: self.inexact(cells, trim, width, &error), form, signed, error }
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
        let field = BitField::new(self.form, wired.len() as i64, width);
        wired.below(&cells.add(Cell::exact(Kind::Sum(Sum { operands, dropped }), self.node, field)))
    }

    /// The term that keeps all its bits, and the one that loses those below the chain.
    fn kept_and_cut(&self) -> (Option<Term>, Term) {
        match self.span.high {
            Some(high) if !self.span.low.negative => (Some(self.span.low), high),
            high => (high, self.span.low),
        }
    }

    fn highest_start(&self) -> u64 {
        let signed = self.recipe.terms().iter().filter(|term| !self.copies_signs && self.words[term.node].signed);
        signed.map(|term| u64::from(term.shift) + self.words[term.node].bits.len() - 1).min().unwrap_or(u64::MAX)
    }

    fn start(&self, trim: Trim) -> u64 {
        (u64::from(self.kept_and_cut().1.shift) + trim.skipped).min(self.highest_start())
    }

    /// A dropped tail counts as a whole unit. That is a little much, and is what a proof by lines can confirm.
    fn error(&self, trim: Trim) -> Interval {
        let (kept, cut) = self.kept_and_cut();
        let of_term = |term: Term| &self.words[term.node].error << term.shift;
        let unit = |is_there: bool| BigInt::from(is_there) << self.start(trim);
        let of_cut = of_term(cut)
            + Interval::new(unit(trim.nudged) - unit(self.start(trim) > cut.shift.into()), unit(trim.nudged));
        kept.map(of_term).unwrap_or_default() + if cut.negative { -of_cut } else { of_cut }
    }

    /// The width that holds every value of an inexact word, and whether one can be negative.
    fn inexact_shape(&self, error: &Interval) -> (u64, bool) {
        let [below, above] = error.clone().ends();
        let range = self.form.range(self.inputs) + Interval::new(below.min(BigInt::ZERO), above.max(BigInt::ZERO));
        let terms = self.recipe.terms().iter().map(|term| (term, &self.words[term.node]));
        if terms.clone().any(|(term, word)| term.negative || word.signed) {
            return (range.width(), range.has_negatives());
        }
        let tops = terms.map(|(term, word)| u64::from(term.shift) + word.bits.len());
        (tops.fold(range.greatest.bits(), u64::max), false)
    }

    fn inexact(self, cells: &mut Cells, trim: Trim, width: u64, error: &Interval) -> Bits {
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
            value: Value::Opaque,
            ..operand
        };
        let operands = [(of_kept(upper.clone()), !cut.negative), (self.operand(cut, upper), true)].map(with_low_bit);
        let kind = Kind::Sum(Sum { operands: operands.into(), dropped });
        let field = BitField::new(self.form, wired.len() as i64, width - wired.len());
        let value = Value::Within(field.clone(), Arc::new(error.clone()));
        wired.below(&cells.add(Cell { value, ..Cell::new(kind, self.node, field) }))
    }
}
