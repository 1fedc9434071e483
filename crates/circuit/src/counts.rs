//! The costs of a design that are the same on every device.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use shiftadd_spec::Spec;

use crate::architecture::trimmed;
use crate::graph::Graph;
use crate::netlist::Circuit;

/// The one-bit adders that the kept bits take.
pub fn bit_adds(graph: &Graph, spec: &Spec) -> u64 {
    match spec.is_plain() {
        true => graph.bit_adds_for(&spec.inputs),
        false => trimmed(graph, &spec.before_gates(), None).iter().map(Circuit::chain_bits).min().unwrap_or(u64::MAX),
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Counts {
    pub adders: u64,
    pub bit_adds: u64,
    pub depth: u32,
}

impl Counts {
    /// Before any register or cut for a clock.
    pub fn of_graph(graph: &Graph, spec: &Spec) -> Self {
        Self { adders: graph.adders() as u64, bit_adds: bit_adds(graph, spec), depth: graph.depth() }
    }

    /// Of one that a `Datapath` built, in which each node is one adder. A DSP block is a level, and no adder.
    fn of_steps(circuit: &Circuit) -> Self {
        let (mut depths, mut adders) = (Vec::<u32>::new(), HashSet::new());
        for cell in &circuit.cells {
            let read = cell.inputs().into_iter().flat_map(|bits| bits.runs()).filter_map(|run| run.reads());
            let adds = |other: usize| {
                (cell.sum().is_some() || cell.is_dsp()) && circuit.cells[other].label.node != cell.label.node
            };
            depths.push(read.map(|(other, _)| depths[other] + u32::from(adds(other))).max().unwrap_or(0));
            adders.extend(cell.sum().map(|_| cell.label.node));
        }
        Self {
            adders: adders.len() as u64,
            bit_adds: circuit.chain_bits(),
            depth: depths.into_iter().max().unwrap_or(0),
        }
    }

    /// Of a circuit without a graph. The pieces of one adder have one node, and one slice of the input.
    pub fn of_circuit(circuit: &Circuit) -> Self {
        if circuit.cells.iter().any(|cell| cell.label.note.is_some()) {
            return Self::of_steps(circuit);
        }
        let mut slices: HashMap<usize, HashSet<Range<u32>>> = HashMap::new();
        for label in circuit.cells.iter().filter(|cell| cell.sum().is_some()).map(|cell| &cell.label) {
            let slice = label.toward.slice.map_or(0..u32::MAX, |(low, format)| low..low + format.bits());
            slices.entry(label.node).or_default().insert(slice);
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
