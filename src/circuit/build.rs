//! The passes in their order, for each goal.

use super::goal::{Clock, Goal};
use super::lower::lower;
use super::netlist::{BASE_LATENCY, Circuit};
use super::paths::Paths;
use super::prune::prune;
use super::schedule::Stages;
use super::{carries, levels, registers, restart, signs, slices};
use crate::device::Device;
use crate::error::{Error, Result};
use crate::graph::{Graph, InputFormat};

/// No FPGA holds more one-bit adders, and scheduling more would take hours.
const MOST_SCHEDULED_BITS: u64 = 4_000_000;
/// Overlapping chains are tried with so many bits beyond the overlap.
const ADVANCES: [u64; 7] = [12, 18, 24, 32, 48, 72, 128];
/// Slicing changes the loads that a schedule counted on, so the plan may have to tighten by this.
const TIGHTENING: f64 = 0.99;

/// One adder for each node, with a register after every `pipeline` levels.
pub fn plain(graph: &Graph, input: InputFormat, pipeline: Option<u32>) -> Circuit {
    let circuit = prune(&lower(graph, input));
    match pipeline {
        Some(levels) => registers::insert(&levels::by_nodes(circuit, graph, levels)),
        None => circuit,
    }
}

/// The best circuit of this graph for the goal. A clock that it can't reach is refused.
pub fn build(graph: &Graph, input: InputFormat, goal: Goal, device: &Device) -> Result<Circuit> {
    attempt(graph, input, goal, device)?.ok_or_else(|| refusal(&[graph], input, goal, device))
}

/// Like `build`, with `None` for a clock out of reach.
pub fn attempt(graph: &Graph, input: InputFormat, goal: Goal, device: &Device) -> Result<Option<Circuit>> {
    let circuits = match goal {
        Goal::Plain { pipeline } => return Ok(Some(plain(graph, input, pipeline))),
        Goal::Area { .. } => vec![trimmed(graph, input)],
        Goal::AreaDelay { .. } => {
            with_restarts(trimmed(graph, input), ADVANCES.map(|advance| u64::from(input.bits()) + advance))
        }
        Goal::Clock(clock) => {
            if graph.bit_adds(input) > MOST_SCHEDULED_BITS {
                return Err(Error::failed(format!("a clock is for graphs of up to {MOST_SCHEDULED_BITS} bit-adds")));
            }
            let circuits = for_clock(trimmed(graph, input), clock, device);
            circuits.iter().filter_map(|circuit| scheduled(circuit, clock, device)).collect()
        }
    };
    let costed = circuits.into_iter().map(|circuit| (goal.cost(&circuit.estimate(device)), circuit));
    let best = costed.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.last_stage.cmp(&b.1.last_stage)));
    Ok(best.map(|(_, circuit)| match goal.pipeline() {
        Some(levels) => registers::insert(&levels::by_cells(circuit, levels)),
        None => circuit,
    }))
}

/// Without the adder bits that no input needs.
fn trimmed(graph: &Graph, input: InputFormat) -> Circuit {
    prune(&signs::share(&carries::cut(&lower(graph, input))))
}

/// The circuit as it is, and with its chains kept to each of these lengths.
fn with_restarts(circuit: Circuit, lengths: impl IntoIterator<Item = u64>) -> Vec<Circuit> {
    let longest = circuit.cells.iter().map(|cell| cell.chain()).max().unwrap_or(0);
    let is_useful = |length: &u64| (u64::from(circuit.input.bits()) + ADVANCES[0] / 2..longest).contains(length);
    let cut: Vec<_> = lengths.into_iter().filter(is_useful).map(|length| restart::cut(&circuit, length)).collect();
    [circuit].into_iter().chain(cut).collect()
}

/// Tries chains that fill a stage alone, or with one or two short adders before them.
fn for_clock(circuit: Circuit, clock: Clock, device: &Device) -> Vec<Circuit> {
    let (size, period) = (circuit.chain_bits(), device.planned_period(clock.period_ns()));
    let fitting = |levels: u32| device.delays.chain_within(period, levels, size);
    let most = (1..).take_while(|&levels| fitting(levels) > 0 && levels < 1000).last().unwrap_or(1);
    let levels = [1].into_iter().chain(most.saturating_sub(2).max(2)..=most);
    let lengths = levels.flat_map(|levels| [fitting(levels), fitting(levels) * 5 / 6]);
    with_restarts(circuit, lengths.collect::<Vec<_>>())
}

fn most_stages(clock: Clock) -> Option<u32> {
    clock.max_latency.map(|latency| latency.saturating_sub(BASE_LATENCY))
}

fn scheduled(circuit: &Circuit, clock: Clock, device: &Device) -> Option<Circuit> {
    let (paths, mut period) = (Paths::new(circuit, &device.delays), device.planned_period(clock.period_ns()));
    if paths.longest(circuit) <= period {
        return Some(circuit.clone());
    }
    loop {
        let schedule = Stages::new(circuit, &paths, period, most_stages(clock))?.cheapest()?;
        let timed = registers::insert(&slices::cut(circuit, &schedule));
        if timed.period_ns(&device.delays) <= clock.period_ns() {
            return Some(timed);
        }
        period *= TIGHTENING;
    }
}

/// Names the fastest clock, in whole MHz, at which one of the graphs can be built.
pub fn refusal(graphs: &[&Graph], input: InputFormat, goal: Goal, device: &Device) -> Error {
    let Goal::Clock(clock) = goal else { return Error::failed("no circuit was built") };
    let circuits: Vec<_> = graphs.iter().map(|graph| trimmed(graph, input)).collect();
    let is_reached = |mhz: f64| {
        let clock = Clock { mhz, ..clock };
        let mut variants = circuits.iter().flat_map(|circuit| for_clock(circuit.clone(), clock, device));
        variants.any(|circuit| scheduled(&circuit, clock, device).is_some())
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
