//! Sums of several inputs: matrices and filters.
//!
//! `direct` is our search. Its state is a `network`, which `greedy` starts and `anneal` changes by what a `catalogue` offers.
//! `cooling` has its steps, `energy` its costs, and `trees` and `lower` make the adders. `columns` serves the methods that know one input.

mod anneal;
mod blocks;
mod catalogue;
mod columns;
mod cooling;
mod direct;
mod energy;
mod greedy;
mod lower;
mod network;
mod simpler;
mod trees;

use shiftadd_circuit::device::Bulk;
use shiftadd_circuit::graph::Graph;
use shiftadd_circuit::graph::span::Span;
use shiftadd_circuit::{Adders, Budget, Constraints, Objective, Request, Structure, bit_adds};
use shiftadd_spec::{Error, JobKind, Result};

pub use columns::ScalarSolver;
use direct::DirectSearch;
use energy::Aim;

/// The share of a time limit that is kept for building the circuits.
const BUILDING: f64 = 0.1;

/// The default budget of `search`. It refuses a depth that is out of reach.
pub fn survey(request: &Request) -> Result<u64> {
    let search = DirectSearch::new(request, &simpler::forms(&request.spec));
    match (request.constraints.max_depth, search.least_depth()) {
        (Some(most), least) if most < least && !may_transpose(request) => Err(too_deep(most, least)),
        _ => Ok(search.ticks()),
    }
}

fn too_deep(most: u32, least: u32) -> Error {
    Error::invalid(format!("max-depth={most} is impossible; the least depth that the search can give is {least}"))
}

/// Full adders have no word to delay.
fn may_transpose(request: &Request) -> bool {
    request.spec.job == JobKind::Filter && !request.style.adders.saves_carries()
}

pub fn by_baseline(request: &Request, budget: &Budget, solve: ScalarSolver) -> Result<Graph> {
    let forms = simpler::forms(&request.spec);
    let graph = match may_transpose(request) {
        true => columns::transposed_filter(request, &forms[0], budget, solve)?,
        false => columns::by_columns(request, &forms, budget, solve)?,
    };
    fused(request, graph)
}

pub fn search(request: &Request, budget: &Budget, scalar: ScalarSolver) -> Result<Graph> {
    let (forms, max_depth) = (simpler::forms(&request.spec), request.constraints.max_depth);
    let direct = DirectSearch::new(request, &forms);
    let counted = budget.counted((direct.ticks() as f64 * request.effort) as u64).reserving(BUILDING);
    let mut portions = counted.split(&[if may_transpose(request) { 0.1 } else { 0.0 }, 1.0]);
    let (mut graphs, first) = (Vec::new(), portions.begin());
    if may_transpose(request) {
        let is_timed = request.clock().is_some() || request.objective == Objective::AreaDelay;
        let constraints =
            Constraints { max_depth: max_depth.map(|most| most.saturating_sub(1)), ..Constraints::default() };
        let objective = if is_timed { Objective::AreaDelay } else { request.objective };
        let own = Request {
            constraints,
            objective,
            effort: request.effort / if is_timed { 16.0 } else { 4.0 },
            ..request.clone()
        };
        graphs.extend(columns::transposed_filter(&own, &forms[0], &first, scalar).ok());
    }
    if max_depth.is_none_or(|most| most >= direct.least_depth()) {
        graphs.extend(direct.graphs(&aims(request, &direct), &portions.begin(), scalar)?);
    }
    let graphs = graphs.into_iter().map(|graph| fused(request, graph)).collect::<Result<Vec<_>>>()?;
    let least = graphs.iter().map(Graph::depth).chain([direct.least_depth()]).min().unwrap_or(0);
    let mut graphs =
        Vec::from_iter(graphs.into_iter().filter(|graph| max_depth.is_none_or(|most| graph.depth() <= most)));
    if graphs.len() > 1 {
        let costed = graphs.into_iter().map(|graph| (cost(request, &graph, budget), graph));
        graphs = Vec::from_iter(
            costed.min_by(|a, b| a.0.0.total_cmp(&b.0.0).then(a.0.1.cmp(&b.0.1))).map(|(_, graph)| graph),
        );
    }
    graphs.pop().ok_or_else(|| too_deep(max_depth.unwrap_or(0), least))
}

/// Whether the graph depends on the device or on the clock.
pub fn is_shaped(request: &Request) -> bool {
    request.circuit_objective() != Objective::BitAdds
}

fn aims(request: &Request, direct: &DirectSearch) -> Vec<Aim> {
    let counts_words = matches!(request.objective, Objective::Adders | Objective::Operations);
    let plain = Aim { counts_words, max_depth: request.constraints.max_depth, levels_per_stage: None };
    let staged = |levels: u32| Aim { levels_per_stage: Some(levels.max(1)), ..plain };
    let within = |more: u32| Aim {
        max_depth: Some((direct.least_depth() + more).min(plain.max_depth.unwrap_or(u32::MAX))),
        ..plain
    };
    let mut aims = match (request.objective, request.clock()) {
        (Objective::Adders, _) => vec![plain],
        (Objective::Operations, None) => vec![staged(1)],
        (_, Some(clock)) => {
            let (spec, delays) = (&request.spec, &request.device.delays);
            let bulk = Bulk::new(spec.constant_bits() * u64::from(spec.inputs[0].bits()) / 5, &spec.inputs);
            // A carry passes about half of a word in each stage.
            let carry = delays.carry * f64::from(spec.inputs[0].bits() + 4);
            let levels = (request.device.planned_period(clock.period_ns()) - delays.ends(bulk) - carry)
                / delays.typical_level(bulk);
            let own = staged(levels as u32);
            let least = Aim { levels_per_stage: own.levels_per_stage, ..within(0) };
            if clock.most_stages.is_some() { vec![own, least] } else { vec![own, staged(levels.round() as u32)] }
        }
        (Objective::AreaDelay, None) => vec![within(0), within(1)],
        _ if request.style.adders.saves_carries() => vec![within(0), plain],
        _ => vec![plain],
    };
    aims.dedup();
    aims
}

/// With ternary adders, where they are asked for.
fn fused(request: &Request, graph: Graph) -> Result<Graph> {
    const ADDER: u64 = 1 << 20;
    if request.style.adders != Adders::Ternary {
        return Ok(graph);
    }
    let per_adder = if request.objective.in_a_graph() == Objective::BitAdds { 0 } else { ADDER };
    graph.fused(|node| per_adder + Span::of(&graph, node, &request.spec.inputs).bit_adds())
}

/// Less is better. The second decides a tie, and among graphs that all miss a clock.
fn cost(request: &Request, graph: &Graph, budget: &Budget) -> (f64, u64) {
    if request.objective == Objective::Adders {
        return (graph.adders() as f64, bit_adds(graph, &request.spec));
    }
    if !is_shaped(request) {
        return (bit_adds(graph, &request.spec) as f64, graph.depth().into());
    }
    let circuit = request.attempt(Structure::Graph(graph), budget).ok().flatten();
    (circuit.map_or(f64::MAX, |circuit| request.score(&circuit)), graph.depth().into())
}
