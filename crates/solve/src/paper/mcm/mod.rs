//! Step 2: multiple constant multiplication, for odd targets.

mod heuristic;

use num_bigint::BigInt;
use num_traits::One;

use super::exact::ExactMethod;
use super::question::Question;
use crate::digits::Digits;
use crate::outcome::Outcome;
use shiftadd_circuit::Budget;
use shiftadd_circuit::graph::Builder;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mcm {
    Heuristic,
    Exact(ExactMethod),
}

impl Mcm {
    pub const NAMES: [(&str, Self); 4] = [
        ("heuristic", Self::Heuristic),
        ("exact", Self::Exact(ExactMethod::BranchAndBound)),
        ("sat", Self::Exact(ExactMethod::Sat)),
        ("cp", Self::Exact(ExactMethod::Cp)),
    ];

    /// A graph that holds the targets, and nothing that they don't need.
    pub fn build(self, targets: &[BigInt], budget: &mut Budget) -> (Builder, Outcome) {
        let mut builder = Builder::new();
        heuristic::build(&mut builder, targets, budget);
        let builder = builder.pruned(targets);
        let Self::Exact(method) = self else { return (builder, Outcome::Heuristic) };
        let targets: Vec<_> = targets.iter().filter(|target| !target.is_one()).cloned().collect();
        let found = method.improve(&Question { given: &[BigInt::one()], targets: &targets }, builder.adders(), budget);
        let outcome = Outcome::of_exact(found.proved, found.better.is_some());
        let Some(values) = found.better else { return (builder, outcome) };
        let mut better = Builder::new();
        better.realise(&values);
        (better.pruned(&targets), outcome)
    }

    /// Like `build`. Patterns longer than `width` are runs of ones, which take one adder each.
    pub fn build_patterns(self, patterns: &[BigInt], width: u32, budget: &mut Budget) -> (Builder, Outcome) {
        let (short, runs): (Vec<_>, Vec<_>) =
            patterns.iter().cloned().partition(|pattern| pattern.bits() <= width.into());
        let (mut builder, outcome) = self.build(&short, budget);
        for run in runs {
            builder.chain(Digits::Csd.of(&run));
        }
        (builder, outcome)
    }
}
