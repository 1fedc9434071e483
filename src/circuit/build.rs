//! The passes in their order, for each goal.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::architecture::{distinct, trimmed, variants};
use super::goal::{Brief, Clock, Goal};
use super::lower::{CellOrder, lower};
use super::netlist::{Cell, Circuit};
use super::paths::Paths;
use super::prune::prune;
use super::schedule::{CARRY_BITS, Stages};
use super::{levels, registers, restart, slices};
use crate::device::Device;
use crate::error::{Error, Result};
use crate::graph::{Graph, Products};
use crate::interrupt::Cutoff;

/// No FPGA holds more one-bit adders, and scheduling more would take hours.
const MOST_SCHEDULED_BITS: u64 = 4_000_000;
/// Overlapping chains are tried with so many bits beyond the overlap.
const ADVANCES: [u64; 7] = [12, 18, 24, 32, 48, 72, 128];
/// Slicing changes the loads that a schedule counted on, so the plan may have to tighten by this.
const TIGHTENING: f64 = 0.99;

/// The one-bit adders that the kept bits take.
pub fn bit_adds(graph: &Graph, products: &Products) -> u64 {
    match products.output.is_whole() {
        true => graph.bit_adds(products.input),
        false => trimmed(graph, products, None).iter().map(Circuit::chain_bits).min().unwrap_or(u64::MAX),
    }
}

/// The costs of a design that are the same on every device.
#[derive(Debug, Clone, Copy)]
pub struct Counts {
    pub adders: u64,
    pub bit_adds: u64,
    pub depth: u32,
}

impl Counts {
    /// Those of the graph, before any register or cut for a clock. Tables have only their circuit.
    pub fn of(graph: Option<&Graph>, circuit: &Circuit, products: &Products) -> Self {
        if let Some(graph) = graph {
            return Self { adders: graph.adders() as u64, bit_adds: bit_adds(graph, products), depth: graph.depth() };
        }
        // The pieces of one adder have one node and one slice.
        let mut slices: HashMap<usize, HashSet<Range<u32>>> = HashMap::new();
        for (label, (low, format)) in
            circuit.cells.iter().filter_map(|cell| cell.sum().and(Some(&cell.label).zip(cell.label.slice)))
        {
            slices.entry(label.node).or_default().insert(low..low + format.bits());
        }
        let depth_of = |own: &HashSet<Range<u32>>| {
            own.iter()
                .map(|inner| own.iter().filter(|it| it.contains(&inner.start) && inner.end <= it.end).count())
                .max()
        };
        let (adders, depth) =
            (slices.values().map(HashSet::len).sum::<usize>(), slices.values().filter_map(depth_of).max());
        Self { adders: adders as u64, bit_adds: circuit.chain_bits(), depth: depth.unwrap_or(0) as u32 }
    }
}

impl Brief<'_> {
    /// The best circuit of this graph, or of tables where there is none. A clock that it can't reach is refused.
    pub fn build(&self, graph: Option<&Graph>) -> Result<Circuit> {
        self.attempt(graph)?.ok_or_else(|| self.refusal(&[graph]))
    }

    /// Like `build`, with `None` for a clock out of reach.
    pub fn attempt(&self, graph: Option<&Graph>) -> Result<Option<Circuit>> {
        let Self { products, goal, device, cutoff, .. } = self;
        let circuits = match (*goal, graph) {
            (Goal::Plain { pipeline }, Some(graph)) if products.output.is_whole() => {
                return self.plain(graph, pipeline);
            }
            (Goal::Plain { .. }, _) => {
                Vec::from_iter(variants(graph, self)?.into_iter().min_by_key(Circuit::chain_bits))
            }
            (Goal::Area { .. }, _) => variants(graph, self)?,
            (Goal::AreaDelay { .. }, _) => {
                variants(graph, self)?.into_iter().flat_map(|circuit| with_restarts(circuit, *cutoff)).collect()
            }
            (Goal::Clock(_), Some(graph)) if graph.bit_adds(products.input) > MOST_SCHEDULED_BITS => {
                return Err(Error::failed(format!("a clock is for graphs of up to {MOST_SCHEDULED_BITS} bit-adds")));
            }
            (Goal::Clock(clock), _) => {
                let mut found = Vec::new();
                for circuit in variants(graph, self)?.iter().flat_map(|circuit| for_clock(circuit, clock, device)) {
                    found.extend(scheduled(&circuit, clock, device, *cutoff));
                    if cutoff.is_past() && !found.is_empty() {
                        break;
                    }
                }
                found
            }
        };
        let is_contested = circuits.len() > 1;
        let cost = |circuit: &Circuit| if is_contested { goal.cost(&circuit.estimate(device)) } else { 0.0 };
        let costed = circuits.into_iter().map(|circuit| (cost(&circuit), circuit));
        let best = costed.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.last_stage.cmp(&b.1.last_stage)));
        Ok(best.map(|(_, circuit)| match goal.pipeline() {
            Some(levels) => registers::insert(&levels::by_cells(circuit, levels)),
            None => circuit,
        }))
    }

    /// One adder for each node of a whole product, with a register after every `pipeline` levels.
    fn plain(&self, graph: &Graph, pipeline: Option<u32>) -> Result<Option<Circuit>> {
        let (built, origins) = graph.split(|_| !self.device.has_ternary_adders())?;
        // Synthesis merges equal bits by the order of the text, so another order can move a baseline's fmax by 15%.
        let circuit = lower(&built, &self.products, &[], CellOrder::AsInGraph, None).map(|circuit| prune(&circuit));
        let depths = graph.depths();
        let depths: Vec<_> = origins.into_iter().map(|origin| depths[origin]).collect();
        Ok(circuit.map(|circuit| match pipeline {
            Some(levels) => registers::insert(&levels::by_nodes(circuit, &depths, levels)),
            None => circuit,
        }))
    }

    /// Names the fastest clock, in whole MHz, at which one of the designs can be built, unless the cutoff comes first.
    pub fn refusal(&self, graphs: &[Option<&Graph>]) -> Error {
        let (Goal::Clock(clock), device) = (self.goal, &self.device) else {
            return Error::failed("no circuit was built");
        };
        let in_time = || !self.cutoff.is_past();
        let graphs = graphs.iter().take_while(|_| in_time());
        let circuits: Vec<_> = graphs.flat_map(|&graph| variants(graph, self).unwrap_or_default()).collect();
        let is_reached = |mhz: f64| {
            let clock = Clock { mhz, ..clock };
            let planned = device.planned_period(clock.period_ns());
            let restarted = circuits.iter().flat_map(|circuit| for_clock(circuit, clock, device));
            restarted.take_while(|_| in_time()).any(|circuit| {
                let paths = Paths::new(&circuit, device);
                paths.longest(&circuit) <= planned
                    || Stages::new(&circuit, &paths, planned, clock.most_stages()).is_some()
            })
        };
        let (mut reached, mut missed) = (0, clock.mhz.ceil() as u32);
        while missed - reached > 1 && in_time() {
            let middle = reached.midpoint(missed);
            *(if is_reached(middle.into()) { &mut reached } else { &mut missed }) = middle;
        }
        let within = clock.max_latency.map_or(String::new(), |latency| format!(" with max-latency={latency}"));
        let advice = match (in_time(), reached) {
            (true, 0) => "by estimate the fastest is under 1 MHz".into(),
            (true, _) => format!("by estimate the fastest is {reached} MHz"),
            (false, 0) => "the time was up before the fastest was found".into(),
            (false, _) => {
                format!("the time was up before the fastest was found, but by estimate it meets {reached} MHz")
            }
        };
        Error::out_of_reach(format!("{} MHz is out of reach on {device}{within}; {advice}", clock.mhz))
    }
}

/// The circuit as it is, and with chains that advance by each of a few lengths.
fn with_restarts(circuit: Circuit, cutoff: Cutoff) -> Vec<Circuit> {
    let overlap = |cell: &Cell| u64::from(cell.label.slice.map_or(circuit.input, |(_, slice)| slice).bits());
    let advances = ADVANCES.into_iter().take_while(|_| !cutoff.is_past());
    let restarted =
        advances.map(|advance| restart::cut(&circuit, || cutoff.is_past(), |_, cell| overlap(cell) + advance));
    distinct([circuit.clone()].into_iter().chain(restarted)).collect()
}

/// The circuit as it is, and restarted so that a chain fits a stage alone or after other adders.
/// A chain that is only a little too long may be cheaper to slice, so that is tried too.
fn for_clock(circuit: &Circuit, clock: Clock, device: &Device) -> impl Iterator<Item = Circuit> {
    let paths = Paths::new(circuit, device);
    let allowed = device.planned_period(clock.period_ns()) - paths.ends - paths.level;
    let earlier_level = device.delays.typical_level(circuit.bulk());
    let most = (allowed / earlier_level) as u32;
    let restarted = move |(earlier, spared): (u32, f64)| {
        let fitting = ((allowed - f64::from(earlier) * earlier_level) / paths.carry) as u64;
        // The clock may be out of reach without them, so these cuts don't heed the cutoff.
        restart::cut(
            circuit,
            || false,
            |number, cell| {
                let limit = fitting.saturating_sub(CARRY_BITS + paths.handicap(number));
                if cell.chain() as f64 > spared * limit as f64 { limit } else { u64::MAX }
            },
        )
    };
    let earlier = [0].into_iter().chain(most.saturating_sub(2).max(1)..=most);
    distinct([circuit.clone()].into_iter().chain(earlier.flat_map(|it| [(it, 1.0), (it, 1.5)]).map(restarted)))
}

fn scheduled(circuit: &Circuit, clock: Clock, device: &Device, cutoff: Cutoff) -> Option<Circuit> {
    let (paths, planned) = (Paths::new(circuit, device), device.planned_period(clock.period_ns()));
    if paths.longest(circuit) <= planned {
        return Some(circuit.clone());
    }
    let timed = |paths: &Paths, period: f64| {
        let schedule = Stages::new(circuit, paths, period, clock.most_stages())?.cheapest(cutoff)?;
        Some((registers::insert(&slices::cut(circuit, &schedule)), schedule))
    };
    let meets = |circuit: &Circuit, period| circuit.period_ns(device) <= period;
    let mut tightened = std::iter::successors(Some(planned), |period| Some(period * TIGHTENING))
        .map_while(|period| timed(&paths, period));
    let (first, schedule) = tightened.find(|(circuit, _)| meets(circuit, clock.period_ns()))?;
    if cutoff.is_past() {
        return Some(first);
    }
    // The first plan takes all readers of a cell for one load. It shows how they spread over stages.
    let spread = Paths::by_stage(circuit, device, |cell| schedule.slices[cell][0].stage);
    let second = timed(&spread, planned).map(|(circuit, _)| circuit).filter(|circuit| meets(circuit, planned));
    [first].into_iter().chain(second).min_by_key(|circuit| {
        let estimate = circuit.estimate(device);
        estimate.luts + estimate.ffs
    })
}
