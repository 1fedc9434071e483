//! The search for a device: for LUTs, for LUTs times period, or for LUTs and flip-flops at a clock.
//!
//! Annealing can't afford to lower each circuit that it tries, so it works within a `Shape`, where a
//! `Ledger` gives the cost quickly. Each shape gets a short run, and the best get a long one. What
//! they find is judged by the circuit that it really lowers to.

mod assemble;
mod ledger;
mod planner;
mod shape;
mod tree;

use fastrand::Rng;
use rayon::prelude::*;

use super::anneal::Annealer;
use super::appraiser::Appraiser;
use super::islands::Cooling;
use super::network::Network;
use crate::circuit;
use crate::error::Result;
use crate::graph::Graph;
use crate::strategy::Problem;
use crate::strategy::budget::Budget;
use ledger::Ledger;
use shape::Shape;

/// The share of the budget for all short runs together.
const HEATS: f64 = 0.3;
const FINALISTS: usize = 2;
/// A shape that is further behind after its short run is no finalist.
const HOPELESS: f64 = 1.04;
const ISLANDS: usize = 2;
const ROUNDS: u32 = 16;
/// The ledger is a little off, so the best of several rounds are lowered: for each island so many,
/// or as many as have this many adder bits together.
const MOST_JUDGED: usize = 5;
const JUDGED_BITS: u64 = 30_000;

/// A graph with the cost of its circuit, which is infinite where it can't meet the clock.
#[derive(Clone)]
struct Candidate {
    graph: Graph,
    cost: f64,
}

pub struct Tournament<'a> {
    pub problem: &'a Problem<'a>,
    pub max_depth: Option<u32>,
    /// The networks that annealing may start from.
    pub starts: &'a [Network],
}

impl Tournament<'_> {
    /// The best of what it finds and of the `rivals`, which don't depend on the goal.
    pub fn winner(&self, rivals: &[&Graph], budget: &Budget) -> Result<Graph> {
        let shapes = if self.starts.is_empty() { Vec::new() } else { Shape::all(self.problem, self.max_depth) };
        let heat = |(seed, &shape): (usize, &Shape)| {
            let cooling = Cooling {
                rounds: ROUNDS,
                share: HEATS / shapes.len() as f64 / f64::from(ROUNDS),
                bits: self.problem.bits(),
            };
            let (candidate, network) = self.anneal(shape, self.starts, 1, seed as u64, &cooling, budget)?;
            Ok((candidate, network, shape))
        };
        let mut heats = shapes.par_iter().enumerate().map(heat).collect::<Result<Vec<_>>>()?;
        heats.sort_by(|a, b| a.0.cost.total_cmp(&b.0.cost));
        if std::env::var("TRACE").is_ok() {
            for (c, n, s) in &heats {
                eprintln!(
                    "heat {} {:?} {:?} ledger {} real {:.0}",
                    s.levels,
                    s.join,
                    s.registers.iter().sum::<f32>(),
                    n.cost / 16,
                    c.cost
                );
            }
        }
        let finalists = heats.iter().take(FINALISTS).filter(|heat| heat.0.cost <= HOPELESS * heats[0].0.cost);
        let finalists: Vec<_> = finalists.collect();
        let mut candidates = rivals.par_iter().map(|&graph| self.judge(graph.clone())).collect::<Result<Vec<_>>>()?;
        for (place, (_, network, shape)) in finalists.iter().enumerate() {
            let share = match self.problem.time_limit {
                Some(_) => 0.9 / (finalists.len() - place) as f64 / f64::from(ROUNDS),
                None => (1.0 - HEATS) / (finalists.len() * ISLANDS) as f64 / f64::from(ROUNDS),
            };
            let cooling = Cooling { rounds: ROUNDS, share, bits: self.problem.bits() };
            let seed = (shapes.len() + place) as u64;
            let (c, n) = self.anneal(*shape, std::slice::from_ref(network), ISLANDS, seed, &cooling, budget)?;
            if std::env::var("TRACE").is_ok() {
                eprintln!(
                    "final {} ledger {} real {:.0} rivals {:.0}",
                    shape.levels,
                    n.cost / 16,
                    c.cost,
                    candidates[0].cost
                );
            }
            candidates.push(c);
        }
        candidates.extend(heats.into_iter().map(|heat| heat.0));
        let best = candidates.into_iter().filter(|it| it.cost.is_finite()).min_by(|a, b| a.cost.total_cmp(&b.cost));
        let Problem { input, goal, device, .. } = self.problem;
        best.map(|best| best.graph).ok_or_else(|| circuit::refusal(rivals, *input, *goal, device))
    }

    /// The best that some islands make of the best start, which must exist.
    fn anneal(
        &self,
        shape: Shape,
        starts: &[Network],
        islands: usize,
        run: u64,
        cooling: &Cooling,
        budget: &Budget,
    ) -> Result<(Candidate, Network)> {
        let mut ledger = Ledger::new(shape);
        let mut starts = starts.to_vec();
        for start in &mut starts {
            ledger.appraise(start);
        }
        starts.sort_by_key(|start| start.energy);
        let mut seeds = Rng::with_seed(self.problem.seed ^ (run + 1) << 32);
        let mut islands: Vec<_> =
            (0..islands).map(|_| Annealer::new(starts[0].clone(), ledger.clone(), seeds.u64(..))).collect();
        let mut found = Vec::new();
        cooling.run_watched(&mut islands, budget, |island| found.push(island.take_best()));
        found.sort_by_key(|network| (network.cost, network.energy));
        found.dedup_by_key(|network| (network.cost, network.energy));
        found.truncate(((JUDGED_BITS / shape.adder_bits(self.problem)) as usize).clamp(1, MOST_JUDGED * islands.len()));
        let judge = |network| Ok((self.judge(assemble::graph(&network, &ledger, self.problem.constants)?)?, network));
        let mut judged = found.into_par_iter().map(judge).collect::<Result<Vec<_>>>()?;
        judged.sort_by(|a, b| a.0.cost.total_cmp(&b.0.cost));
        Ok(judged.swap_remove(0))
    }

    fn judge(&self, graph: Graph) -> Result<Candidate> {
        let Problem { input, goal, device, .. } = self.problem;
        let circuit = match self.max_depth {
            Some(most) if graph.depth() > most => None,
            _ => circuit::attempt(&graph, *input, *goal, device)?,
        };
        Ok(Candidate { graph, cost: circuit.map_or(f64::INFINITY, |circuit| goal.cost(&circuit.estimate(device))) })
    }
}
