//! Step 2: multiple constant multiplication, for odd targets.

mod heuristic;
pub mod reach;

use num_bigint::BigInt;

use super::budget::Budget;
use super::digits::Digits;
use super::three_step::Outcome;
use crate::graph::Builder;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mcm {
    Heuristic,
}

impl Mcm {
    pub const NAMES: [(&str, Self); 1] = [("heuristic", Self::Heuristic)];

    /// Adds the targets to an empty graph.
    pub fn build(self, builder: &mut Builder, targets: &[BigInt], _budget: Budget) -> Outcome {
        heuristic::build(builder, targets);
        Outcome::Heuristic
    }

    /// Like `build`. Patterns longer than `width` are runs of ones, which take one adder each.
    pub fn build_patterns(self, builder: &mut Builder, patterns: &[BigInt], width: u32, budget: Budget) -> Outcome {
        let (short, runs): (Vec<_>, Vec<_>) =
            patterns.iter().cloned().partition(|pattern| pattern.bits() <= width.into());
        let outcome = self.build(builder, &short, budget);
        for run in runs {
            builder.chain(Digits::Csd.of(&run));
        }
        outcome
    }
}
