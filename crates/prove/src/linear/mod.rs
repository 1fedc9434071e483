//! Proves sums of several inputs, at any width.
//!
//! Each input and each sum's total is a number, and bits i to j of a number n are floor(n / 2^i) - 2^(j - i) floor(n / 2^j).
//! So every word is a linear form in the inputs and in such floors, which cancel where the pieces of a value meet. A
//! number's range shows which of its floors are just its sign. The floors that are left over are bounded, and give the error.
//! Every step is an identity or a bound: a wrong design is never proved, and a right one may be left open.

mod numbers;
mod words;

use num_bigint::BigInt;
use num_traits::One;
use shiftadd_spec::{Cancel, Form};

use super::claim::Claim;
use super::logic::Signal;
use super::unroll::Unrolled;
use numbers::Affine;
use words::LinearWords;

pub fn proves(design: &Unrolled, claim: &Claim, cancel: &Cancel) -> bool {
    let proves = |finds_signs: bool| {
        let Some(mut words) = LinearWords::new(&design.logic, claim, finds_signs, cancel) else { return false };
        claim.outputs.iter().zip(&design.outputs).all(|(output, bits)| is_right(&mut words, claim, &output.form, bits))
    };
    proves(false) || proves(true)
}

/// Modulo the output's width. An open top has room for every right result, so then nothing wraps.
fn is_right(words: &mut LinearWords, claim: &Claim, form: &Form, bits: &[Signal]) -> bool {
    let (low, [least, most]) = (claim.kept.low() as usize, claim.kept.offsets().ends());
    let (unit, width) = (BigInt::one() << low, low + bits.len());
    let least = least + 1u8 - &unit;
    let wanted = Affine { terms: form.factors().iter().cloned().collect(), constant: form.bias() + &least };
    let excess = Affine::default().plus(&unit, &words.value(bits, true)).plus(&BigInt::from(-1), &wanted);
    let leeway = most - least;
    let fits = |[lowest, highest]: [BigInt; 2]| highest - ((lowest >> width) << width) <= leeway;
    let (numbers, moduli) = (&words.numbers, [Some(width), None]);
    (&leeway + 1u8).bits() > width as u64
        || moduli.iter().any(|&modulus| fits(numbers.extremes(&excess, modulus)))
        || moduli.iter().any(|&modulus| fits(numbers.closer_extremes(&excess, modulus)))
}
