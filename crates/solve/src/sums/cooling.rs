//! The search on one block: for the fewest adders, with the network transposed again and again, and then for its aim.

use shiftadd_circuit::Budget;
use shiftadd_circuit::graph::Graph;
use shiftadd_spec::{Error, Result};

use super::anneal::SumAnnealer;
use super::blocks::MatrixBlock;
use super::energy::{ByAdders, Widths};
use super::network::{SumNetwork, SumTerm, TooLong};
use super::{greedy, lower};

/// Temperatures, in adders. The first is for a single row or column, and the range for other matrices.
const HOT_FOR_VECTORS: f64 = 0.15;
const HOT: [f64; 2] = [0.17, 0.5];
/// The share of its heat that the search for adders keeps until just before its end.
const KEPT_HEAT: f64 = 0.55;
/// At the start and at the end of the search for an aim.
const FOR_WIDTHS: [f64; 2] = [0.15, 0.03];

pub fn too_long(_: TooLong) -> Error {
    Error::failed("a sum of the search outgrew its machine words")
}

/// By greedy sharing, in the direction that has fewer pairs to count.
pub fn greedy_start(block: &MatrixBlock, budget: &Budget) -> Result<SumNetwork> {
    let ([in_rows, in_columns], rows, lanes) = (block.pairs(), block.rows.len(), block.lanes.len());
    let backwards =
        || greedy::start(rows, &block.digits_by_column(), vec![u64::MAX; lanes], || budget.is_overdue())?.transposed();
    let forwards = || greedy::start(lanes, &block.digits(), vec![u64::MAX; rows], || budget.is_overdue());
    (2 * in_columns < in_rows)
        .then(backwards)
        .and_then(|network| network.ok())
        .map_or_else(forwards, Ok)
        .map_err(too_long)
}

/// The same within a depth that the digits alone keep to.
pub fn shallow_start(block: &MatrixBlock, depth: u32, budget: &Budget) -> Result<SumNetwork> {
    const MOST_PAIRS: usize = 8_000_000;
    let (digits, is_too_large) = (block.digits(), block.pairs()[0] > MOST_PAIRS);
    let room = digits.iter().map(|digits| (1u64 << depth.min(62)).saturating_sub(digits.len() as u64)).collect();
    greedy::start(block.lanes.len(), &digits, room, || is_too_large || budget.is_overdue()).map_err(too_long)
}

/// `None` where its values are too long.
pub fn network_of(graph: &Graph) -> Option<SumNetwork> {
    let link =
        |node: usize, shift: i64, negative| (shift.abs() < 64).then(|| SumTerm::new(node, shift as i32, negative));
    let mut inner = Vec::new();
    for (_, recipe) in graph.nodes() {
        let terms = recipe
            .terms()
            .iter()
            .map(|it| link(it.node, i64::from(it.shift) - i64::from(recipe.right_shift()), it.negative));
        inner.push(terms.collect::<Option<_>>()?);
    }
    let outputs =
        graph.outputs().iter().map(|it| it.node.into_iter().map(|node| link(node, it.shift.into(), false)).collect());
    SumNetwork::of_sums(graph.inputs(), &inner, &outputs.collect::<Option<Vec<_>>>()?).ok()
}

/// A network with little time for each term can't recover from much heat.
fn temperature(network: &SumNetwork, budget: &Budget) -> impl Fn(f64) -> f64 + use<> {
    let ticks_each = budget.left() as f64 / network.size() as f64;
    let hot = match network.lanes.min(network.outputs) {
        1 => HOT_FOR_VECTORS,
        _ => (0.3 * (ticks_each / 1e6).powf(0.4)).clamp(HOT[0], HOT[1]),
    };

    move |progress| hot * (1.0 - (1.0 - KEPT_HEAT) * progress) * ((1.0 - progress) * 50.0).min(1.0)
}

pub fn for_adders(start: SumNetwork, seed: u64, mut budget: Budget) -> SumNetwork {
    if budget.is_exhausted() {
        return start;
    }
    let cost = |network: &SumNetwork| network.adders + lower::negations(network);
    let (temperature, mut best) = (temperature(&start, &budget), (cost(&start), start.clone()));
    let (mut annealer, mut is_transposed) = (SumAnnealer::new(start, Box::new(ByAdders::default()), seed), false);
    let mut keep = |network: &SumNetwork| {
        if network.adders < best.0 && cost(network) < best.0 {
            best = (cost(network), network.clone());
        }
    };
    while !budget.is_exhausted() {
        annealer.run(1, temperature(budget.progress()), &mut budget);
        (!is_transposed).then(|| keep(&annealer.network));
        is_transposed ^= annealer.transpose();
        (!is_transposed).then(|| keep(&annealer.network));
    }
    best.1
}

/// From the cheapest of the `starts`, of which there is one at least.
pub fn for_widths(starts: &[SumNetwork], widths: &Widths, seed: u64, mut budget: Budget) -> SumNetwork {
    let costs = Vec::from_iter(starts.iter().map(|start| widths.energy().reset(start)));
    let first = (0..starts.len()).fold(0, |best, it| if costs[it] < costs[best] { it } else { best });
    let mut best = (costs[first], starts[first].clone());
    if budget.is_exhausted() {
        return best.1;
    }
    let mut annealer = SumAnnealer::new(best.1.clone(), widths.energy(), seed);
    let [hot, cold] = FOR_WIDTHS;
    while !budget.is_exhausted() {
        annealer.run(2, hot + (cold - hot) * budget.progress(), &mut budget);
        if annealer.cost < best.0 {
            best = (annealer.cost, annealer.network.clone());
        }
    }
    best.1
}
