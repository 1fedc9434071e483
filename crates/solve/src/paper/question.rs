//! What an exact method is asked, and what it answers.

use num_bigint::BigInt;

/// Odd positive values. No target is among the given ones, and 1 is.
pub struct Question<'a> {
    pub given: &'a [BigInt],
    pub targets: &'a [BigInt],
}

impl Question<'_> {
    pub fn value_bits(&self) -> u64 {
        1 + self.targets.iter().map(BigInt::bits).max().unwrap_or(1)
    }

    /// The given values that lie within the bound.
    pub fn usable(&self) -> impl Iterator<Item = &BigInt> {
        let bits = self.value_bits();
        self.given.iter().filter(move |value| value.bits() <= bits)
    }
}

pub enum Answer {
    /// Values that include the targets, each one adder away from those before it.
    Found(Vec<BigInt>),
    Impossible,
    /// The budget ran out, or the question is too large to ask.
    Unknown,
}
