//! Proves full adders and tables, at any width, by rewriting each output back to the input.
//!
//! The output less the product is a sum of weighted signals. From the last node to the first, each is replaced by what
//! it reads, through an identity of its adder or gate. In a right design all cancels, but for the bits that were dropped.
//! Those are 0 or 1, which bounds the error. So a wrong design is never proved, and a right one may be left open.

mod slices;

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use shiftadd_spec::Form;

use super::claim::Claim;
use super::logic::{Logic, LogicNode, Signal, WordSum};
use super::unroll::Unrolled;
use slices::Supports;

/// Weights have so many bits after the point, for adders whose low bits are shifted out.
const POINT: usize = 256;
/// So many readings of an adder's weight are compared.
const MOST_READINGS: usize = 16;

pub fn proves(design: &Unrolled, claim: &Claim) -> bool {
    let logic = &design.logic;
    let with = |supports: &Supports| {
        let mut outputs = claim.outputs.iter().zip(&design.outputs);
        outputs.all(|(output, bits)| is_right(logic, supports, claim, &output.form, bits))
    };
    [false, true].into_iter().any(|tables| with(&Supports::new(logic, tables)))
}

/// Modulo the output's width. An open top has room for every right result, so then nothing wraps.
fn is_right(logic: &Logic, supports: &Supports, claim: &Claim, form: &Form, bits: &[Signal]) -> bool {
    let (low, [least, most]) = (claim.kept.low() as usize, claim.kept.offsets().ends());
    let (least, width) = (least + 1u8 - (BigInt::one() << low), low + bits.len());
    let mut excess = Excess {
        logic,
        modulus: BigInt::one() << (POINT + width),
        weights: BTreeMap::new(),
        bounds: Default::default(),
    };
    excess.add(Signal::ONE, -(&least + form.bias()) << POINT);
    bits.iter().enumerate().for_each(|(place, &bit)| excess.add(bit, BigInt::one() << (POINT + low + place)));
    let inputs = claim.split(&logic.inputs);
    for (input, factor) in form.factors() {
        for (place, &bit) in inputs[*input].iter().enumerate() {
            let is_sign = claim.inputs[*input].is_signed() && place + 1 == inputs[*input].len();
            excess.add(bit, (if is_sign { factor.clone() } else { -factor }) << (POINT + place));
        }
    }
    let Some([lowest, highest]) = excess.rewritten(supports) else { return false };
    // The excess is an integer.
    let (lowest, highest, leeway) = (-(-lowest >> POINT), highest >> POINT, most - least);
    (&leeway + 1u8).bits() > width as u64 || highest - ((lowest >> width) << width) <= leeway
}

/// A number, modulo a power of two, as weighted nodes plus something between two bounds.
struct Excess<'a> {
    logic: &'a Logic,
    modulus: BigInt,
    weights: BTreeMap<usize, BigInt>,
    bounds: [BigInt; 2],
}

/// The remainder that is nearest to 0.
fn nearest(value: &BigInt, modulus: &BigInt) -> BigInt {
    let half = modulus >> 1u8;
    ((value + &half) & (modulus - 1u8)) - half
}

impl Excess<'_> {
    fn add(&mut self, signal: Signal, weight: BigInt) {
        if signal.is_inverted() {
            self.bounds.iter_mut().for_each(|bound| *bound += &weight);
        }
        if !signal.is_constant() && !weight.is_zero() {
            *self.weights.entry(signal.node()).or_default() += if signal.is_inverted() { -weight } else { weight };
        }
    }

    fn add_unknown_bit(&mut self, weight: &BigInt) {
        let weight = nearest(weight, &self.modulus);
        self.bounds[usize::from(weight.is_positive())] += &weight;
    }

    /// The bounds of the whole.
    fn rewritten(mut self, supports: &Supports) -> Option<[BigInt; 2]> {
        let mut of_slices = Vec::new();
        while let Some((node, weight)) = self.weights.pop_last() {
            match self.logic.nodes[node] {
                _ if nearest(&weight, &self.modulus).is_zero() => {}
                _ if supports.is_narrow(node) => of_slices.push((node, weight)),
                LogicNode::And(a, b) => self.rewrite_gate(node, [a, b], weight)?,
                LogicNode::SumBit { sum, index } => {
                    let mut weights = self.weights.split_off(&(node - index as usize));
                    weights.insert(node, weight);
                    let sum = &self.logic.sums[sum as usize];
                    let first = node - index as usize;
                    self.rewrite_sum(
                        sum,
                        &Vec::from_iter((first..first + sum.width).map(|bit| weights.remove(&bit).unwrap_or_default())),
                    );
                }
                _ => return None,
            }
        }
        let [least, most] = supports.extremes(&of_slices, |value| nearest(value, &self.modulus))?;
        Some([&self.bounds[0] + least, &self.bounds[1] + most])
    }

    fn rewrite_gate(&mut self, node: usize, [a, b]: [Signal; 2], weight: BigInt) -> Option<()> {
        let opposite = self.logic.find_and(!a, !b).filter(|opposite| opposite.node() < node);
        if let Some(opposite) = opposite.or(self.exclude_each_other(!a, !b).then_some(Signal::ZERO)) {
            // a AND b is a + b - 1 + (NOT a AND NOT b).
            [a, b, opposite].into_iter().for_each(|signal| self.add(signal, weight.clone()));
            self.add(Signal::ONE, -weight);
            return Some(());
        }
        // It is the carry of a + b, whose sum bit was dropped.
        let half = Some(nearest(&weight, &self.modulus)).filter(Integer::is_even)? >> 1u8;
        self.add_unknown_bit(&-&half);
        [a, b].into_iter().for_each(|signal| self.add(signal, half.clone()));
        Some(())
    }

    /// Whether what two signals imply, a few gates deep, shows that they are never both 1.
    fn exclude_each_other(&self, a: Signal, b: Signal) -> bool {
        let (mut implied, mut next) = (vec![a, b], 0);
        while let Some(&signal) = implied.get(next).filter(|_| next < 12) {
            if let (LogicNode::And(first, second), false) = (self.logic.nodes[signal.node()], signal.is_inverted()) {
                implied.extend([first, second]);
            }
            next += 1;
        }
        implied.iter().any(|&signal| implied.contains(&!signal))
    }

    /// Takes away a multiple of the identity that the sum's bits are the total of its terms.
    fn rewrite_sum(&mut self, sum: &WordSum, weights: &[BigInt]) {
        let top_sign = top_sign(sum);
        let worth = |place: usize, factor: &BigInt| {
            (factor << place) * if place + 1 == sum.width { top_sign.unwrap_or(1) } else { 1 }
        };
        let wraps_away =
            |factor: &BigInt| top_sign.is_some() || nearest(&(factor << sum.width), &self.modulus).is_zero();
        let mut readings = vec![BigInt::zero()];
        for (place, weight) in weights.iter().enumerate().rev() {
            let factor = (weight >> place) * if place + 1 == sum.width { top_sign.unwrap_or(1) } else { 1 };
            if readings.len() < MOST_READINGS && !readings.contains(&factor) && wraps_away(&factor) {
                readings.push(factor);
            }
        }
        // A reader that needs only low places is not seen in the high ones. Each place down tells one more bit of it.
        let completed = |mut factor: BigInt| {
            for (place, weight) in weights.iter().enumerate().rev().skip(1) {
                let is_off = nearest(&(weight - worth(place, &factor)), &self.modulus).abs() > &self.modulus >> 2u8;
                factor += (&self.modulus >> (place + 1)) * u8::from(is_off);
            }
            factor
        };
        readings.extend(readings.clone().into_iter().take(3).map(completed).filter(wraps_away));
        let lowest = lowest_bit(sum);
        let left = |factor: &BigInt| {
            Vec::from_iter(
                weights
                    .iter()
                    .enumerate()
                    .map(|(place, weight)| nearest(&(weight - worth(place, factor)), &self.modulus)),
            )
        };
        let spread =
            |factor: &BigInt| left(factor).iter().skip(lowest.is_some().into()).map(Signed::abs).sum::<BigInt>();
        let factor = readings.into_iter().min_by_key(spread).unwrap_or_default();
        for (place, weight) in left(&factor).into_iter().enumerate() {
            match lowest.filter(|_| place == 0) {
                Some(signal) => self.add(signal, weight),
                None => self.add_unknown_bit(&weight),
            }
        }
        for term in &sum.terms {
            let weight = &factor * &term.factor;
            term.bits.iter().enumerate().for_each(|(place, &bit)| self.add(bit, &weight << place));
        }
    }
}

/// The sign with which the top bit counts, if the total always fits the width. Its terms' constant bits tell.
fn top_sign(sum: &WordSum) -> Option<i32> {
    let [least, greatest] = sum.range();
    let half = BigInt::one() << (sum.width - 1);
    if !least.is_negative() && greatest < &half * 2u8 {
        Some(1)
    } else {
        (least >= -&half && greatest < half).then_some(-1)
    }
}

/// The sum's lowest bit, where that is just another signal, as when a carry comes in.
fn lowest_bit(sum: &WordSum) -> Option<Signal> {
    let bits = sum.terms.iter().filter(|term| term.factor.is_odd()).filter_map(|term| term.bits.first().copied());
    bits.into_iter().try_fold(Signal::ZERO, |parity, bit| match (parity.is_constant(), bit.is_constant()) {
        (true, _) => Some(bit.inverted_if(parity.is_inverted())),
        (_, true) => Some(parity.inverted_if(bit.is_inverted())),
        _ => None,
    })
}
