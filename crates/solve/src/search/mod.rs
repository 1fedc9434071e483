//! Our own strategy: annealing on the whole circuit.
//!
//! `run` has the steps in their order. The state is a `network`, `anneal` makes the moves, and `recode` finds them
//! over a `dictionary`. An `appraiser` says what a network costs: by `prices`, `pairs`, `rows`, `partial` or a shape in `shaped`.

mod anneal;
mod appraiser;
mod compressor;
mod counted;
mod dictionary;
mod effort;
mod islands;
mod needed;
mod network;
mod pairs;
mod partial;
mod polish;
mod prices;
mod recode;
mod rows;
mod run;
#[cfg(test)]
mod samples;
mod shallow;
mod shaped;
mod stages;
mod start;
mod structure;
mod tuning;
mod window;

use shiftadd_circuit::graph::Graph;
use shiftadd_circuit::{Budget, Constraints, Objective, Request};
use shiftadd_spec::{Error, Result};

pub use compressor::Compressor;

use crate::design::Draft;
use crate::generator::{Generator, Survey};
use crate::scalar::{self, Problem, simpler};
use crate::solution::Solution;
use crate::sums;
use counted::Counted;
use run::SearchRun;

#[derive(Debug)]
pub struct Search;

impl Generator for Search {
    fn survey(&self, request: &Request) -> Result<Survey> {
        if request.spec.inputs.len() > 1 {
            let needs = if sums::is_shaped(request) { request.clone() } else { scalar::device_free(request) };
            return Ok(Survey { needs, seconds: scalar::seconds(request, sums::survey(request)?), luts_per_bit: 0.25 });
        }
        let (input, constants) = request.spec.scalar()?;
        let problem = Problem { request, constants: &constants, input, budget: &Budget::default() };
        if request.constraints.max_depth.is_some() {
            let choices = simpler::choices(&problem);
            let checked = choices.iter().map(|constants| check_depth(&Problem { constants, ..problem }));
            checked.reduce(Result::or).transpose()?;
        }
        let needs = if effort::shaped_for(request).is_some() { request.clone() } else { scalar::device_free(request) };
        Ok(Survey { needs, seconds: scalar::seconds(request, effort::ticks(&problem)), luts_per_bit: 0.2 })
    }

    fn generate(&self, request: &Request, budget: &Budget) -> Result<Draft> {
        if request.spec.inputs.len() > 1 {
            let graph = sums::search(request, budget, &|request, budget| scalar::graph(request, budget, solve))?;
            return Ok(Draft::Graph(Solution::of(graph)));
        }
        scalar::generate(request, budget, solve, cost)
    }
}

fn check_depth(problem: &Problem) -> Result<()> {
    match problem
        .constraints
        .max_depth
        .map(|most| (most, shallow::least_possible(problem.constants, problem.style.arity())))
    {
        Some((most, least)) if most < least => {
            Err(Error::invalid(format!("max-depth={most} is impossible; the least possible depth is {least}")))
        }
        _ => Ok(()),
    }
}

/// A bound on the depth costs nothing where the search keeps to it unasked, so that one goes first.
fn solve(problem: &Problem) -> Result<Solution> {
    check_depth(problem)?;
    let max_depth = problem.constraints.max_depth;
    let mut portions = problem.budget.split(if max_depth.is_some() { &[1.0, 1.0] } else { &[1.0] });
    let constraints = Constraints { max_depth: None, ..problem.constraints };
    let request = &Request { constraints, ..problem.request.clone() };
    let unbounded = SearchRun(&Problem { request, budget: &portions.begin(), ..*problem }).run(None)?;
    let has_time = problem.budget.is_timed() && !problem.budget.is_overdue();
    let found = match max_depth.is_none_or(|most| unbounded.graph.depth() <= most && !has_time) {
        true => unbounded,
        false => SearchRun(&Problem { budget: &portions.begin(), ..*problem }).run(Some(unbounded))?,
    };
    Ok(problem.solution(found.graph, found.start.fewest))
}

fn cost(problem: &Problem, graph: &Graph) -> f64 {
    match problem.objective.in_a_graph() {
        Objective::BitAdds => problem.cost(graph),
        _ => Counted { problem, max_depth: None }.rank(graph).1 as f64,
    }
}
