//! The exact bounds of a sum of floors of one number, of which only its range is known.

use num_bigint::BigInt;
use num_traits::{One, Signed};

/// Each term is a shift and a factor, for the number without so many low bits. The shifts ascend.
pub fn extremes(terms: &[(usize, BigInt)], range: &[BigInt; 2]) -> [BigInt; 2] {
    // The shifts cut the number into digits, and the sum is linear in those.
    let mut digits: Vec<(usize, BigInt)> = Vec::new();
    for (shift, factor) in terms {
        digits.push((*shift, digits.last().map_or(BigInt::ZERO, |(below, weight)| weight << (shift - below)) + factor));
    }
    let negated = Vec::from_iter(digits.iter().map(|(shift, weight)| (*shift, -weight)));
    [-greatest(&negated, range), greatest(&digits, range)]
}

/// From the top digit down, a number either still follows an end of the range, or is free.
fn greatest(digits: &[(usize, BigInt)], range: &[BigInt; 2]) -> BigInt {
    let (mut following, mut free, mut are_alike, mut above) = ([BigInt::ZERO, BigInt::ZERO], None, true, None);
    for (shift, weight) in digits.iter().rev() {
        let most = above.map_or(BigInt::from(-1), |above: usize| (BigInt::one() << (above - shift)) - 1u8);
        let [low, high] = range.each_ref().map(|end| (end >> shift) & &most);
        let best = |sum: &BigInt, first: BigInt, last: BigInt| {
            (first <= last).then(|| sum + weight * if weight.is_negative() { first } else { last })
        };
        let freed = match are_alike {
            true => best(&following[0], &low + 1u8, &high - 1u8),
            false => best(&following[0], &low + 1u8, most.clone()).max(best(&following[1], BigInt::ZERO, &high - 1u8)),
        };
        free = free.and_then(|sum| best(&sum, BigInt::ZERO, most.clone())).max(freed);
        (are_alike, above) = (are_alike && low == high, Some(*shift));
        following[0] += weight * low;
        following[1] += weight * high;
    }
    following.into_iter().chain(free).max().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_are_those_of_trying_every_number() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let shifts = Vec::from_iter((0..8).filter(|_| random.u8(..3) == 0));
            let terms = Vec::from_iter(shifts.into_iter().map(|shift: usize| (shift, random.i64(-40..40))));
            let least = random.i64(-150..100);
            let numbers = least..=least + random.i64(0..200);
            let values = numbers
                .clone()
                .map(|number| terms.iter().map(|(shift, factor)| factor * (number >> shift)).sum::<i64>());
            let right = [values.clone().min(), values.max()].map(|end| BigInt::from(end.unwrap()));
            let big = Vec::from_iter(terms.iter().map(|&(shift, factor)| (shift, factor.into())));
            assert_eq!(extremes(&big, &[least.into(), (*numbers.end()).into()]), right, "{terms:?} {numbers:?}");
        }
    }
}
