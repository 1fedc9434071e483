//! A request, as constants that multiply one input.

use crate::solution::Solution;
use num_bigint::BigInt;
use num_traits::One;
use shiftadd_circuit::graph::span::Span;
use shiftadd_circuit::graph::{Graph, odd_part};
use shiftadd_circuit::{Adders, Budget, Objective, Request, Structure, bit_adds};
use shiftadd_spec::{InputFormat, Result};
use std::collections::BTreeSet;
use std::ops::Deref;

#[derive(Debug, Clone, Copy)]
pub struct Problem<'a> {
    pub request: &'a Request,
    /// Those to build. For part of a product they may differ from the ones that are wanted.
    pub constants: &'a [BigInt],
    pub input: InputFormat,
    /// Before a solver has set its ticks.
    pub budget: &'a Budget,
}

impl Deref for Problem<'_> {
    type Target = Request;

    fn deref(&self) -> &Request {
        self.request
    }
}

impl Problem<'_> {
    /// The distinct odd magnitudes, ascending. Every constant is a shift of one, up to its sign.
    pub fn targets(&self) -> Vec<BigInt> {
        let distinct: BTreeSet<_> = self.constants.iter().filter_map(odd_part).map(|(odd, _)| odd).collect();
        distinct.into_iter().collect()
    }

    /// Of all targets together.
    pub fn bits(&self) -> u64 {
        self.targets().iter().map(BigInt::bits).sum()
    }

    /// For a solver whose default budget is so many ticks.
    pub fn counted(&self, ticks: u64) -> Budget {
        self.budget.counted(self.scaled(ticks))
    }

    /// By the effort.
    pub fn scaled(&self, ticks: u64) -> u64 {
        (ticks as f64 * self.effort) as u64
    }

    /// `fewest` is a proved lower bound on the adders, where a solver found one.
    pub fn solution(&self, graph: Graph, fewest: Option<usize>) -> Solution {
        let one_each = self.targets().iter().filter(|target| !target.is_one()).count();
        // The solvers know only adders of two operands.
        let fewest = fewest.filter(|_| self.style.arity() == 2);
        Solution { optimal: graph.adders() == fewest.unwrap_or(one_each), ..Solution::of(graph) }
    }

    /// Whether they are asked for, and the device has them.
    pub fn has_ternary_adders(&self) -> bool {
        self.style.adders == Adders::Ternary && self.device.has_ternary_adders()
    }

    /// With ternary adders, where they are asked for and lower the count of adders or of LUTs.
    pub fn fused(&self, graph: Graph, counts_adders: bool) -> Result<Graph> {
        const ADDER: u64 = 1 << 20;
        if self.style.adders != Adders::Ternary {
            return Ok(graph);
        }
        graph.fused(|node| u64::from(counts_adders) * ADDER + Span::of(&graph, node, &self.spec.inputs).bit_adds())
    }

    /// That of the graph's circuit, where less is better.
    pub fn cost(&self, graph: &Graph) -> f64 {
        if self.circuit_objective() == Objective::BitAdds {
            return bit_adds(graph, &self.spec) as f64;
        }
        let circuit = self.attempt(Structure::Graph(graph), self.budget).ok().flatten();
        circuit.map_or(f64::MAX, |circuit| self.score(&circuit))
    }
}
