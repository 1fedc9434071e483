//! Simpler entries that give a right result too, where only part of each sum is kept.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{One, Signed};
use shiftadd_spec::{Form, Spec};

use crate::digits::Digits;

/// The entries take this fraction of the error that is allowed, as a shift. The adders get the rest.
const HALVINGS: u32 = 2;

/// One for each output, without its bias.
pub fn forms(spec: &Spec) -> Vec<Form> {
    let within_width = |factor: &BigInt| match spec.output.end() {
        Some(end) => {
            ((factor + (BigInt::one() << (end - 1))) & ((BigInt::one() << end) - 1u8)) - (BigInt::one() << (end - 1))
        }
        None => factor.clone(),
    };
    let wrapped = spec.forms.iter().map(|form| form.linear().map(within_width));
    wrapped.map(|form| if spec.output.is_exact() { form } else { without_low_digits(&form, spec) }).collect()
}

/// Drops the digits that matter least. Entries of one magnitude keep one, so that a symmetry survives.
fn without_low_digits(form: &Form, spec: &Spec) -> Form {
    let mut spans = BTreeMap::<BigInt, BigInt>::new();
    for (input, factor) in form.factors() {
        *spans.entry(factor.abs()).or_default() += spec.inputs[*input].range(&BigInt::one()).length();
    }
    let mut digits = Vec::new();
    for (magnitude, span) in &spans {
        digits.extend(
            Digits::Csd.of(magnitude).into_iter().map(|digit| (span.bits() + u64::from(digit.shift), digit, magnitude)),
        );
    }
    digits.sort_by_key(|(weight, ..)| *weight);
    let (mut room, mut dropped) = (spec.output.offsets().length() >> HALVINGS, BTreeMap::<_, BigInt>::new());
    for (_, digit, magnitude) in digits {
        let old = dropped.entry(magnitude).or_default();
        let new = &*old + digit.apply(&BigInt::one());
        room -= (new.abs() - old.abs()) * &spans[magnitude];
        if room.is_negative() {
            break;
        }
        *old = new;
    }
    form.map(|factor| factor - dropped.get(&factor.abs()).map_or(BigInt::ZERO, |dropped| dropped * factor.signum()))
}

#[cfg(test)]
mod tests {
    use shiftadd_spec::{InputFormat, OutputFormat, Rounding};

    use super::*;

    #[test]
    fn symmetric_taps_lose_their_low_digits_alike_and_within_the_room() {
        let taps = [0x12345, -0x6789b, 0x6789b, 0x12345].map(BigInt::from);
        let output = OutputFormat::new(None, 20, Rounding::Faithful).unwrap();
        let spec = Spec { output, ..Spec::filter(&taps, InputFormat::signed(8).unwrap()) };
        let simpler = &forms(&spec)[0];
        assert!(
            simpler.trailing_zeros() >= Some(6) && spec.deviation(simpler, &spec.forms[0]).length() <= (1 << 18).into()
        );
        assert_eq!((simpler.factor(0), simpler.factor(1)), (simpler.factor(3), &-simpler.factor(2)));
    }
}
