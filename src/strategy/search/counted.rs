//! The search for the fewest adders or bit-adds, which are the same on every device.

use fastrand::Rng;
use rayon::prelude::*;

use super::anneal::Annealer;
use super::appraiser::{Appraiser, ByPrices};
use super::islands::{Cooling, LARGE_BITS};
use super::network::Network;
use super::pairs::{self, ByPairs};
use super::partial::ByKeptBits;
use super::polish::{Rules, polish};
use super::prices::Prices;
use super::rows::{self, ByRows};
use super::shallow;
use super::tuning::Tuning;
use crate::circuit;
use crate::error::Result;
use crate::graph::Graph;
use crate::strategy::Problem;
use crate::strategy::budget::Budget;

/// How often the islands compare their circuits.
const ROUNDS: u32 = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Count {
    Adders,
    BitAdds,
    /// Adders plus word registers.
    Operations,
}

pub struct Counted<'a> {
    pub problem: &'a Problem<'a>,
    pub count: Count,
    pub max_depth: Option<u32>,
}

impl Counted<'_> {
    /// Less is better.
    pub fn rank(&self, graph: &Graph) -> (bool, u64, u32, u64) {
        let (adders, depth) = (graph.adders() as u64, graph.depth());
        let bit_adds = circuit::bit_adds(graph, &self.problem.wanted);
        let is_too_deep = self.max_depth.is_some_and(|most| depth > most);
        match self.count {
            Count::Adders => (is_too_deep, adders, depth, bit_adds),
            Count::Operations => (is_too_deep, graph.operations(), depth, bit_adds),
            Count::BitAdds => (is_too_deep, bit_adds, depth, adders),
        }
    }

    /// The best network of each island, and the graphs that those give.
    pub fn anneal(&self, starts: &[Network], effort: u32, budget: &Budget) -> Result<(Vec<Network>, Vec<Graph>)> {
        let (input, max_depth) = (self.problem.input, self.max_depth);
        let prices = match self.count {
            Count::Adders if max_depth.is_none() => {
                return self.anneal_by(ByPairs::new(input), starts, effort, budget);
            }
            Count::Adders | Count::Operations => Prices::by_adders(input),
            Count::BitAdds if self.problem.wanted.output.drops_adder_bits() => {
                return self.anneal_by(ByKeptBits::new(self.problem, max_depth), starts, effort, budget);
            }
            Count::BitAdds => Prices::by_bit_adds(input),
        };
        let is_large = self.count == Count::BitAdds && self.problem.bits() > LARGE_BITS;
        let tuning = if is_large { &Tuning::FOR_LARGE } else { &Tuning::USUAL };
        self.anneal_by(ByPrices { prices, max_depth, tuning }, starts, effort, budget)
    }

    /// The graphs of annealing on the bits of ternary adders.
    pub fn anneal_rows(&self, starts: &[Network], effort: u32, budget: &Budget) -> Result<Vec<Graph>> {
        let Problem { input, constants, .. } = *self.problem;
        let networks = self.cool(ByRows::new(input), starts, effort, budget).0;
        networks.iter().map(|network| rows::graph(network, input, constants)).collect()
    }

    fn anneal_by(
        &self,
        appraiser: impl Appraiser,
        starts: &[Network],
        effort: u32,
        budget: &Budget,
    ) -> Result<(Vec<Network>, Vec<Graph>)> {
        let (networks, allowed) = self.cool(appraiser, starts, effort, budget);
        let finished = networks.par_iter().map(|network| self.finish(network, &mut allowed.clone()));
        let graphs = finished.collect::<Result<Vec<_>>>()?.concat();
        Ok((networks, graphs))
    }

    /// The best network of each island, and the budget that is left for finishing each.
    fn cool(
        &self,
        mut appraiser: impl Appraiser,
        starts: &[Network],
        effort: u32,
        budget: &Budget,
    ) -> (Vec<Network>, Budget) {
        let Problem { seed, time_limit, .. } = *self.problem;
        let mut starts: Vec<_> = starts.iter().filter(|start| appraiser.admits(start)).cloned().collect();
        for start in &mut starts {
            appraiser.appraise(start);
        }
        let Some(start) = starts.into_iter().min_by_key(|start| start.cost).filter(|_| !budget.cutoff.is_past()) else {
            return (Vec::new(), budget.clone());
        };
        // Under a time limit the result depends on the machine anyway, so each core gets one island.
        let (count, rounds) = match time_limit {
            Some(_) => (rayon::current_num_threads(), 1),
            None if self.problem.bits() > LARGE_BITS => (effort.isqrt().min(16) as usize, ROUNDS),
            None => (4 * effort.isqrt().min(16) as usize, ROUNDS),
        };
        let polishing = match self.count {
            // Polishing saves bit-adds, and those only break ties here.
            Count::Adders | Count::Operations => 0.01,
            Count::BitAdds if self.problem.bits() > LARGE_BITS => 0.22,
            Count::BitAdds => 0.06,
        };
        let mut seeds = Rng::with_seed(seed);
        let mut islands: Vec<_> =
            (0..count).map(|_| Annealer::new(start.clone(), appraiser.clone(), seeds.u64(..))).collect();
        let share = |fraction: f64| fraction / if time_limit.is_some() { 1.0 } else { count as f64 };
        let cooling = Cooling { rounds, share: share(1.0 - polishing) / f64::from(rounds), bits: self.problem.bits() };
        cooling.run(&mut islands, budget);
        let allowed = budget.fraction(if time_limit.is_some() { 1.0 } else { share(polishing) });
        (islands.into_iter().map(|island| island.best).collect(), allowed)
    }

    /// A network as a graph, before and after polishing.
    fn finish(&self, network: &Network, budget: &mut Budget) -> Result<Vec<Graph>> {
        let may_negate = self.count == Count::BitAdds;
        let builder = match (self.count, self.max_depth) {
            (Count::BitAdds, None) => network.lower(|builder, terms| builder.chain(terms)),
            (Count::Adders, None) => pairs::lower(network),
            _ => network.lower(shallow::add_up),
        };
        let graph = builder.finish(self.problem.constants)?;
        let max_depth =
            if may_negate { self.max_depth } else { Some(graph.depth().min(self.max_depth.unwrap_or(u32::MAX))) };
        let rules = Rules { input: self.problem.input, max_depth, may_negate };
        let polished = polish(&graph, rules, &mut Rng::with_seed(self.problem.seed), budget)?;

        Ok(vec![polished, graph])
    }
}
