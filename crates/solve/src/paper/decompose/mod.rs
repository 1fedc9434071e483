//! Step 1: constants to short patterns.

mod chunk;
mod overlap;
pub mod window;

use std::collections::BTreeSet;

use num_bigint::BigInt;

use crate::digits::Digits;
use crate::outcome::Outcome;
use shiftadd_circuit::Budget;
use shiftadd_circuit::graph::{Builder, Term};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Decompose {
    Chunk,
    Csd,
    Sat,
}

impl Decompose {
    pub fn run(self, targets: &[BigInt], width: u32, budget: &mut Budget) -> (Decomposition, Outcome) {
        match self {
            Self::Chunk => (chunk::decompose(targets, width), Outcome::Heuristic),
            Self::Csd => (window::decompose(targets, Digits::Csd, width), Outcome::Heuristic),
            Self::Sat => overlap::decompose(targets, width, budget),
        }
    }
}

/// An odd pattern at its place in a constant.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Piece {
    pub pattern: BigInt,
    pub shift: u32,
    pub negative: bool,
}

impl Piece {
    /// The sum of some digits that lie within 62 places, the lowest first.
    pub fn of_digits(digits: &[Term]) -> Self {
        let value = signed_pattern(digits);
        Self { pattern: value.abs().into(), shift: digits[0].shift, negative: value < 0 }
    }
}

pub fn signed_pattern(digits: &[Term]) -> i64 {
    digits.iter().map(|digit| (if digit.negative { -1 } else { 1 }) << (digit.shift - digits[0].shift)).sum()
}

/// For each target, the pieces that add up to it, the lowest first.
#[derive(Debug, Clone)]
pub struct Decomposition(pub Vec<Vec<Piece>>);

impl Decomposition {
    pub fn count(&self) -> usize {
        self.0.iter().map(Vec::len).sum()
    }

    /// The distinct patterns, ascending.
    pub fn patterns(&self) -> Vec<BigInt> {
        let distinct: BTreeSet<_> = self.0.iter().flatten().map(|piece| &piece.pattern).collect();
        distinct.into_iter().cloned().collect()
    }

    /// The pieces as terms of a graph that already holds the patterns.
    pub fn sums(&self, builder: &Builder) -> Vec<Vec<Term>> {
        let term = |piece: &Piece| Some(builder.find(&piece.pattern)?.shifted(piece.shift).negated_if(piece.negative));
        self.0.iter().map(|pieces| pieces.iter().filter_map(term).collect()).collect()
    }
}
