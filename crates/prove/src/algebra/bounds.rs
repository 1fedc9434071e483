//! Two straight lines that an integer function of t lies between.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};

use super::farey::{Fraction, floor_sum};

#[derive(Debug, Clone, Default)]
struct Line {
    slope: BigInt,
    offset: BigInt,
}

/// Both lines are in units of 2^-scale.
#[derive(Debug, Clone)]
pub struct Bounds {
    lower: Line,
    upper: Line,
    scale: usize,
}

impl Line {
    fn plus(self, factor: &BigInt, other: &Self) -> Self {
        Self { slope: self.slope + factor * &other.slope, offset: self.offset + factor * &other.offset }
    }

    fn finer(&self, bits: usize) -> Self {
        Self { slope: &self.slope << bits, offset: &self.offset << bits }
    }
}

impl Bounds {
    pub fn of_line(slope: &BigInt, offset: &BigInt, scale: usize) -> Self {
        let line = Line { slope: slope << scale, offset: offset << scale };
        Self { lower: line.clone(), upper: line, scale }
    }

    pub fn of_bit() -> Self {
        Self { lower: Line::default(), upper: Line { slope: 0.into(), offset: 1.into() }, scale: 0 }
    }

    /// Of floor(slope * t), which is the same for every slope between these neighbours.
    pub fn of_floor([below, above]: &[Fraction; 2], scale: usize) -> Self {
        let lower = (&above.numerator << scale).div_floor(&above.denominator);
        let upper = (&below.numerator << scale).div_ceil(&below.denominator);
        Self {
            lower: Line { slope: lower, offset: -(BigInt::one() << scale) },
            upper: Line { slope: upper, offset: 0.into() },
            scale,
        }
    }

    /// Of this function plus `factor` times the other.
    pub fn plus(self, factor: &BigInt, other: &Self) -> Self {
        let scale = self.scale.max(other.scale);
        let (lower, upper) =
            if factor.is_negative() { (&other.upper, &other.lower) } else { (&other.lower, &other.upper) };
        let (finer, factor) = (scale - self.scale, factor << (scale - other.scale));
        Self {
            lower: self.lower.finer(finer).plus(&factor, lower),
            upper: self.upper.finer(finer).plus(&factor, upper),
            scale,
        }
    }

    /// Of the function without its low `shift` bits.
    pub fn shifted(mut self, shift: usize) -> Self {
        self.lower.offset -= ((BigInt::one() << shift) - 1u8) << self.scale;
        Self { scale: self.scale + shift, ..self }
    }

    /// The multiples of 2^bits that are nearest to the slope and to the offset, in that unit.
    pub fn nearest_multiples(&self, bits: usize) -> [BigInt; 2] {
        let Line { slope, offset } = self.lower.clone().plus(&BigInt::one(), &self.upper);
        [slope, offset].map(|twice| ((twice >> (self.scale + bits)) + 1u8) >> 1u8)
    }

    /// The least and the greatest integer between the lines, for t from 1 to `most`.
    pub fn extremes(&self, most: &BigInt) -> [BigInt; 2] {
        let ends = |line: &Line| [&line.slope + &line.offset, &line.slope * most + &line.offset];
        let ([a, b], [c, d]) = (ends(&self.lower), ends(&self.upper));
        [-(-a.min(b) >> self.scale), c.max(d) >> self.scale]
    }

    pub fn slope(&self) -> Fraction {
        Fraction { numerator: self.upper.slope.clone(), denominator: BigInt::one() << self.scale }
    }

    /// A slope with floor(slope * t) for the function, if the lines leave no other integer for any t up to `most`.
    ///
    /// One line is replaced by one through the origin that is no tighter. Then the least value is never
    /// above the greatest, so they are equal everywhere if their sums are.
    pub fn only_floor(&self, most: &BigInt) -> Option<Fraction> {
        let unit = BigInt::one() << self.scale;
        let least = Line { offset: &self.lower.offset + &unit - 1u8, ..self.lower.clone() };
        let (rise, fall) = (&self.upper.offset, &least.offset);
        let above = &self.upper.slope + if rise.is_negative() { rise.div_ceil(most) } else { rise.clone() };
        let below = &least.slope + if fall.is_negative() { fall.clone() } else { fall.div_floor(most) };
        let meets = |(slope, other): &(&BigInt, &Line)| {
            floor_sum(slope, &BigInt::ZERO, &unit, most) == floor_sum(&other.slope, &other.offset, &unit, most)
        };
        let slope = [(&above, &least), (&below, &self.upper)].into_iter().find(meets)?.0.clone();
        Some(Fraction { numerator: slope, denominator: unit })
    }
}
