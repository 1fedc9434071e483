//! The value of each word of some logic as a form, given the form of x.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;

use super::atoms::Atoms;
use super::form::Form;
use crate::check::logic::{Logic, Node, Signal, Sum, Term};

/// A sum before it wraps.
struct Total {
    form: Form,
    /// What its terms' constant bits say of its range.
    least: BigInt,
    greatest: BigInt,
    /// The sum's lowest bit, where that only lets a carry in. The form then has the bits above it.
    lowest: Option<Form>,
}

pub struct Words<'a> {
    logic: &'a Logic,
    pub atoms: Atoms,
    x: Form,
    totals: Vec<Total>,
    gates: FxHashMap<usize, Form>,
}

fn power(exponent: usize) -> BigInt {
    BigInt::one() << exponent
}

impl<'a> Words<'a> {
    pub fn new(logic: &'a Logic, x: Form, atoms: Atoms) -> Self {
        let mut words = Self { logic, atoms, x, totals: Vec::new(), gates: FxHashMap::default() };
        for (number, node) in logic.nodes.iter().enumerate() {
            match *node {
                Node::And(a, b) => {
                    let form = words.gate(a, b);
                    words.gates.insert(number, form);
                }
                Node::SumBit { sum, index: 0 } => {
                    let total = words.sum(&logic.sums[sum as usize]);
                    words.totals.push(total);
                }
                _ => {}
            }
        }
        words
    }

    /// The bits as an unsigned number.
    pub fn value(&mut self, mut bits: &[Signal]) -> Form {
        let (mut value, mut place) = (Form::default(), 0);
        while let Some(&first) = bits.first() {
            let repeated = bits.iter().take_while(|&&bit| bit == first).count();
            let rising = 1 + bits.windows(2).take_while(|pair| self.follows(pair[0], pair[1])).count();
            let weight = if repeated > 1 { power(repeated) - 1u8 } else { BigInt::one() };
            let run = self.run(first, if repeated > 1 { 1 } else { rising });
            value = value.plus(&(weight << place), &run);
            place += repeated.max(rising);
            bits = &bits[repeated.max(rising)..];
        }
        value
    }

    /// Whether the two are neighbouring bits of one number.
    fn follows(&self, lower: Signal, upper: Signal) -> bool {
        upper == Signal::of(lower.node() + 1).inverted_if(lower.is_inverted())
            && matches!(self.logic.nodes[upper.node()], Node::Input(1..) | Node::SumBit { index: 1.., .. })
    }

    /// Bits i to j of a number are floor(number / 2^i) - 2^(j - i) * floor(number / 2^j). So where two runs
    /// of the same number meet, their ends cancel.
    fn run(&mut self, first: Signal, len: usize) -> Form {
        let between = |[low, high]: [Form; 2]| low.plus(&-power(len), &high);
        let plain = match self.logic.nodes[first.node()] {
            Node::Zero => Form::default(),
            Node::Free(_) => self.atoms.bit(),
            Node::And(..) => self.gates[&first.node()].clone(),
            Node::Input(bit) => between([0, len].map(|up| self.atoms.shifted(&self.x, bit as usize + up))),
            Node::SumBit { sum, index } => between([0, len].map(|up| self.above(sum as usize, index as usize + up))),
        };
        if first.is_inverted() { Form::constant(power(len) - 1u8).plus(&BigInt::from(-1), &plain) } else { plain }
    }

    /// A sum's total without its low `shift` bits.
    fn above(&mut self, sum: usize, shift: usize) -> Form {
        let Total { form, least, greatest, lowest } = &self.totals[sum];
        let shift = match (lowest, shift) {
            (Some(lowest), 0) => return lowest.clone().plus(&power(1), form),
            (Some(_), _) => shift - 1,
            (None, _) => shift,
        };
        if least >> shift == greatest >> shift {
            return Form::constant(least >> shift);
        }
        let magnitude = |end: &BigInt| if end.is_negative() { (end + 1u8).bits() } else { end.bits() } as usize;
        self.atoms.shifted(form, shift.min(magnitude(least).max(magnitude(greatest))))
    }

    fn gate(&mut self, a: Signal, b: Signal) -> Form {
        let [a, b] = [a, b].map(|bit| self.run(bit, 1));
        match (a.as_constant().map(Zero::is_zero), b.as_constant().map(Zero::is_zero)) {
            (Some(true), _) | (_, Some(false)) => a,
            (_, Some(true)) | (Some(false), _) => b,
            (None, None) => self.atoms.bit(),
        }
    }

    fn total(&mut self, terms: &[Term]) -> Total {
        let mut total = Total { form: Form::default(), least: 0.into(), greatest: 0.into(), lowest: None };
        for Term { factor, bits } in terms {
            total.form = total.form.plus(factor, &self.value(bits));
            let mut ends = [false, true].map(|one| {
                let digits: Vec<_> =
                    bits.iter().map(|&bit| u8::from(bit == Signal::ONE || one && bit != Signal::ZERO)).collect();
                factor * BigInt::from_radix_le(num_bigint::Sign::Plus, &digits, 2).unwrap_or_default()
            });
            ends.sort();
            total.least += &ends[0];
            total.greatest += &ends[1];
        }
        total
    }

    /// Both readings of a sum are exact. The one in which more atoms cancel says more.
    fn sum(&mut self, sum: &Sum) -> Total {
        let plain = self.total(&sum.terms);
        let Some((lowest, terms)) = self.with_carry_in(sum) else { return plain };
        let carried = Total { lowest: Some(self.run(lowest, 1)), ..self.total(&terms) };
        let loose = |total: &Total, bits: usize| total.form.split(bits.saturating_sub(2).max(1)).1.atoms.len();
        if loose(&carried, sum.width) <= loose(&plain, sum.width + 1) { carried } else { plain }
    }

    /// Reads `{a, 1} + {b, carry}` as `a + b + carry` and `{a, 0} - {b, borrow}` as `a - b - borrow`, above a lowest bit.
    fn with_carry_in(&self, sum: &Sum) -> Option<(Signal, Vec<Term>)> {
        let [a, b] = &sum.terms[..] else { return None };
        let (adds, carry) = (b.factor.is_one(), *b.bits.first()?);
        let is_plain = a.factor.is_one() && b.factor.magnitude().is_one();
        let upper = |term: &Term| Term { factor: term.factor.clone(), bits: term.bits[1..].to_vec() };
        (is_plain && a.bits.first() == Some(&Signal::constant(adds)) && self.is_carry_out(carry))
            .then(|| (carry.inverted_if(adds), vec![upper(a), upper(b), Term { bits: vec![carry], ..upper(b) }]))
    }

    fn is_carry_out(&self, bit: Signal) -> bool {
        let Node::SumBit { sum, index } = self.logic.nodes[bit.node()] else { return false };
        let Sum { terms, width } = &self.logic.sums[sum as usize];
        index as usize + 1 == *width && terms.iter().all(|term| term.bits.last() == Some(&Signal::ZERO))
    }
}
