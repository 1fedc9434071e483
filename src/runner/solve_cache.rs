//! Runs a generator, unless the cache has its graph.

use serde::{Deserialize, Serialize};
use shiftadd_circuit::graph::json::GraphJson;
use shiftadd_circuit::{Budget, Request};
use shiftadd_solve::{Draft, Generator, Outcome, SOURCE_DIGESTS, Solution, Steps};
use shiftadd_spec::{Error, Result};

use super::cache::{Cache, Shelf};
use crate::files;

#[derive(Serialize, Deserialize)]
struct Stored {
    graph: GraphJson,
    optimal: bool,
    steps: Option<Steps>,
    mcm: Option<Outcome>,
}

/// The outer error ends the run, and the inner one is the design's.
pub fn draft(
    generator: &dyn Generator,
    request: &Request,
    budget: &Budget,
    cache: Option<&Cache>,
) -> Result<Result<Draft>> {
    let Some(cache) = cache else { return Ok(generator.generate(request, budget)) };
    // Both whole, so that no field can be forgotten.
    let arguments = format!("{generator:?} {request:?}");
    let key =
        files::digest([env!("CARGO_PKG_VERSION"), env!("SOURCE_DIGEST"), &arguments].into_iter().chain(SOURCE_DIGESTS));
    let stored = cache.load(Shelf::Circuits, &key).and_then(|parts| {
        let Stored { graph, optimal, steps, mcm } = serde_json::from_slice(parts.first()?).ok()?;
        Some(Solution { graph: graph.to_graph().ok()?, optimal, steps, mcm })
    });
    if let Some(solution) = stored {
        return Ok(Ok(Draft::Graph(solution)));
    }
    let draft = generator.generate(request, budget);
    // A cancelled solver gives its best so far, which is not what the key stands for.
    if budget.is_cancelled() {
        return Err(Error::interrupted());
    }
    if let Ok(Draft::Graph(Solution { graph, optimal, steps, mcm })) = &draft {
        let stored = Stored { graph: graph.into(), optimal: *optimal, steps: steps.clone(), mcm: *mcm };
        cache.store(Shelf::Circuits, &key, &[serde_json::json!(stored).to_string().into_bytes()])?;
    }
    Ok(draft)
}
