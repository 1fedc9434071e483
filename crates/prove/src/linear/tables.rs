//! A few bits, and the gates that they decide. A sum of those is known on every row that can occur.

use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::affine::{Affine, nearest};

/// A column of so many bits' rows is one word.
pub const MOST_ADDRESS_BITS: usize = 6;

pub struct TruthTable {
    /// The least significant first.
    pub address: Vec<Affine>,
    pub rows: Vec<usize>,
    /// The variable of its first column. The others follow.
    pub first: usize,
}

fn hull(values: impl Iterator<Item = BigInt> + Clone) -> [BigInt; 2] {
    [values.clone().min(), values.max()].map(Option::unwrap_or_default)
}

/// Of columns with their factors.
fn total(columns: &[(u64, BigInt)], row: usize) -> BigInt {
    columns.iter().filter(|(column, _)| column >> row & 1 == 1).map(|(_, factor)| factor).sum()
}

impl TruthTable {
    pub fn extremes(&self, columns: &[(u64, BigInt)]) -> [BigInt; 2] {
        hull(Vec::from_iter(self.rows.iter().map(|&row| total(columns, row))).into_iter())
    }

    /// Modulo `modulus`, the sum of the columns is this form of the address, plus something within these bounds.
    pub fn as_linear(&self, columns: &[(u64, BigInt)], modulus: &BigInt) -> (Affine, [BigInt; 2]) {
        let (places, first) = (0..self.address.len(), total(columns, 0));
        let rises = Vec::from_iter((0..1 << self.address.len()).map(|row| total(columns, row) - &first));
        let fitted = |slopes: Vec<BigInt>| {
            let line = |row: usize| {
                places.clone().filter(|place| row >> place & 1 == 1).map(|place| &slopes[place]).sum::<BigInt>()
            };
            let misses = hull(
                Vec::from_iter(self.rows.iter().map(|&row| nearest(&(&rises[row] - line(row)), modulus))).into_iter(),
            );
            (slopes, misses)
        };
        let mut best = fitted(places.clone().map(|place| rises[1 << place].clone()).collect());
        if best.1 != [BigInt::ZERO, BigInt::ZERO] {
            // The last step of a long division gives no remainder, so its quotient only follows the address.
            let top = rises.iter().filter(|rise| !rise.is_zero()).map(BigInt::bits).min().unwrap_or(0) as usize;
            let along = |shift: usize| fitted(places.clone().map(|place| BigInt::one() << (shift + place)).collect());
            let others = (top.saturating_sub(MOST_ADDRESS_BITS + 1)..=top).rev().map(along);
            best = others.min_by_key(|(_, [least, greatest])| greatest - least).unwrap_or(best);
        }
        let form =
            best.0.iter().zip(&self.address).fold(Affine::constant(first), |form, (slope, bit)| form.plus(slope, bit));
        (form, best.1)
    }
}
