//! Each of the paper's strategies as a generator.

use shiftadd_circuit::{Budget, Request, SECOND};
use shiftadd_spec::Result;

use super::enumerate::Enumeration;
use super::mcm::Mcm;
use super::three_step::ThreeStep;
use crate::design::Draft;
use crate::generator::{Generator, Survey};
use crate::outcome::Outcome;
use crate::scalar::{self, generate_binary};
use crate::solution::Solution;

const THREE_STEP_TICKS: u64 = 4 * SECOND;
const MCM_TICKS: u64 = 8 * SECOND;

/// Most runs end long before their budget does.
fn survey(request: &Request, ticks: u64) -> Result<Survey> {
    Ok(Survey {
        needs: scalar::device_free(request),
        seconds: scalar::seconds(request, ticks) / 4.0,
        luts_per_bit: 0.3,
    })
}

impl Generator for ThreeStep {
    fn survey(&self, request: &Request) -> Result<Survey> {
        survey(request, THREE_STEP_TICKS)
    }

    fn generate(&self, request: &Request, budget: &Budget) -> Result<Draft> {
        generate_binary(request, budget, THREE_STEP_TICKS, |problem, budget| self.solve(problem, budget))
    }
}

impl Generator for Enumeration {
    fn survey(&self, request: &Request) -> Result<Survey> {
        survey(request, Self::TICKS)
    }

    fn generate(&self, request: &Request, budget: &Budget) -> Result<Draft> {
        generate_binary(request, budget, Self::TICKS, |problem, budget| self.solve(problem, budget))
    }
}

impl Generator for Mcm {
    fn survey(&self, request: &Request) -> Result<Survey> {
        survey(request, MCM_TICKS)
    }

    fn generate(&self, request: &Request, budget: &Budget) -> Result<Draft> {
        generate_binary(request, budget, MCM_TICKS, |problem, budget| {
            let (builder, outcome) = self.build(&problem.targets(), budget);
            let fewest = (outcome == Outcome::Finished).then(|| builder.adders());
            Ok(Solution { mcm: Some(outcome), ..problem.solution(builder.finish(problem.constants)?, fewest) })
        })
    }
}
