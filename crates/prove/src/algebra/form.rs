//! An integer that depends on t: a multiple of t, a constant, and multiples of atoms.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{One, Zero};

/// The number of a function of t that is not linear.
pub type Atom = usize;

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct FloorForm {
    pub slope: BigInt,
    pub constant: BigInt,
    /// No factor is 0.
    pub atoms: BTreeMap<Atom, BigInt>,
}

impl FloorForm {
    pub fn linear(slope: impl Into<BigInt>, constant: impl Into<BigInt>) -> Self {
        Self { slope: slope.into(), constant: constant.into(), atoms: BTreeMap::new() }
    }

    pub fn constant(constant: impl Into<BigInt>) -> Self {
        Self::linear(0, constant)
    }

    pub fn atom(atom: Atom) -> Self {
        Self { atoms: [(atom, BigInt::one())].into(), ..Self::default() }
    }

    pub fn as_constant(&self) -> Option<&BigInt> {
        (self.slope.is_zero() && self.atoms.is_empty()).then_some(&self.constant)
    }

    /// This plus `factor * other`.
    pub fn plus(mut self, factor: &BigInt, other: &Self) -> Self {
        self.slope += factor * &other.slope;
        self.constant += factor * &other.constant;
        for (&atom, own) in &other.atoms {
            let total = self.atoms.remove(&atom).unwrap_or_default() + factor * own;
            if !total.is_zero() {
                self.atoms.insert(atom, total);
            }
        }
        self
    }

    /// The q and r with `self = q * 2^shift + r`, where r has small factors. Only its slope can't be negative.
    ///
    /// A factor of up to `width` bits stays whole unless it is a multiple, since halves would have looser bounds.
    pub fn split(&self, shift: usize, width: usize) -> (Self, Self) {
        let low = |value: &BigInt, bits: usize| value & ((BigInt::one() << bits) - 1u8);
        // Modulo 2 or 4, what is subtracted would look added.
        let least = shift.max(3);
        let parts = |factor: &BigInt, bits: usize| {
            let half = (BigInt::one() << (bits - 1)) - 1u8;
            let near = low(&(factor + &half), bits) - &half;
            let kept = if low(&near, shift).is_zero() { BigInt::zero() } else { near };
            ((factor - &kept) >> shift, kept)
        };
        let (moved, kept) = parts(&self.constant, least);
        let (mut whole, mut rest) =
            (Self::linear(&self.slope >> shift, moved), Self::linear(low(&self.slope, shift), kept));
        for (&atom, factor) in &self.atoms {
            let (moved, kept) = parts(factor, least.max(width));
            whole.atoms.extend((!moved.is_zero()).then_some((atom, moved)));
            rest.atoms.extend((!kept.is_zero()).then_some((atom, kept)));
        }
        (whole, rest)
    }
}
