//! From a graph, or from circuits without registers, to the best circuit for a request.

use shiftadd_spec::{Error, Result};

use crate::architecture::{distinct, variants};
use crate::clocked;
use crate::graph::Graph;
use crate::lower::chains::{CellOrder, lower};
use crate::lower::results;
use crate::netlist::Circuit;
use crate::passes::{TIDY, overlapping, pipelining, restart};
use crate::request::{Budget, Clock, Objective, Request, Resources};

/// No FPGA holds more one-bit adders, and scheduling more would take hours.
const MOST_SCHEDULED_BITS: u64 = 4_000_000;
/// Overlapping chains are tried with so many bits beyond the overlap.
const ADVANCES: [u64; 7] = [12, 18, 24, 32, 48, 72, 128];

/// What a circuit is built from.
#[derive(Clone, Copy)]
pub enum Structure<'a> {
    Graph(&'a Graph),
    /// Alternatives, all in stage 0, and without the gates that break ties or clamp.
    Circuits(&'a [Circuit]),
}

impl Request {
    /// The best circuit of this structure. A clock that it can't reach is refused.
    pub fn build(&self, structure: Structure, budget: &Budget) -> Result<Circuit> {
        self.attempt(structure, budget)?.ok_or_else(|| self.refusal(&[structure], budget))
    }

    /// Like `build`, with `None` for a clock out of reach.
    pub fn attempt(&self, structure: Structure, budget: &Budget) -> Result<Option<Circuit>> {
        let mut circuits = match (self.clock(), self.circuit_objective(), structure) {
            (Some(clock), ..) => self.for_clock(structure, clock, budget)?,
            (_, Objective::BitAdds, Structure::Graph(graph)) if self.spec.is_plain() => {
                return self.plain(graph);
            }
            (_, Objective::BitAdds, _) => {
                Vec::from_iter(self.variants(structure, budget)?.into_iter().min_by_key(Circuit::chain_bits))
            }
            (_, Objective::AreaDelay, _) if !self.spec.is_proved_as_sums() && !self.spec.divides() => {
                self.variants(structure, budget)?.into_iter().flat_map(|it| with_restarts(it, budget)).collect()
            }
            _ => self.variants(structure, budget)?,
        };
        if circuits.len() > 1 {
            let scored = circuits.into_iter().map(|circuit| (self.score(&circuit), circuit));
            let best = scored.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.last_stage.cmp(&b.1.last_stage)));
            circuits = Vec::from_iter(best.map(|(_, circuit)| circuit));
        }
        Ok(circuits.pop().map(|circuit| self.pipelined(circuit, None)))
    }

    /// By estimate, where less is better.
    pub fn score(&self, circuit: &Circuit) -> f64 {
        let resources = circuit.estimate(&self.device).resources();
        self.circuit_objective().score(Resources { bit_adds: circuit.chain_bits(), ..resources })
    }

    fn variants(&self, structure: Structure, budget: &Budget) -> Result<Vec<Circuit>> {
        let sums = match structure {
            Structure::Graph(graph) => variants(graph, &self.before_gates(), budget)?,
            Structure::Circuits(circuits) => circuits.into(),
        };
        Ok(sums.into_iter().map(|circuit| results::finished(circuit, &self.spec)).collect())
    }

    fn pipelined(&self, circuit: Circuit, depths: Option<&[u32]>) -> Circuit {
        match self.constraints.levels_per_stage() {
            Some(levels) => circuit.after(&pipelining(levels, depths)),
            None => circuit,
        }
    }

    /// One adder for each node.
    fn plain(&self, graph: &Graph) -> Result<Option<Circuit>> {
        let (built, origins) = graph.split(|_| !self.device.has_ternary_adders())?;
        // Synthesis merges equal bits by the order of the text, so another order can move a baseline's fmax by 15%.
        let circuit = lower(&built, &self.spec, &[], CellOrder::AsInGraph, None);
        let depths = graph.depths();
        let depths: Vec<_> = origins.into_iter().map(|origin| depths[origin]).collect();
        Ok(circuit
            .map(|circuit| self.pipelined(circuit.after(TIDY), Some(&depths[..]).filter(|_| !graph.has_delays()))))
    }

    /// Those that meet it.
    fn for_clock(&self, structure: Structure, clock: Clock, budget: &Budget) -> Result<Vec<Circuit>> {
        if matches!(structure, Structure::Graph(graph) if graph.bit_adds_for(&self.spec.inputs) > MOST_SCHEDULED_BITS) {
            return Err(Error::failed(format!("a clock is for graphs of up to {MOST_SCHEDULED_BITS} bit-adds")));
        }
        let (device, mut found) = (&self.device, Vec::new());
        for circuit in
            self.variants(structure, budget)?.iter().flat_map(|it| clocked::alternatives(it, &self.spec, clock, device))
        {
            found.extend(clocked::scheduled(&circuit, clock, device, budget));
            if budget.is_overdue() && !found.is_empty() {
                break;
            }
        }
        Ok(found)
    }

    /// Names the fastest clock, in whole MHz, at which one of the structures can be built, unless the time is up first.
    pub fn refusal(&self, structures: &[Structure], budget: &Budget) -> Error {
        let (Some(clock), device) = (self.clock(), &self.device) else {
            return Error::failed("no circuit was built");
        };
        let in_time = || !budget.is_overdue();
        let structures = structures.iter().take_while(|_| in_time());
        let circuits: Vec<_> = structures.flat_map(|&it| self.variants(it, budget).unwrap_or_default()).collect();
        let any_at = |mhz: u32, holds: &dyn Fn(&Circuit, Clock) -> bool| {
            let clock = Clock { mhz: mhz.into(), ..clock };
            let restarted =
                circuits.iter().flat_map(|circuit| clocked::alternatives(circuit, &self.spec, clock, device));
            restarted.take_while(|_| in_time()).any(|circuit| holds(&circuit, clock))
        };
        let (mut reached, mut missed) = (0, clock.mhz.ceil() as u32);
        while missed - reached > 1 && in_time() {
            let middle = reached.midpoint(missed);
            let is_reached = any_at(middle, &|circuit, clock| clocked::is_within_reach(circuit, clock, device));
            *(if is_reached { &mut reached } else { &mut missed }) = middle;
        }
        // Short slices add so many bits that the circuit may be slower than its plan.
        let is_built = |circuit: &Circuit, clock| clocked::scheduled(circuit, clock, device, budget).is_some();
        while reached > 0 && !any_at(reached, &is_built) && in_time() {
            reached -= 1;
        }
        let within =
            self.constraints.max_latency.map_or(String::new(), |latency| format!(" with max-latency={latency}"));
        if budget.is_timed() && in_time() {
            let found = if reached > 0 { format!("; by estimate that meets {reached} MHz") } else { String::new() };
            let mhz = clock.mhz;
            return Error::out_of_reach(format!(
                "{mhz} MHz is out of reach on {device}{within} for the design that was found in the time{found}. A longer search may reach more"
            ));
        }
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
fn with_restarts(circuit: Circuit, budget: &Budget) -> Vec<Circuit> {
    let restarted = ADVANCES.into_iter().take_while(|_| !budget.is_overdue()).map(|advance| {
        let limit = |cell| restart::overlap(&circuit, cell).map_or(u64::MAX, |overlap| overlap + advance);
        circuit.after(&overlapping(&Vec::from_iter(circuit.cells.iter().map(limit)), budget))
    });
    distinct([circuit.clone()].into_iter().chain(restarted)).collect()
}
