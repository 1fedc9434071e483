//! Decompose, solve MCM on the patterns, reconstruct: with any method for each step.

use super::decompose::{Decompose, Decomposition};
use super::mcm::Mcm;
use super::reconstruct::Reconstruct;
use crate::outcome::{Outcome, Outcomes, Steps};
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
