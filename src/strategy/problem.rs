//! What a strategy is asked for.

use std::collections::BTreeSet;
use std::time::Duration;

use num_bigint::BigInt;

use super::budget::Budget;
use crate::circuit::{self, Adders, Brief, Goal, Style};
use crate::device::Device;
use crate::device::span::Span;
use crate::error::Result;
use crate::graph::{Graph, InputFormat, Products, odd_part};
use crate::interrupt::Cutoff;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Problem<'a> {
    /// Those to build. For part of a product they may differ from the ones that are wanted.
    pub constants: &'a [BigInt],
    pub input: InputFormat,
    pub wanted: Products<'a>,
    pub goal: Goal,
    pub device: Device,
    pub style: Style,
    pub seed: u64,
    pub time_limit: Option<Duration>,
    pub cutoff: Cutoff,
}

impl<'a> Problem<'a> {
    pub fn new(wanted: Products<'a>, goal: Goal, device: Device) -> Self {
        Self {
            constants: wanted.constants,
            input: wanted.input,
            wanted,
            goal,
            device,
            style: Style::default(),
            seed: 0,
            time_limit: None,
            cutoff: Cutoff::default(),
        }
    }

    /// The distinct odd magnitudes, ascending. Every constant is a shift of one, up to its sign.
    pub(super) fn targets(&self) -> Vec<BigInt> {
        let distinct: BTreeSet<_> = self.constants.iter().filter_map(odd_part).map(|(odd, _)| odd).collect();
        distinct.into_iter().collect()
    }

    /// Of all targets together.
    pub(super) fn bits(&self) -> u64 {
        self.targets().iter().map(BigInt::bits).sum()
    }

    pub(super) fn budget(&self, ticks: u64) -> Budget {
        Budget::new(ticks, self.time_limit, self.cutoff)
    }

    pub fn brief(&self) -> Brief<'a> {
        Brief { products: self.wanted, goal: self.goal, device: self.device, style: self.style, cutoff: self.cutoff }
    }

    /// Whether they are asked for, and the device has them.
    pub(super) fn has_ternary_adders(&self) -> bool {
        self.style.adders == Adders::Ternary && self.device.has_ternary_adders()
    }

    /// With ternary adders, where they are asked for and lower the count of adders or of LUTs.
    pub(super) fn fused(&self, graph: Graph, counts_adders: bool) -> Result<Graph> {
        const ADDER: u64 = 1 << 20;
        if self.style.adders != Adders::Ternary {
            return Ok(graph);
        }
        graph.fused(|node| u64::from(counts_adders) * ADDER + Span::of(&graph, node, self.input).bit_adds())
    }

    /// That of the graph's circuit, where less is better.
    pub(super) fn cost(&self, graph: &Graph) -> f64 {
        match self.goal {
            Goal::Plain { .. } => circuit::bit_adds(graph, &self.wanted) as f64,
            goal => match self.brief().attempt(Some(graph)) {
                Ok(Some(circuit)) => goal.cost(&circuit.estimate(&self.device)),
                _ => f64::MAX,
            },
        }
    }
}
