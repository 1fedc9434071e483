//! A range of integers, and the bits that hold it.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, Neg, Shl, Shr};

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

/// Both ends are within it. The default holds only 0.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Interval {
    pub least: BigInt,
    pub greatest: BigInt,
}

impl Interval {
    pub fn new(least: impl Into<BigInt>, greatest: impl Into<BigInt>) -> Self {
        Self { least: least.into(), greatest: greatest.into() }
    }

    pub fn point(value: BigInt) -> Self {
        Self::new(value.clone(), value)
    }

    pub fn ends(self) -> [BigInt; 2] {
        [self.least, self.greatest]
    }

    /// From one end to the other.
    pub fn length(&self) -> BigInt {
        &self.greatest - &self.least
    }

    pub fn contains(&self, value: &BigInt) -> bool {
        (&self.least..=&self.greatest).contains(&value)
    }

    pub fn includes(&self, other: &Self) -> bool {
        self.least <= other.least && other.greatest <= self.greatest
    }

    pub fn times(&self, factor: &BigInt) -> Self {
        let (first, second) = (&self.least * factor, &self.greatest * factor);
        if factor.is_negative() { Self::new(second, first) } else { Self::new(first, second) }
    }

    /// The nearest of its numbers.
    pub fn clamp(&self, value: BigInt) -> BigInt {
        value.clamp(self.least.clone(), self.greatest.clone())
    }

    pub fn is_zero(&self) -> bool {
        self.least.is_zero() && self.greatest.is_zero()
    }

    pub fn has_negatives(&self) -> bool {
        self.least.is_negative()
    }

    /// The bits that hold each of its numbers: in two's complement, if one is negative.
    pub fn width(&self) -> u64 {
        match self.has_negatives() {
            true => (&self.least + 1u8).bits().max(self.greatest.bits()) + 1,
            false => self.greatest.bits(),
        }
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.least + other.least, self.greatest + other.greatest)
    }
}

impl Sum for Interval {
    fn sum<I: Iterator<Item = Self>>(intervals: I) -> Self {
        intervals.reduce(Add::add).unwrap_or_default()
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(-self.greatest, -self.least)
    }
}

impl Shl<u32> for &Interval {
    type Output = Interval;

    fn shl(self, shift: u32) -> Interval {
        Interval::new(&self.least << shift, &self.greatest << shift)
    }
}

impl Shr<u64> for &Interval {
    type Output = Interval;

    fn shr(self, shift: u64) -> Interval {
        Interval::new(&self.least >> shift, &self.greatest >> shift)
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}..{}", self.least, self.greatest)
    }
}
