//! A graph, and what is known of how good it is.

use crate::outcome::{Outcome, Steps};
use shiftadd_circuit::graph::Graph;

#[derive(Debug, Clone)]
pub struct Solution {
    pub graph: Graph,
    /// Whether it is proved that no graph has fewer adders.
    pub optimal: bool,
    pub steps: Option<Steps>,
    /// How MCM on the whole constants ended.
    pub mcm: Option<Outcome>,
}

impl Solution {
    /// Of which nothing is known.
    pub fn of(graph: Graph) -> Self {
        Self { graph, optimal: false, steps: None, mcm: None }
    }

    /// How each step ended that an exact method took.
    fn exact_steps(&self) -> Vec<(&'static str, Outcome)> {
        let mut steps = match self.steps.as_ref().map(|steps| steps.steps) {
            Some(steps) => vec![("decompose", steps.decompose), ("mcm", steps.mcm), ("reconstruct", steps.reconstruct)],
            None => Vec::from_iter(self.mcm.map(|outcome| ("mcm", outcome))),
        };
        steps.retain(|&(_, outcome)| outcome != Outcome::Heuristic);
        steps
    }

    /// The exact steps in words; `None` where all steps are heuristics.
    pub fn summary(&self) -> Option<String> {
        let told = self.exact_steps().into_iter().filter_map(|(step, end)| Some(format!("{step} {}", end.in_words()?)));
        Some(told.collect::<Vec<_>>().join(", ")).filter(|text| !text.is_empty())
    }

    /// Whether every exact step finished; `None` where there is none.
    pub fn steps_finished(&self) -> Option<bool> {
        self.exact_steps().into_iter().map(|(_, outcome)| outcome == Outcome::Finished).reduce(|a, b| a && b)
    }
}
