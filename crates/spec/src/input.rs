//! An input, and the exact width of each multiple of it.

use std::fmt;

use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::interval::Interval;

/// The width and signedness of the number that the constants multiply.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct InputFormat {
    width: u32,
    signed: bool,
}

impl InputFormat {
    const MAX_WIDTH: u32 = 4096;

    /// An unsigned input of 1 to 4,096 bits.
    pub fn unsigned(width: u32) -> Result<Self> {
        Self::new(width, false)
    }

    /// A two's complement input of 1 to 4,096 bits.
    pub fn signed(width: u32) -> Result<Self> {
        Self::new(width, true)
    }
}

/// For our own crates.
#[doc(hidden)]
impl InputFormat {
    pub fn new(width: u32, signed: bool) -> Result<Self> {
        if (1..=Self::MAX_WIDTH).contains(&width) {
            return Ok(Self { width, signed });
        }
        Err(Error::invalid(format!("the input width must be 1 to {} bits, not {width}", Self::MAX_WIDTH)))
    }

    /// For a word within a reducer, which has no limit.
    pub fn holding(values: &Interval) -> Self {
        Self { width: values.width().max(1) as u32, signed: values.has_negatives() }
    }

    /// Its values, but for those above `max`.
    pub fn values(self, max: Option<&BigInt>) -> Interval {
        let all = self.range(&BigInt::from(1));
        Interval::new(all.least.clone(), max.map_or(all.greatest.clone(), |max| all.clamp(max.clone())))
    }

    /// A pattern of all inputs in which none is above `max`. One that would be counts down from there instead.
    pub fn limited(inputs: &[Self], max: Option<&BigInt>, pattern: BigInt) -> BigInt {
        let Some(max) = max else { return pattern };
        let below = |pattern: BigInt, (input, value): (&Self, BigInt)| {
            let (size, greatest) = (BigInt::from(1) << input.width, input.values(None).greatest);
            let value = if value > *max { max - (greatest - value) % (max + 1u8) } else { value };
            pattern * &size + (value & (size - 1u8))
        };
        inputs.iter().zip(Self::values_of(inputs, &pattern)).rev().fold(BigInt::ZERO, below)
    }

    pub fn bits(self) -> u32 {
        self.width
    }

    pub fn is_signed(self) -> bool {
        self.signed
    }

    /// The least and the greatest product of `factor` and an input.
    pub fn range(self, factor: &BigInt) -> Interval {
        let scaled = factor << (self.width - u32::from(self.signed));
        let at_largest = &scaled - factor;
        let at_smallest = if self.signed { -scaled } else { BigInt::zero() };
        if factor.is_negative() {
            Interval::new(at_largest, at_smallest)
        } else {
            Interval::new(at_smallest, at_largest)
        }
    }

    /// The value of a pattern's low bits.
    pub fn value_of(self, pattern: &BigInt) -> BigInt {
        let size = BigInt::from(1) << self.width;
        let low = pattern & (&size - 1u8);
        if self.signed && low.bits() == self.width.into() { low - size } else { low }
    }

    /// The value of each input, from a pattern that holds them side by side with the first lowest.
    pub fn values_of(inputs: &[Self], pattern: &BigInt) -> Vec<BigInt> {
        let value = |low: &mut u32, input: &Self| {
            *low += input.width;
            Some(input.value_of(&(pattern >> (*low - input.width))))
        };
        inputs.iter().scan(0, value).collect()
    }

    /// The bits that hold every product with `factor`.
    pub fn product_width(self, factor: &BigInt) -> u64 {
        self.range(factor).width()
    }
}

/// As in `s8` and `u16`.
impl fmt::Display for InputFormat {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}{}", if self.signed { 's' } else { 'u' }, self.width)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn widths_are_the_least_that_hold_every_product() {
        for (bits, signed) in (1..=5).flat_map(|bits| [(bits, false), (bits, true)]) {
            let input = InputFormat::new(bits, signed).unwrap();
            let first = if signed { -(1 << (bits - 1)) } else { 0 };
            for factor in -40i64..=40 {
                let products: Vec<i64> = (first..first + (1 << bits)).map(|x| x * factor).collect();
                let negative = products.iter().any(|&p| p < 0);
                let holds = |width: u64| match negative {
                    true => width > 0 && products.iter().all(|p| matches!(p >> (width - 1), 0 | -1)),
                    false => products.iter().all(|p| p >> width == 0),
                };
                assert_eq!(Some(input.product_width(&factor.into())), (0..20).find(|&w| holds(w)));
                assert_eq!(input.range(&factor.into()).has_negatives(), negative);
            }
        }
    }
}
