//! Step 3: the constants from their patterns.

mod cse;
mod parts;

use num_bigint::BigInt;

use super::decompose::Decomposition;
use super::exact::ExactMethod;
use super::question::Question;
use crate::outcome::Outcome;
use shiftadd_circuit::Budget;
use shiftadd_circuit::graph::{Builder, Term};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reconstruct {
    Plain,
    Cse,
    Exact(ExactMethod),
}

impl Reconstruct {
    pub const NAMES: [(&str, Self); 4] = [
        ("plain", Self::Plain),
        ("cse", Self::Cse),
        ("sat", Self::Exact(ExactMethod::Sat)),
        ("exact", Self::Exact(ExactMethod::BranchAndBound)),
    ];

    /// The graph of the patterns, with the targets added.
    pub fn run(
        self,
        patterns: &Builder,
        decomposition: &Decomposition,
        targets: &[BigInt],
        budget: &mut Budget,
    ) -> (Builder, Outcome) {
        let mut builder = patterns.clone();
        let mut sums = decomposition.sums(&builder);
        if self != Self::Plain {
            cse::eliminate(&mut builder, &mut sums, budget);
        }
        let Self::Exact(method) = self else { return (summed(builder, &sums), Outcome::Heuristic) };
        // The patterns are given, so they stay until the end whether or not they are used.
        let kept = [patterns.values(), targets].concat();
        let heuristic = summed(builder.clone(), &sums).pruned(&kept);
        budget.share(0.4, |budget| parts::merge_neighbours(&mut builder, &mut sums, method, budget));
        let mut builder = summed(builder, &sums).pruned(&kept);
        if builder.adders() >= heuristic.adders() {
            builder = heuristic.clone();
        }
        budget.share(0.7, |budget| parts::remake_targets(&mut builder, patterns.values(), targets, method, budget));

        let open: Vec<_> = targets.iter().filter(|target| patterns.find(target).is_none()).cloned().collect();
        let question = Question { given: patterns.values(), targets: &open };
        let whole = method.improve(&question, builder.adders() - patterns.adders(), budget);
        if let Some(values) = whole.better {
            builder = patterns.clone();
            builder.realise(&values);
        }
        let outcome = Outcome::of_exact(whole.proved, builder.adders() < heuristic.adders());
        (builder, outcome)
    }
}

/// From the low end each adder is only as wide as its new term.
fn summed(mut builder: Builder, sums: &[Vec<Term>]) -> Builder {
    for sum in sums {
        builder.chain(sum.iter().copied());
    }
    builder
}
