//! The passes in their order, for each goal.

use std::collections::HashSet;

use super::goal::{Clock, Goal};
use super::lower::{CellOrder, lower};
use super::netlist::{Cell, Circuit};
use super::paths::Paths;
use super::prune::prune;
use super::schedule::{CARRY_BITS, Stages};
use super::trim::{self, Trim};
use super::{carries, levels, registers, restart, signs, slices, zeros};
use crate::device::Device;
use crate::error::{Error, Result};
use crate::graph::{Graph, Products};

/// No FPGA holds more one-bit adders, and scheduling more would take hours.
const MOST_SCHEDULED_BITS: u64 = 4_000_000;
/// Overlapping chains are tried with so many bits beyond the overlap.
const ADVANCES: [u64; 7] = [12, 18, 24, 32, 48, 72, 128];
/// Slicing changes the loads that a schedule counted on, so the plan may have to tighten by this.
const TIGHTENING: f64 = 0.99;

/// One adder for each node of a whole product, with a register after every `pipeline` levels.
fn plain(graph: &Graph, products: &Products, pipeline: Option<u32>) -> Option<Circuit> {
    // Synthesis merges equal bits by the order of the text, so another order can move a baseline's fmax by 15%.
    let circuit = prune(&lower(graph, products, &[], CellOrder::AsInGraph)?);
    Some(match pipeline {
        Some(levels) => registers::insert(&levels::by_nodes(circuit, graph, levels)),
        None => circuit,
    })
}

/// The one-bit adders that the kept bits take.
pub fn bit_adds(graph: &Graph, products: &Products) -> u64 {
    match products.output.is_whole() {
        true => graph.bit_adds(products.input),
        false => trimmed(graph, products).iter().map(Circuit::chain_bits).min().unwrap_or(u64::MAX),
    }
}

/// The best circuit of this graph for the goal. A clock that it can't reach is refused.
pub fn build(graph: &Graph, products: &Products, goal: Goal, device: &Device) -> Result<Circuit> {
    attempt(graph, products, goal, device)?.ok_or_else(|| refusal(&[graph], products, goal, device))
}

/// Like `build`, with `None` for a clock out of reach.
pub fn attempt(graph: &Graph, products: &Products, goal: Goal, device: &Device) -> Result<Option<Circuit>> {
    let input = products.input;
    let circuits = match goal {
        Goal::Plain { pipeline } if products.output.is_whole() => return Ok(plain(graph, products, pipeline)),
        Goal::Plain { .. } => Vec::from_iter(trimmed(graph, products).into_iter().min_by_key(Circuit::chain_bits)),
        Goal::Area { .. } => trimmed(graph, products),
        Goal::AreaDelay { .. } => {
            let with_restarts = |circuit: Circuit| {
                let restarted = ADVANCES.map(|advance| restart::cut(&circuit, |_| u64::from(input.bits()) + advance));
                distinct([circuit].into_iter().chain(restarted))
            };
            trimmed(graph, products).into_iter().flat_map(with_restarts).collect()
        }
        Goal::Clock(clock) => {
            if graph.bit_adds(input) > MOST_SCHEDULED_BITS {
                return Err(Error::failed(format!("a clock is for graphs of up to {MOST_SCHEDULED_BITS} bit-adds")));
            }
            let circuits = trimmed(graph, products).into_iter().flat_map(|circuit| for_clock(circuit, clock, device));
            circuits.filter_map(|circuit| scheduled(&circuit, clock, device)).collect()
        }
    };
    let costed = circuits.into_iter().map(|circuit| (goal.cost(&circuit.estimate(device)), circuit));
    let best = costed.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.last_stage.cmp(&b.1.last_stage)));
    Ok(best.map(|(_, circuit)| match goal.pipeline() {
        Some(levels) => registers::insert(&levels::by_cells(circuit, levels)),
        None => circuit,
    }))
}

/// Without the adder bits that no input needs. Signs come from the first cell, so that is a shallow one.
///
/// Where the rounding allows an error, one circuit spends it. The exact one is there too, unless it is far
/// larger, since only exact chains can be cut where their carries die.
fn trimmed(graph: &Graph, products: &Products) -> Vec<Circuit> {
    let with = |trims: &[Trim]| {
        let lowered = lower(graph, products, trims, CellOrder::ShallowFirst)?;
        Some(prune(&zeros::skip(&signs::share(&carries::cut(&lowered)))))
    };
    let inexact = (!products.output.is_exact()).then(|| with(&trim::choose(graph, products))).flatten();
    let most_bits = inexact.as_ref().map_or(u64::MAX, |circuit| circuit.chain_bits() * 5 / 4);
    distinct(with(&[]).filter(|circuit| circuit.chain_bits() <= most_bits).into_iter().chain(inexact))
}

/// Drops the variants of a circuit that came out like an earlier one.
fn distinct(circuits: impl Iterator<Item = Circuit>) -> Vec<Circuit> {
    let mut seen = HashSet::new();
    circuits.filter(|circuit| seen.insert(Vec::from_iter(circuit.cells.iter().map(Cell::chain)))).collect()
}

/// The circuit as it is, and restarted so that a chain fits a stage alone or after other adders.
/// A chain that is only a little too long may be cheaper to slice, so that is tried too.
fn for_clock(circuit: Circuit, clock: Clock, device: &Device) -> Vec<Circuit> {
    let paths = Paths::new(&circuit, &device.delays);
    let allowed = device.planned_period(clock.period_ns()) - paths.ends - paths.level;
    let earlier_level = device.delays.typical_level(circuit.bulk());
    let most = (allowed / earlier_level) as u32;
    let restarted = |(earlier, spared): (u32, f64)| {
        let fitting = ((allowed - f64::from(earlier) * earlier_level) / paths.carry) as u64;
        restart::cut(&circuit, |cell| {
            let limit = fitting.saturating_sub(CARRY_BITS + cell.sum().map_or(0, |sum| paths.handicap(sum)));
            if cell.chain() as f64 > spared * limit as f64 { limit } else { u64::MAX }
        })
    };
    let earlier = [0].into_iter().chain(most.saturating_sub(2).max(1)..=most);
    distinct([circuit.clone()].into_iter().chain(earlier.flat_map(|it| [(it, 1.0), (it, 1.5)]).map(restarted)))
}

fn scheduled(circuit: &Circuit, clock: Clock, device: &Device) -> Option<Circuit> {
    let (paths, planned) = (Paths::new(circuit, &device.delays), device.planned_period(clock.period_ns()));
    if paths.longest(circuit) <= planned {
        return Some(circuit.clone());
    }
    let timed = |paths: &Paths, period: f64| {
        let schedule = Stages::new(circuit, paths, period, clock.most_stages())?.cheapest()?;
        Some((registers::insert(&slices::cut(circuit, &schedule)), schedule))
    };
    let meets = |circuit: &Circuit, period| circuit.period_ns(&device.delays) <= period;
    let mut tightened = std::iter::successors(Some(planned), |period| Some(period * TIGHTENING))
        .map_while(|period| timed(&paths, period));
    let (first, schedule) = tightened.find(|(circuit, _)| meets(circuit, clock.period_ns()))?;
    // The first plan takes all readers of a cell for one load. It shows how they spread over stages.
    let spread = Paths::by_stage(circuit, &device.delays, |cell| schedule.slices[cell][0].stage);
    let second = timed(&spread, planned).map(|(circuit, _)| circuit).filter(|circuit| meets(circuit, planned));
    [first].into_iter().chain(second).min_by_key(|circuit| {
        let estimate = circuit.estimate(device);
        estimate.luts + estimate.ffs
    })
}

/// Names the fastest clock, in whole MHz, at which one of the graphs can be built.
pub fn refusal(graphs: &[&Graph], products: &Products, goal: Goal, device: &Device) -> Error {
    let Goal::Clock(clock) = goal else { return Error::failed("no circuit was built") };
    let circuits: Vec<_> = graphs.iter().flat_map(|graph| trimmed(graph, products)).collect();
    let is_reached = |mhz: f64| {
        let clock = Clock { mhz, ..clock };
        let planned = device.planned_period(clock.period_ns());
        circuits.iter().flat_map(|circuit| for_clock(circuit.clone(), clock, device)).any(|circuit| {
            let paths = Paths::new(&circuit, &device.delays);
            paths.longest(&circuit) <= planned || Stages::new(&circuit, &paths, planned, clock.most_stages()).is_some()
        })
    };
    let (mut reached, mut missed) = (0, clock.mhz.ceil() as u32);
    while missed - reached > 1 {
        let middle = reached.midpoint(missed);
        *(if is_reached(middle.into()) { &mut reached } else { &mut missed }) = middle;
    }
    let within = clock.max_latency.map_or(String::new(), |latency| format!(" with max-latency={latency}"));
    let fastest = if reached > 0 { format!("{reached} MHz") } else { "under 1 MHz".into() };
    let Clock { mhz, .. } = clock;
    Error::out_of_reach(format!("{mhz} MHz is out of reach on {device}{within}; by estimate the fastest is {fastest}"))
}
