//! Proves sums of several inputs, quotients and remainders, at any width.
//!
//! Each input and each sum's total is a number, and bits i to j of a number n are floor(n / 2^i) - 2^(j - i) floor(n / 2^j).
//! So every word is a linear form in the inputs and in such floors, which cancel where the pieces of a value meet. A
//! number's range shows which of its floors are just its sign. The floors that are left over are bounded, and give the error.
//! Every step is an identity or a bound: a wrong design is never proved, and a right one may be left open.

mod affine;
mod bounds;
mod congruence;
mod digits;
mod numbers;
mod quotients;
mod tables;
mod words;

use num_bigint::BigInt;
use num_traits::One;
use shiftadd_spec::{Cancel, Form, Operation};

use super::claim::{Claim, ClaimedOutput};
use super::logic::Signal;
use super::unroll::Unrolled;
use affine::Affine;
use bounds::Descent;
use words::LinearWords;

pub fn proves(design: &Unrolled, claim: &Claim, cancel: &Cancel) -> bool {
    let new = |finds_signs, reads_slices| LinearWords::new(&design.logic, claim, [finds_signs, reads_slices], cancel);
    let mut outputs = claim.outputs.iter().zip(&design.outputs);
    if !claim.divides() {
        let all =
            |mut words: LinearWords| outputs.clone().all(|(output, bits)| is_right(&mut words, claim, output, bits));
        let reads_slices = claim.inputs.len() == 1 && claim.kept.is_whole();
        return all(new(false, reads_slices)) || all(new(true, reads_slices));
    }
    // Each output has named words of its own, which may share bits with another's.
    let mut steps = design.steps.iter();
    outputs.all(|(output, bits)| {
        let steps = steps.next().map_or(&[][..], Vec::as_slice);
        // The last may be the result itself, whose form is best chosen by the claim.
        let all_but_last = &steps[..steps.len().saturating_sub(1)];
        let tactics = [(false, steps), (true, steps), (true, all_but_last)];
        let mut tactics = [false, true].into_iter().flat_map(|reads_slices| tactics.map(|it| (it, reads_slices)));
        tactics.any(|((finds_signs, steps), reads_slices)| {
            let (mut words, sum) = (new(finds_signs, reads_slices), affine(&output.form));
            steps.iter().all(|step| words.name(step, &sum).is_some()) && is_right(&mut words, claim, output, bits)
        })
    })
}

fn affine(form: &Form) -> Affine {
    Affine { terms: form.factors().iter().cloned().collect(), constant: form.bias().clone() }
}

fn is_right(words: &mut LinearWords, claim: &Claim, output: &ClaimedOutput, bits: &[Signal]) -> bool {
    let sum = affine(&output.form);
    words.prepare(bits).is_some()
        && match &output.operation {
            Operation::Product => is_product(words, claim, &sum, bits),
            Operation::Quotient(divisor) => {
                quotients::is_quotient(words, claim.kept, (&sum, claim.sums(output)), divisor, bits)
            }
            Operation::Remainder { modulus, multiples } => {
                quotients::is_remainder(words, &sum, modulus, *multiples, bits)
            }
        }
}

/// Modulo the output's width. An open top has room for every right result, so then nothing wraps.
fn is_product(words: &mut LinearWords, claim: &Claim, sum: &Affine, bits: &[Signal]) -> bool {
    let (low, [least, most]) = (claim.kept.low() as usize, claim.kept.offsets().ends());
    let (unit, width) = (BigInt::one() << low, low + bits.len());
    let least = least + 1u8 - &unit;
    let excess = Affine::constant(-&least).plus(&unit, &words.value(bits, true)).minus(sum);
    let (leeway, modulus, numbers) = (most - least, BigInt::one() << width, &words.numbers);
    let fits = |[lowest, highest]: [BigInt; 2]| highest - ((lowest >> width) << width) <= leeway;
    &leeway + 1u8 >= modulus
        || fits(numbers.extremes(&numbers.unwrapped(&excess, &modulus, &Descent::default())))
        || fits(numbers.extremes(&excess))
        || [Some(&modulus), None].into_iter().any(|modulus| fits(numbers.closer_extremes(&excess, modulus, 0)))
}
