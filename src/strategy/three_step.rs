//! Decompose, solve MCM on the patterns, reconstruct: with any method for each step.

use serde::{Deserialize, Serialize};

use super::budget::Budget;
use super::decompose::{Decompose, Decomposition};
use super::mcm::Mcm;
use super::reconstruct::Reconstruct;
use super::{Problem, Solution};
use crate::error::Result;
use crate::graph::Builder;

#[derive(Debug, Clone, Copy)]
pub struct ThreeStep {
    pub width: u32,
    pub decompose: Decompose,
    pub mcm: Mcm,
    pub reconstruct: Reconstruct,
}

/// How a step ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    /// No exact method was asked for.
    Heuristic,
    /// An exact method proved its result the best for this step.
    Finished,
    /// It improved on the heuristic, and ran out of budget before a proof.
    Improved,
    /// It ran out of budget, and the heuristic's result stands.
    FellBack,
}

impl Outcome {
    pub fn of_exact(proved: bool, improved: bool) -> Self {
        match (proved, improved) {
            (true, _) => Self::Finished,
            (false, true) => Self::Improved,
            (false, false) => Self::FellBack,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outcomes {
    pub decompose: Outcome,
    pub mcm: Outcome,
    pub reconstruct: Outcome,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Steps {
    pub patterns: usize,
    pub unique_patterns: usize,
    /// The adders of the final graph that step 2 did not make.
    pub reconstruction_adders: usize,
    pub steps: Outcomes,
}

impl Steps {
    /// How each exact step ended, in words; empty where all steps are heuristics.
    pub fn summary(&self) -> String {
        let Outcomes { decompose, mcm, reconstruct } = self.steps;
        let told =
            [("decompose", decompose), ("mcm", mcm), ("reconstruct", reconstruct)].map(
                |(step, outcome)| match outcome {
                    Outcome::Heuristic => None,
                    Outcome::Finished => Some(format!("{step} finished")),
                    Outcome::Improved => Some(format!("{step} improved")),
                    Outcome::FellBack => Some(format!("{step} fell back")),
                },
            );
        told.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}

impl ThreeStep {
    pub const MAX_WIDTH: u32 = 32;

    pub fn solve(&self, problem: &Problem, budget: Budget) -> Result<Solution> {
        let (decomposition, outcome) = self.decompose.run(&problem.targets(), self.width, budget.share(0.25));
        self.complete(problem, &decomposition, outcome, budget)
    }

    /// Steps 2 and 3.
    pub fn complete(
        &self,
        problem: &Problem,
        decomposition: &Decomposition,
        decompose: Outcome,
        budget: Budget,
    ) -> Result<Solution> {
        let patterns = decomposition.patterns();
        let mut builder = Builder::new();
        let mcm = self.mcm.build_patterns(&mut builder, &patterns, self.width, budget.share(0.33));
        let of_step_two = builder.clone();
        let reconstruct = self.reconstruct.run(&mut builder, decomposition, budget);
        let graph = builder.finish(problem.constants)?;
        let steps = Steps {
            patterns: decomposition.count(),
            unique_patterns: patterns.len(),
            reconstruction_adders: graph
                .nodes()
                .filter(|(node, _)| of_step_two.find(graph.value(*node)).is_none())
                .count(),
            steps: Outcomes { decompose, mcm, reconstruct },
        };
        Ok(Solution { graph, optimal: false, steps: Some(steps) })
    }
}
