//! The value of each word of some logic, as a form.

use num_bigint::BigInt;
use num_traits::One;
use rustc_hash::FxHashMap;
use shiftadd_spec::Cancel;

use super::numbers::{Affine, Numbers};
use crate::claim::Claim;
use crate::logic::{Logic, LogicNode, Signal, WordSum};

pub struct LinearWords<'a> {
    logic: &'a Logic,
    pub numbers: Numbers,
    /// For each bit of the inputs, its number and its place in that.
    input_bits: Vec<(usize, usize)>,
    /// For each sum, its number. Where its lowest bit only lets a carry in, that bit, and the number has those above it.
    sums: Vec<(usize, Option<Signal>)>,
    /// The bits of gates, of which nothing is known.
    opaque: FxHashMap<usize, Affine>,
}

fn power(exponent: usize) -> BigInt {
    BigInt::one() << exponent
}

impl<'a> LinearWords<'a> {
    /// If it `finds_signs`, it knows a sign below a sum's top bit too. That loosens the bounds on dropped bits.
    pub fn new(logic: &'a Logic, claim: &Claim, finds_signs: bool, cancel: &Cancel) -> Option<Self> {
        let (numbers, input_bits, sums, opaque) = Default::default();
        let mut words = Self { logic, numbers, input_bits, sums, opaque };
        for input in &claim.inputs {
            let range = input.range(&BigInt::one()).ends();
            let form = words.numbers.within(range.clone());
            let number = words.numbers.add(form, range, 0);
            words.input_bits.extend((0..input.bits() as usize).map(|place| (number, place)));
        }
        for sum in &logic.sums {
            cancel.check().ok()?;
            let carried = logic.with_carry_in(sum);
            let number = match &carried {
                Some((_, terms)) => {
                    words.number(&WordSum { terms: terms.clone(), width: sum.width - 1 }, 2, finds_signs)
                }
                None => words.number(sum, usize::MAX, finds_signs),
            };
            words.sums.push((number, carried.map(|(lowest, _)| lowest)));
        }
        Some(words)
    }

    /// One that has the sum's bits, in as narrow a range as can be found. Any terms after the first `operands` are carries.
    fn number(&mut self, sum: &WordSum, operands: usize, finds_signs: bool) -> usize {
        let ([least, greatest], width) = (sum.range(), sum.width.max(1));
        let may_wrap = (&greatest - &least).bits() > width as u64
            || sum
                .terms
                .iter()
                .take(operands)
                .any(|term| term.bits.len() >= width && term.bits.last() != Some(&Signal::ZERO));
        let mut form = self.total(sum, if may_wrap { operands } else { 0 });
        let mut range = self.numbers.extremes(&form, None);
        let length = |[least, greatest]: &[BigInt; 2]| greatest - least;
        // Floors are bounded one by one, so a sum of natural numbers may else seem to dip below 0.
        if !may_wrap || range[0] < least && self.total(sum, 0) == form {
            range = [least.max(range[0].clone()), greatest.min(range[1].clone())];
        } else if length(&range).bits() > width as u64 {
            let reduced = form.reduced(width);
            let narrower = Some(self.numbers.extremes(&reduced, None)).filter(|it| length(it) < length(&range));
            (form, range) = narrower.map_or((form, range), |narrower| (reduced, narrower));
        }
        let wrapped = (&range[1] >> width) << width;
        form.constant -= &wrapped;
        self.numbers.add(form, range.map(|end| end - &wrapped), if finds_signs { 0 } else { width - 1 })
    }

    /// Those of the first `wrapping` terms that fill the sum count only modulo its width.
    fn total(&mut self, sum: &WordSum, wrapping: usize) -> Affine {
        let mut total = Affine::default();
        for (place, term) in sum.terms.iter().enumerate() {
            let wraps = place < wrapping && term.bits.len() >= sum.width.max(1);
            total = total.plus(&term.factor, &self.value(&term.bits, wraps));
        }
        total
    }

    /// The bits as an unsigned number. If it `wraps`, it is that only modulo its width, and goes on as its top piece does.
    pub fn value(&mut self, bits: &[Signal], wraps: bool) -> Affine {
        let (mut value, mut place) = (Affine::default(), 0);
        while let Some(rest @ &[first, ..]) = bits.get(place..) {
            let repeated = rest.iter().take_while(|&&bit| bit == first).count();
            let rising = 1 + rest.windows(2).take_while(|pair| self.follows(pair[0], pair[1])).count();
            let is_open = wraps && repeated.max(rising) == rest.len();
            let (weight, run) = match repeated {
                1 => (BigInt::one(), self.run(first, rising, is_open)),
                _ => (if is_open { BigInt::ZERO } else { power(repeated) } - 1u8, self.run(first, 1, false)),
            };
            value = value.plus(&(weight << place), &run);
            place += repeated.max(rising);
        }
        value
    }

    /// The number that has this bit, and its place there.
    fn place_of(&self, bit: Signal) -> Option<(usize, usize)> {
        match self.logic.nodes[bit.node()] {
            LogicNode::Input(bit) => self.input_bits.get(bit as usize).copied(),
            LogicNode::SumBit { sum, index } => {
                let (number, lowest) = self.sums[sum as usize];
                Some((number, (index as usize).checked_sub(lowest.is_some().into())?))
            }
            _ => None,
        }
    }

    fn follows(&self, lower: Signal, upper: Signal) -> bool {
        let next = self.place_of(lower).map(|(number, place)| (number, place + 1));
        lower.is_inverted() == upper.is_inverted() && next.is_some() && next == self.place_of(upper)
    }

    fn run(&mut self, first: Signal, len: usize, is_open: bool) -> Affine {
        let plain = match (self.place_of(first), self.logic.nodes[first.node()]) {
            (Some((number, place)), _) if is_open => self.numbers.floor(number, place),
            (Some((number, place)), _) => {
                self.numbers.floor(number, place).plus(&-power(len), &self.numbers.floor(number, place + len))
            }
            (None, LogicNode::Zero) => Affine::default(),
            (None, LogicNode::SumBit { sum, .. }) if let Some(lowest) = self.sums[sum as usize].1 => {
                self.run(lowest, 1, false)
            }
            (None, _) => {
                self.opaque.entry(first.node()).or_insert_with(|| self.numbers.within([0.into(), 1.into()])).clone()
            }
        };
        let all_ones = if is_open { BigInt::ZERO } else { power(len) } - 1u8;
        if first.is_inverted() { Affine::constant(all_ones).plus(&BigInt::from(-1), &plain) } else { plain }
    }
}
