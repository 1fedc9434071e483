//! Solving through the cache.

use serde::{Deserialize, Serialize};

use super::cache::{Cache, Shelf};
use crate::error::Result;
use crate::graph::json::GraphJson;
use crate::interrupt::Cutoff;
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
    let problem = &strategy.needs_of(problem);
    let Some(cache) = cache else { return Ok(strategy.solve(problem)) };
    // Both arguments whole, so that no field can be forgotten. The cutoff is the time limit, as a time of day.
    let arguments = format!("{strategy:?} {:?}", Problem { cutoff: Cutoff::default(), ..*problem });
    let key = files::digest([env!("CARGO_PKG_VERSION"), env!("SOLVER_DIGEST"), &arguments].map(Vec::from));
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
