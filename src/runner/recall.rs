//! Solving through the cache.

use serde::{Deserialize, Serialize};

use super::cache::{Cache, Shelf};
use crate::error::Result;
use crate::graph::json::GraphJson;
use crate::strategy::{Built, Outcome, Problem, Solution, Steps, Strategy};
use crate::{files, interrupt};

#[derive(Serialize, Deserialize)]
struct Stored {
    graph: GraphJson,
    optimal: bool,
    steps: Option<Steps>,
    mcm: Option<Outcome>,
}

/// The outer error ends the run, and the inner one is the design's.
pub fn solve(strategy: &Strategy, problem: &Problem, cache: Option<&Cache>) -> Result<Result<Built>> {
    let Some(cache) = cache else { return Ok(strategy.solve(problem)) };
    let Problem { constants, input, wanted, goal, device, style, seed, time_limit, cutoff: _ } = problem;
    // The goal also chooses among simpler constants for part of a product, and among graphs of ternary adders.
    let is_aimed = !wanted.output.is_whole() || style.arity() == 3;
    let aim = strategy.aim(*goal).or(is_aimed.then_some(*goal)).map(|aim| (aim, device, wanted.output));
    let asked = format!("{strategy} {} {} {seed} {time_limit:?} {aim:?}", input.bits(), input.is_signed());
    let identity = [env!("CARGO_PKG_VERSION"), env!("SOLVER_DIGEST"), &asked].map(Vec::from);
    let key = files::digest(identity.into_iter().chain(constants.iter().map(|it| it.to_signed_bytes_le())));
    let recalled = cache.load(Shelf::Circuits, &key).and_then(|parts| {
        let Stored { graph, optimal, steps, mcm } = serde_json::from_slice(parts.first()?).ok()?;
        Some(Solution { graph: graph.to_graph().ok()?, optimal, steps, mcm })
    });
    if let Some(solution) = recalled {
        return Ok(Ok(Built::Graph(solution)));
    }
    let solved = strategy.solve(problem);
    // An interrupted solver gives its best so far, which is not what the key stands for.
    interrupt::check()?;
    if let Ok(Built::Graph(Solution { graph, optimal, steps, mcm })) = &solved {
        let stored = Stored { graph: graph.into(), optimal: *optimal, steps: steps.clone(), mcm: *mcm };
        cache.store(Shelf::Circuits, &key, &[serde_json::json!(stored).to_string().into_bytes()])?;
    }
    Ok(solved)
}
