//! What the generators share that make a graph of multiples of one input.

mod problem;
pub mod simpler;

use std::sync::Arc;

use shiftadd_circuit::device::Device;
use shiftadd_circuit::graph::Graph;
use shiftadd_circuit::{Budget, Request, SECOND};
use shiftadd_spec::{Error, Interface, Result, Spec};

pub use problem::Problem;

use crate::design::Draft;
use crate::solution::Solution;
use crate::sums;

/// The request without its device, registers and ports, where those don't bear on the graph.
pub fn device_free(request: &Request) -> Request {
    // They choose among simpler constants for part of a product, and among graphs of ternary adders.
    if !request.spec.output.is_whole() || request.style.arity() == 3 {
        return request.clone();
    }
    let spec = Arc::new(Spec { interface: Interface::default(), ..Spec::clone(&request.spec) });
    Request { spec, device: Device::default(), ..request.unclocked(request.objective) }
}

/// The most that a solver takes whose default budget is so many ticks.
pub fn seconds(request: &Request, ticks: u64) -> f64 {
    let counted = ticks as f64 * request.effort / SECOND as f64;
    request.time_limit.map_or(counted, |limit| limit.as_secs_f64())
}

/// For a request of whole products.
pub fn graph(request: &Request, budget: &Budget, solve: impl Fn(&Problem) -> Result<Solution>) -> Result<Graph> {
    let (input, constants) = request.spec.scalar()?;
    Ok(solve(&Problem { request, constants: &constants, input, budget })?.graph)
}

/// For part of a product, it solves each choice of simpler constants, and takes the one of least `cost`.
pub fn generate(
    request: &Request,
    budget: &Budget,
    solve: impl Fn(&Problem) -> Result<Solution>,
    cost: impl Fn(&Problem, &Graph) -> f64,
) -> Result<Draft> {
    let (input, constants) = request.spec.scalar()?;
    let wanted = Problem { request, constants: &constants, input, budget };
    if request.spec.output.is_whole() {
        return solve(&wanted).map(Draft::Graph);
    }
    let choices = simpler::choices(&wanted);
    let (mut portions, mut solved) = (budget.split(&vec![1.0; choices.len()]), Vec::new());
    for constants in &choices {
        let own = &portions.begin();
        // The last choice leaves most room for the adders' errors, so it is the one that is never skipped.
        if !budget.is_overdue() || Some(constants) == choices.last() {
            solved.push(solve(&Problem { constants, budget: own, ..wanted }));
        }
    }
    let costed = solved.into_iter().map(|solved| match &solved {
        Ok(solution) if choices.len() > 1 => (cost(&wanted, &solution.graph), solved),
        Ok(_) => (0.0, solved),
        Err(_) => (f64::INFINITY, solved),
    });
    let best = costed.min_by(|a, b| a.0.total_cmp(&b.0)).ok_or_else(|| Error::failed("no circuit was built"))?.1?;
    // Other constants might take fewer adders still.
    Ok(Draft::Graph(Solution { optimal: false, ..best }))
}

/// Like `generate`, for a solver that knows only adders of two operands and has a default budget of `ticks`.
/// It gets several inputs one by one.
pub fn generate_binary(
    request: &Request,
    budget: &Budget,
    ticks: u64,
    solve: impl Fn(&Problem, &mut Budget) -> Result<Solution> + Sync,
) -> Result<Draft> {
    if request.spec.inputs.len() > 1 {
        let counted = |problem: &Problem| solve(problem, &mut problem.counted(ticks));
        let graph = sums::by_baseline(request, budget, &|request, budget| graph(request, budget, counted))?;
        return Ok(Draft::Graph(Solution::of(graph)));
    }
    let fused = |problem: &Problem| {
        let solution = solve(problem, &mut problem.counted(ticks))?;
        let optimal = solution.optimal && problem.style.arity() == 2;
        Ok(Solution { graph: problem.fused(solution.graph, false)?, optimal, ..solution })
    };
    generate(request, budget, fused, |problem, graph| problem.cost(graph))
}
