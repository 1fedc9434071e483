//! Decompose, solve MCM on the patterns, reconstruct: with any method for each step.

use serde::{Deserialize, Serialize};

use super::decompose::{Decompose, Decomposition};
use super::mcm::Mcm;
use super::outcome::Outcome;
use super::reconstruct::Reconstruct;
use crate::scalar::Problem;
use crate::solution::Solution;
use shiftadd_circuit::Budget;
use shiftadd_spec::Result;

#[derive(Debug, Clone, Copy)]
pub struct ThreeStep {
    pub decompose: Decompose,
    pub later: LaterSteps,
}

/// Steps 2 and 3, for patterns of up to `width` digits.
#[derive(Debug, Clone, Copy)]
pub struct LaterSteps {
    pub width: u32,
    pub mcm: Mcm,
    pub reconstruct: Reconstruct,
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
    pub fn later_steps_finished(&self) -> bool {
        [self.steps.mcm, self.steps.reconstruct] == [Outcome::Finished; 2]
    }
}

impl ThreeStep {
    pub const MAX_WIDTH: u32 = 32;

    pub fn solve(&self, problem: &Problem, budget: &mut Budget) -> Result<Solution> {
        let (decomposition, outcome) =
            budget.share(0.25, |budget| self.decompose.run(&problem.targets(), self.later.width, budget));
        self.later.complete(problem, &decomposition, outcome, budget)
    }
}

impl LaterSteps {
    pub fn complete(
        &self,
        problem: &Problem,
        decomposition: &Decomposition,
        decompose: Outcome,
        budget: &mut Budget,
    ) -> Result<Solution> {
        let patterns = decomposition.patterns();
        let share = if matches!(self.reconstruct, Reconstruct::Exact(_)) { 0.33 } else { 1.0 };
        let (of_step_two, mcm) = budget.share(share, |budget| self.mcm.build_patterns(&patterns, self.width, budget));
        let (builder, reconstruct) = self.reconstruct.run(&of_step_two, decomposition, &problem.targets(), budget);
        let graph = builder.finish(problem.constants)?;
        let steps = Steps {
            patterns: decomposition.count(),
            unique_patterns: patterns.len(),
            reconstruction_adders: graph
                .nodes()
                .filter(|(node, _)| of_step_two.find(graph.factor(*node)).is_none())
                .count(),
            steps: Outcomes { decompose, mcm, reconstruct },
        };
        Ok(Solution { graph, optimal: false, steps: Some(steps), mcm: None })
    }
}
