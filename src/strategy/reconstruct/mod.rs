//! Step 3: the constants from their patterns.

mod cse;

use super::budget::Budget;
use super::decompose::Decomposition;
use super::three_step::Outcome;
use crate::graph::Builder;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reconstruct {
    Plain,
    Cse,
}

impl Reconstruct {
    pub const NAMES: [(&str, Self); 2] = [("plain", Self::Plain), ("cse", Self::Cse)];

    /// Adds the targets to a graph that holds the patterns.
    pub fn run(self, builder: &mut Builder, decomposition: &Decomposition, _budget: Budget) -> Outcome {
        let mut sums = decomposition.sums(builder);
        if self == Self::Cse {
            cse::eliminate(builder, &mut sums);
        }
        // From the low end each adder is only as wide as its new term.
        for sum in sums {
            builder.chain(sum);
        }
        Outcome::Heuristic
    }
}
