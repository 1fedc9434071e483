//! Simpler constants that give a right result too, where only part of each product is kept.

use super::problem::Problem;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use shiftadd_circuit::passes::agree_from;
use shiftadd_spec::Rounding;

/// Where the constants are shorter on average, one more bit of them is worth a search of its own.
const SHORT_BITS: u64 = 48;

/// Sets of constants to build instead, each once. They differ in how much error they leave for the adders.
pub fn choices(problem: &Problem) -> Vec<Vec<BigInt>> {
    // The proof of full adders bounds an error, and can't see that another constant gives the very same bits.
    // After a bias it would not.
    // A reducer has chosen the constants of its steps.
    if problem.spec.is_step
        || problem.spec.output.is_exact() && (problem.style.adders.saves_carries() || problem.spec.has_bias())
    {
        let kept = |constant: &BigInt| {
            problem.spec.output.end().map_or(constant.clone(), |end| without_top(constant.clone(), end))
        };
        return vec![problem.constants.iter().map(kept).collect()];
    }
    let with_share =
        |halvings: u32| Vec::from_iter(problem.constants.iter().map(|constant| simplest(problem, constant, halvings)));
    let cautious = with_share(2);
    let bits: u64 = cautious.iter().map(|it| it.bits() - it.trailing_zeros().unwrap_or(0)).sum();
    let mut choices = vec![cautious];
    if bits <= SHORT_BITS * problem.constants.len() as u64 {
        choices.splice(..0, [with_share(0), with_share(1)]);
    }
    choices.dedup();
    choices
}

/// The constant with the most low zeros that takes at most 2^-halvings of the error that is allowed.
fn simplest(problem: &Problem, constant: &BigInt, halvings: u32) -> BigInt {
    let (input, output) = (problem.input, problem.spec.output);
    let reach = (output.offsets().length() >> halvings) / ((BigInt::one() << input.bits()) - 1u8);
    let fits = |other: &BigInt| {
        let deviation = other - constant;
        match output.rounding() {
            // The nearest integer follows from one more bit of the floor.
            Rounding::Nearest if output.low() > 0 => agree_from(constant, other, output.low() - 1, input),
            _ if output.is_exact() => agree_from(constant, other, output.low(), input),
            _ if input.is_signed() => deviation.abs() <= reach,
            // An error of the right sign needs nothing added to centre it.
            Rounding::Below(_) => !deviation.is_positive() && -deviation <= reach,
            _ => !deviation.is_negative() && deviation <= reach,
        }
    };
    let with_zeros = |zeros: u64| {
        let down = (constant >> zeros) << zeros;
        let up = &down + (BigInt::one() << zeros);
        [down, up].into_iter().filter(fits).min_by_key(crate::digits::weight)
    };
    // The constants that fit are an interval, so fewer zeros are never harder.
    let (mut best, mut zeros, mut too_many) = (constant.clone(), 0, constant.bits() + 2);
    while too_many - zeros > 1 {
        let middle = zeros.midpoint(too_many);
        match with_zeros(middle) {
            Some(found) => (best, zeros) = (found, middle),
            None => too_many = middle,
        }
    }
    output.end().map_or(best.clone(), |end| without_top(best, end))
}

/// The same modulo 2^end. A long one becomes positive, which saves a negation.
fn without_top(constant: BigInt, end: u64) -> BigInt {
    let rest = &constant & ((BigInt::one() << end) - 1u8);
    if constant.bits() < end && !rest.is_zero() { constant } else { rest }
}
