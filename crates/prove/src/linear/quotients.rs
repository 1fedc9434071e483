//! A remainder is congruent and within its range. A quotient times the divisor is near the dividend.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};
use shiftadd_spec::{Interval, OutputFormat, PortShape, Rounding};

use super::affine::Affine;
use super::bounds::{Descent, intersection};
use super::numbers::Variable;
use super::words::LinearWords;
use crate::logic::Signal;

const FEW_ZEROS: u64 = 8;

pub fn is_remainder(words: &mut LinearWords, sum: &Affine, modulus: &BigInt, multiples: u32, bits: &[Signal]) -> bool {
    let bits = if let (own, false) = unextended(bits) { own } else { bits };
    let (open, closed, size) = (words.value(bits, true), words.value(bits, false), BigInt::one() << bits.len());
    let (numbers, end) = (&words.numbers, modulus * multiples);
    // A form with the same low bits, and within their range, is their value.
    let is_right = |(form, range): (Affine, [BigInt; 2])| {
        let [least, greatest] = numbers.without_guard_bits(&form, range);
        !least.is_negative() && greatest < *(&end).min(&size) && numbers.is_multiple(form.minus(sum), modulus)
    };
    let range = intersection(numbers.deep_extremes(&closed), [BigInt::ZERO, &size - 1u8]);
    numbers.representatives(open, bits.len(), sum).chain([(closed, range)]).any(is_right)
}

/// Without the bits that only extend it, and whether those were a sign.
fn unextended(bits: &[Signal]) -> (&[Signal], bool) {
    let Some(&top) = bits.last() else { return (bits, false) };
    let (alike, signed) = (bits.iter().rev().take_while(|&&bit| bit == top).count(), top != Signal::ZERO);
    (&bits[..(bits.len() - alike + usize::from(signed)).max(1)], signed)
}

/// `sums` is the range of the sum.
pub fn is_quotient(
    words: &mut LinearWords,
    kept: OutputFormat,
    (sum, sums): (&Affine, Interval),
    divisor: &BigInt,
    bits: &[Signal],
) -> bool {
    let unit = divisor << kept.low();
    let (offsets, (own, signed)) = (kept.offsets_for(unit.clone()), unextended(bits));
    // Where the rounding leaves a choice, the floor may take fewer bits than the port has.
    let floors = (offsets.contains(&BigInt::ZERO) && kept.rounding() != Rounding::Even).then(Interval::default);
    let held = PortShape { width: own.len() as u64, signed }.range();
    let fits = |offsets: &Interval| {
        (sums.clone() + offsets.clone()).ends().iter().all(|end| held.contains(&end.div_floor(&unit)))
    };
    let shorter = [Some(offsets.clone()), floors].into_iter().flatten().find(fits).filter(|_| own.len() < bits.len());
    let has_ties = kept.rounding() == Rounding::Even && unit.is_even();
    let is_right = |((offsets, bits), is_open): ((Interval, &[Signal]), bool)| {
        let (excess, modulus) =
            (Affine::default().plus(&unit, &words.value(bits, is_open)).minus(sum), &unit << bits.len());
        if !has_ties {
            return lies_in(
                words,
                &excess,
                &Interval::new(offsets.least + 1u8 - &unit, offsets.greatest),
                &modulus,
                &unit,
            );
        }
        // An even result may be half a unit off on either side, and an odd one must be nearer.
        let (is_odd, allowed) = (words.value(&bits[..1], false), Interval::new(-&offsets.least, offsets.least));
        [1, -1]
            .into_iter()
            .all(|sign| lies_in(words, &excess.clone().plus(&sign.into(), &is_odd), &allowed, &modulus, &unit))
    };
    let readings = [(offsets, bits)].into_iter().chain(shorter.filter(|_| !has_ties).map(|offsets| (offsets, own)));
    readings.flat_map(|reading| [(reading.clone(), true), (reading, false)]).any(is_right)
}

/// Whether the form is shown to lie in a range, but for a multiple of the modulus.
fn lies_in(words: &LinearWords, form: &Affine, allowed: &Interval, modulus: &BigInt, unit: &BigInt) -> bool {
    let numbers = &words.numbers;
    let fits = |[least, greatest]: [BigInt; 2], [below, above]: &[BigInt; 2]| {
        let wrapped = (least + below - &allowed.least).div_floor(modulus) * modulus;
        greatest + above - wrapped <= allowed.greatest
    };
    let fits_by = |form: &Affine, descent: &Descent| {
        let (form, misses) = numbers.without_tables(form.clone(), modulus, descent.held);
        [&form, &numbers.unwrapped(&form, modulus, descent)]
            .into_iter()
            .any(|form| fits(numbers.bounds(form, descent, |_| ()), &misses))
    };
    // A quotient that a remainder's sign corrects is bounded by that remainder, once all else has cancelled.
    let by_remainder = |(number, _): &(usize, Vec<Signal>)| {
        let Some(held) = numbers.numbers[*number].variable else { return false };
        let Variable::Within { form: Some(equal), .. } = &numbers.variables[held] else { return false };
        let (nothing, descent) = (
            equal.clone().minus(&Affine::variable(held)),
            Descent { depth: usize::MAX, held: Some(held), ..Descent::default() },
        );
        // It may be the remainder by the unit without some of its low zeros.
        let zeros = |number: Option<&BigInt>| number.and_then(BigInt::trailing_zeros).unwrap_or(0);
        let (all, own) = (zeros(Some(unit)), zeros(equal.terms.values().next_back()));
        let shifts = BTreeSet::from_iter((0..=all.min(FEW_ZEROS)).chain([
            all,
            all.saturating_sub(own),
            (all + 1).saturating_sub(own),
        ]));
        let scales = Vec::from_iter(shifts.into_iter().map(|shift| BigInt::one() << shift));
        scales
            .iter()
            .flat_map(|scale| [scale.clone(), -scale])
            .any(|factor| fits_by(&form.clone().plus(&factor, &nothing), &descent))
    };
    allowed.length() + 1u8 >= *modulus
        || (0..3).any(|depth| fits_by(form, &Descent { depth, ..Descent::default() }))
        || words.named.iter().rev().take(2).any(by_remainder)
        || [Some(modulus), None]
            .into_iter()
            .any(|modulus| fits(numbers.closer_extremes(form, modulus, 2), &Default::default()))
}
