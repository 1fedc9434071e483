//! Our own strategy: annealing on the whole circuit, for adders or for bit-adds.

mod anneal;
mod dictionary;
mod network;
mod polish;
mod prices;
mod recode;
mod shallow;
mod start;
mod structure;
mod window;

use fastrand::Rng;
use num_bigint::BigInt;
use rayon::prelude::*;

use super::budget::{Budget, SECOND};
use super::exact::Prover;
use super::mcm::Mcm;
use super::{Outcome, Problem, Solution};
use crate::error::{Error, Result};
use crate::graph::Graph;
use anneal::Annealer;
use network::Network;
use polish::{Rules, polish};
use prices::Prices;
use start::Start;

/// Targets of up to this length go to exact MCM first.
const EXACT_BITS: u64 = 24;
/// How often the islands compare their circuits, and the worse ones start over from the better.
const ROUNDS: u32 = 16;
const POLISH_SHARE: f64 = 0.06;
/// The temperatures at the start and at the end, in typical terms.
const HOT: f64 = 0.37;
const COLD: f64 = 0.17;
/// The bits of a typical filter's constants, which budgets and temperatures are tuned for.
const FILTER_BITS: u64 = 300;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Objective {
    Adders,
    BitAdds,
}

impl Objective {
    pub const NAMES: [(&str, Self); 2] = [("bit-adds", Self::BitAdds), ("adders", Self::Adders)];
}

#[derive(Debug, Clone, Copy)]
pub struct Search {
    pub objective: Objective,
    pub max_depth: Option<u32>,
}

impl Search {
    /// The default budget: in proportion to the bits up to a filter's size, and less beyond.
    pub fn ticks(problem: &Problem) -> u64 {
        let bits = size(problem).max(4);
        let filter = 8 * SECOND / 5;
        (filter * bits / FILTER_BITS).min(filter * (bits * 10_000 / FILTER_BITS).isqrt() / 100).min(60 * SECOND)
    }

    pub fn check(&self, constants: &[BigInt]) -> Result<()> {
        match self.max_depth.map(|most| (most, shallow::least_possible(constants))) {
            Some((most, least)) if most < least => {
                Err(Error::invalid(format!("max-depth={most} is impossible; the least possible depth is {least}")))
            }
            _ => Ok(()),
        }
    }

    pub fn solve(&self, problem: &Problem, effort: u32, budget: &mut Budget) -> Result<Solution> {
        self.check(problem.constants)?;
        let targets = problem.targets();
        let mut starts = start::circuits(&targets, budget);
        let mut fewest = None;
        if targets.iter().all(|target| target.bits() <= EXACT_BITS) {
            let exact = |budget: &mut Budget| Mcm::Exact(Prover::BranchAndBound).build(&targets, budget);
            let (builder, outcome) = match problem.time_limit {
                Some(_) => budget.share(0.3, exact),
                None => exact(&mut Budget::new(SECOND / 8 * u64::from(effort), None)),
            };
            fewest = (outcome == Outcome::Finished).then(|| builder.adders());
            starts.push(Start { builder, is_open: true });
        }
        let mut graphs =
            starts.iter().map(|start| start.builder.finish(problem.constants)).collect::<Result<Vec<_>>>()?;
        graphs.extend(self.max_depth.map(|_| shallow::graph(problem.constants)).transpose()?);

        let prices = match self.objective {
            Objective::Adders => Prices::by_adders(problem.input),
            Objective::BitAdds => Prices::by_bit_adds(problem.input),
        };
        let networks = starts.iter().filter(|start| start.is_open).map(|start| {
            let mut network = Network::new(&start.builder, problem.constants);
            prices.appraise(&mut network);
            network
        });
        let start = networks.filter(|network| self.allows(network.depth)).min_by_key(|network| network.cost);
        if let Some(start) = start.filter(|start| !start.order.is_empty()) {
            // Under a time limit the result depends on the machine anyway, so each core gets one island.
            let (islands, rounds) = match problem.time_limit {
                Some(_) => (rayon::current_num_threads(), 1),
                None => (4 * effort.isqrt().min(16) as usize, ROUNDS),
            };
            let mut seeds = Rng::with_seed(problem.seed);
            let island = |_| Annealer::new(start.clone(), prices, self.max_depth, seeds.u64(..));
            graphs.extend(self.evolve(problem, (0..islands).map(island).collect(), rounds, budget)?);
        }
        let best = graphs.into_iter().min_by_key(|graph| self.rank(graph, problem));
        Ok(Solution::whole(best.ok_or_else(|| Error::failed("no circuit was built"))?, problem, fewest))
    }

    fn allows(&self, depth: u32) -> bool {
        self.max_depth.is_none_or(|most| depth <= most)
    }

    /// Less is better.
    fn rank(&self, graph: &Graph, problem: &Problem) -> (bool, u64, u32, u64) {
        let (adders, bit_adds, depth) = (graph.adders() as u64, graph.bit_adds(problem.input), graph.depth());
        match self.objective {
            Objective::Adders => (!self.allows(depth), adders, depth, bit_adds),
            Objective::BitAdds => (!self.allows(depth), bit_adds, depth, adders),
        }
    }

    fn evolve(
        &self,
        problem: &Problem,
        mut islands: Vec<Annealer>,
        rounds: u32,
        budget: &Budget,
    ) -> Result<Vec<Graph>> {
        let share = |fraction: f64| fraction / if problem.time_limit.is_some() { 1.0 } else { islands.len() as f64 };
        let (for_round, for_polish) = (share(1.0 - POLISH_SHARE) / f64::from(rounds), share(POLISH_SHARE));
        // A larger network gets fewer moves for each part, and can't recover from as much heat.
        let scale = (1.3 * FILTER_BITS as f64 / size(problem) as f64).sqrt().sqrt().clamp(0.5, 1.0);
        for round in 0..rounds {
            if round > 0 {
                islands.sort_by_key(|island| island.current.energy);
                let half = islands.len() / 2;
                let (better, worse) = islands.split_at_mut(half);
                worse.iter_mut().zip(better).for_each(|(worse, better)| worse.restart_from(&better.current));
            }
            let temperature =
                |progress: f64| scale * (HOT + (COLD - HOT) * (f64::from(round) + progress) / f64::from(rounds));
            let allowed = budget.fraction(for_round);
            islands.par_iter_mut().for_each(|island| island.run(temperature, &mut allowed.clone()));
        }
        let allowed = if problem.time_limit.is_some() { budget.fraction(1.0) } else { budget.fraction(for_polish) };
        let finished = islands.par_iter().map(|island| self.finish(&island.best, problem, &mut allowed.clone()));
        Ok(finished.collect::<Result<Vec<_>>>()?.concat())
    }

    /// A network as a graph, before and after polishing.
    fn finish(&self, network: &Network, problem: &Problem, budget: &mut Budget) -> Result<Vec<Graph>> {
        let may_negate = self.objective == Objective::BitAdds;
        let builder = match may_negate && self.max_depth.is_none() {
            true => network.lower(|builder, terms| builder.chain(terms)),
            false => network.lower(shallow::add_up),
        };
        let graph = builder.finish(problem.constants)?;
        let max_depth =
            if may_negate { self.max_depth } else { Some(graph.depth().min(self.max_depth.unwrap_or(u32::MAX))) };
        let rules = Rules { input: problem.input, max_depth, may_negate };
        let polished = polish(&graph, rules, &mut Rng::with_seed(problem.seed), budget)?;

        Ok(vec![polished, graph])
    }
}

fn size(problem: &Problem) -> u64 {
    problem.targets().iter().map(BigInt::bits).sum()
}
