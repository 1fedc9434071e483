//! What holds for the low bits of a multiple on every input, by continued fractions.

use num_bigint::BigInt;
use num_traits::{One, Zero};
use shiftadd_spec::InputFormat;

/// A factor of so many times the bits that tell is quicker to cut down than to divide.
const LONG: u64 = 32;

/// The inputs other than 0, as `direction * m` for each m from 1 to the bound beside it.
fn magnitudes(input: InputFormat) -> Vec<(i32, BigInt)> {
    let size = BigInt::one() << (input.bits() - u32::from(input.is_signed()));
    let mut ranges = vec![(1, &size - 1)];
    ranges.extend(input.is_signed().then_some((-1, size)));
    ranges.retain(|(_, most)| !most.is_zero());
    ranges
}

/// The least `factor * m mod 2^bits` for m from 1 to `most`, and the first m that gives it.
///
/// That m is the denominator of the nearest fraction at or below `factor / 2^bits`. No two such fractions are closer
/// than `1 / most^2`, so the top bits of a long factor leave only two to choose from.
fn least(factor: &BigInt, bits: u64, most: &BigInt) -> (BigInt, BigInt) {
    let telling = 2 * most.bits() + 1;
    if bits <= LONG * telling {
        return least_by_euclid(factor, bits, most);
    }
    let (top, mask) = (factor >> (bits - telling), (BigInt::one() << bits) - 1u8);
    let [lower, upper] = [0u8, 1].map(|step| least_by_euclid(&(&top + step), telling, most).1);
    let with_residue = |m: BigInt| ((factor * &m) & &mask, m);
    if lower == upper { with_residue(lower) } else { with_residue(lower).min(with_residue(upper)) }
}

fn least_by_euclid(factor: &BigInt, bits: u64, most: &BigInt) -> (BigInt, BigInt) {
    let modulus = BigInt::one() << bits;
    // Each pair is how far `factor * m` lies from a multiple of the modulus, and that m.
    let (mut above, mut below) = ((factor & (&modulus - 1u8), BigInt::one()), (modulus, BigInt::zero()));
    while !above.0.is_zero() {
        let steps = (&below.0 - 1u8) / &above.0;
        below = (below.0 - &steps * &above.0, below.1 + &steps * &above.1);
        let (wanted, allowed) = (&above.0 / &below.0, (most - &above.1) / &below.1);
        let steps = (&wanted).min(&allowed);
        above = (above.0 - steps * &below.0, above.1 + steps * &below.1);
        if allowed < wanted {
            break;
        }
    }
    above
}

/// Whether `a * x` and `b * x` have the same bits from bit `from` up, for every input.
///
/// They differ exactly where a fraction k/x lies between the two factors over 2^from, and the least
/// residue belongs to the nearest such fraction below the greater one.
pub fn agree_from(a: &BigInt, b: &BigInt, from: u64, input: InputFormat) -> bool {
    magnitudes(input).into_iter().all(|(direction, most)| {
        let [a, b] = [a, b].map(|factor| factor * direction);
        let (lesser, greater) = ((&a).min(&b), (&a).max(&b));
        let (residue, m) = least(greater, from, &most);
        residue >= (greater - lesser) * m
    })
}

/// The least `factor * x mod 2^bits` for any input but 0.
pub fn least_residue(factor: &BigInt, bits: u64, input: InputFormat) -> BigInt {
    let in_direction = |(direction, most)| least(&(factor * direction), bits, &most).0;
    magnitudes(input).into_iter().map(in_direction).min().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_answers_are_those_of_trying_every_input() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut agreements = 0;
        for _ in 0..20_000 {
            let (bits, signed, from) = (random.u32(1..=6), random.bool(), random.u64(0..18));
            let input = InputFormat::new(bits, signed).unwrap();
            let first = if signed { -(1i64 << (bits - 1)) } else { 0 };
            let inputs = || (first..first + (1 << bits)).filter(|&x| x != 0);
            let (a, distance) = (random.i64(-300_000..300_000), random.i64(-40..40));
            let agree = inputs().all(|x| (a * x) >> from == ((a + distance) * x) >> from);
            assert_eq!(agree_from(&a.into(), &(a + distance).into(), from, input), agree, "{a} {distance} {from}");
            let residue = inputs().map(|x| (a * x).rem_euclid(1 << from)).min().unwrap();
            assert_eq!(least_residue(&a.into(), from, input), residue.into(), "{a} {from} {input:?}");
            agreements += usize::from(agree && distance != 0);
        }
        assert!(agreements > 2000);
    }

    #[test]
    fn a_long_factor_beside_a_fraction_has_the_least_residue_of_trying_every_input() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..5000 {
            let (bits, most) = (random.u64(500..600), random.u32(1..64));
            let fraction = (BigInt::from(random.i32(-200..200)) << bits) / random.u32(1..80);
            let factor = fraction + (BigInt::from(random.i32(-3..=3)) << random.u64(0..bits));
            let tried = (1..=most).map(|m| ((&factor * m) & ((BigInt::one() << bits) - 1u8), BigInt::from(m))).min();
            assert_eq!(Some(least(&factor, bits, &most.into())), tried, "{factor} {bits} {most}");
        }
    }
}
