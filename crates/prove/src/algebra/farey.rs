//! Fractions with bounded denominators, and sums of floors.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Fraction {
    pub numerator: BigInt,
    pub denominator: BigInt,
}

/// The nearest fractions with denominators up to `most`: one at or below `slope`, and one above it.
///
/// Every slope from the first up to just below the second gives the same floor(slope * t), for each t
/// from 1 to `most`. That is why a carry can die.
pub fn neighbours(slope: &Fraction, most: &BigInt) -> [Fraction; 2] {
    // Each side is a denominator, and its fraction's distance from the slope times both denominators.
    let rest = slope.numerator.mod_floor(&slope.denominator);
    let (mut above, mut below) = ((BigInt::one(), &slope.denominator - &rest), (BigInt::one(), rest));
    while &below.0 + &above.0 <= *most {
        let (near, far, margin) = if below.1 >= above.1 { (&mut below, &above, 0u8) } else { (&mut above, &below, 1) };
        let allowed = (most - &near.0) / &far.0;
        let steps = if far.1.is_zero() { allowed } else { allowed.min((&near.1 - margin) / &far.1) };
        near.0 += &steps * &far.0;
        near.1 -= &steps * &far.1;
    }
    [(below.0, 0u8), (above.0, 1)].map(|(denominator, up)| Fraction {
        numerator: (&slope.numerator * &denominator).div_floor(&slope.denominator) + up,
        denominator,
    })
}

/// The sum of floor((slope * t + offset) / divisor) for t from 1 to `most`, by Euclid's algorithm.
pub fn floor_sum(slope: &BigInt, offset: &BigInt, divisor: &BigInt, most: &BigInt) -> BigInt {
    // This counts t from 0, and below `count`.
    let (mut slope, mut offset, mut divisor, mut count) =
        (slope.clone(), offset + slope, divisor.clone(), most.clone());
    let mut total = BigInt::zero();
    while !count.is_zero() {
        let ((whole_slope, rest_slope), (whole_offset, rest_offset)) =
            (slope.div_mod_floor(&divisor), offset.div_mod_floor(&divisor));
        total += ((&count * (&count - 1u8)) >> 1u8) * whole_slope + &count * whole_offset;
        // The lattice points under the rest of the line, counted along the other axis.
        (count, offset) = (&rest_slope * count + rest_offset).div_mod_floor(&divisor);
        (slope, divisor) = (divisor, rest_slope);
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_agree_with_trying_everything() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let (slope, offset) = (random.i64(-5000..5000), random.i64(-5000..5000));
            let (divisor, most) = (1 + random.i64(0..2000) / random.i64(1..100), random.i64(1..60));
            let total: i64 = (1..=most).map(|t| (slope * t + offset).div_euclid(divisor)).sum();
            assert_eq!(floor_sum(&slope.into(), &offset.into(), &divisor.into(), &most.into()), total.into());

            let fractions = |up: i64| (1..=most).map(move |t| ((slope * t).div_euclid(divisor) + up, t));
            let below = fractions(0).reduce(|a, b| if b.0 * a.1 > a.0 * b.1 { b } else { a }).unwrap();
            let above = fractions(1).reduce(|a, b| if b.0 * a.1 < a.0 * b.1 { b } else { a }).unwrap();
            let fraction = |(top, bottom): (i64, i64)| Fraction { numerator: top.into(), denominator: bottom.into() };
            assert_eq!(neighbours(&fraction((slope, divisor)), &most.into()), [below, above].map(fraction));
        }
    }
}
