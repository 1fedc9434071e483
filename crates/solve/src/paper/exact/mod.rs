//! The fewest adders that make some targets from some given values, with a proof.
//!
//! Proofs hold for odd intermediate values below 2^(b + 1), where the longest target has b bits.

mod branch;

use num_bigint::BigInt;

use super::question::{Answer, Question};
use super::{cp, sat};
use shiftadd_circuit::Budget;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ExactMethod {
    BranchAndBound,
    Sat,
    Cp,
}

pub struct Improvement {
    pub better: Option<Vec<BigInt>>,
    /// Whether it is proved that nothing is better still.
    pub proved: bool,
}

impl ExactMethod {
    /// Asks for a graph of at most `adders` adders.
    pub fn find(self, question: &Question, adders: usize, budget: &mut Budget) -> Answer {
        match self {
            _ if adders < question.targets.len() => Answer::Impossible,
            _ if budget.is_exhausted() => Answer::Unknown,
            Self::BranchAndBound => branch::find(question, adders, budget),
            Self::Sat => sat::adders::find(question, adders, budget),
            Self::Cp => cp::find(question, adders, budget),
        }
    }

    /// Looks for a graph with fewer than `known` adders, from the least count up.
    /// A count that can't be decided gets half of the budget, and the next is tried.
    pub fn improve(self, question: &Question, known: usize, budget: &mut Budget) -> Improvement {
        let mut proved = true;
        for adders in question.targets.len()..known {
            let fraction = if adders + 1 == known || self == Self::BranchAndBound { 1.0 } else { 0.5 };
            match budget.share(fraction, |budget| self.find(question, adders, budget)) {
                Answer::Found(values) => return Improvement { better: Some(values), proved },
                Answer::Impossible => proved = true,
                Answer::Unknown => proved = false,
            }
        }
        Improvement { better: None, proved }
    }
}
