//! The search for the fewest adders or bit-adds, which are the same on every device.

use fastrand::Rng;
use rayon::prelude::*;

use super::anneal::Annealer;
use super::appraiser::{Appraiser, ByPrices};
use super::islands::{Cooling, LARGE_BITS, side_by_side};
use super::network::Network;
use super::pairs::{self, ByPairs};
use super::partial::ByKeptBits;
use super::polish::{Rules, polish};
use super::prices::Prices;
use super::rows::{self, ByRows};
use super::shallow;
use super::tuning::Tuning;
use crate::scalar::Problem;
use shiftadd_circuit::Budget;
use shiftadd_circuit::graph::Graph;
use shiftadd_circuit::{Objective, Resources, bit_adds};
use shiftadd_spec::Result;

/// How often the islands compare their circuits.
const ROUNDS: u32 = 16;

pub struct Counted<'a> {
    pub problem: &'a Problem<'a>,
    pub max_depth: Option<u32>,
}

impl Counted<'_> {
    fn objective(&self) -> Objective {
        self.problem.objective.in_a_graph()
    }

    /// Less is better.
    pub fn rank(&self, graph: &Graph) -> (bool, u64, u32, u64) {
        let (adders, depth, bit_adds) = (graph.adders() as u64, graph.depth(), bit_adds(graph, &self.problem.spec));
        let resources = Resources { adders, bit_adds, operations: graph.operations(), ..Resources::default() };
        let is_too_deep = self.max_depth.is_some_and(|most| depth > most);
        let second = if self.objective() == Objective::BitAdds { adders } else { bit_adds };
        (is_too_deep, self.objective().score(resources) as u64, depth, second)
    }

    /// The best network of each island, and the graphs that those give.
    pub fn anneal(&self, starts: &[Network], budget: &Budget) -> Result<(Vec<Network>, Vec<Graph>)> {
        let (input, max_depth) = (self.problem.input, self.max_depth);
        let prices = match self.objective() {
            Objective::Adders if max_depth.is_none() => {
                return self.anneal_by(ByPairs::new(input), starts, budget);
            }
            Objective::Adders | Objective::Operations => Prices::by_adders(input),
            _ if self.problem.spec.output.drops_adder_bits() => {
                return self.anneal_by(ByKeptBits::new(self.problem, max_depth), starts, budget);
            }
            _ => Prices::by_bit_adds(input),
        };
        let is_large = self.objective() == Objective::BitAdds && self.problem.bits() > LARGE_BITS;
        let tuning = if is_large { &Tuning::FOR_LARGE } else { &Tuning::USUAL };
        self.anneal_by(ByPrices { prices, max_depth, tuning }, starts, budget)
    }

    /// The graphs of annealing on the bits of ternary adders.
    pub fn anneal_rows(&self, starts: &[Network], budget: &Budget) -> Result<Vec<Graph>> {
        let Problem { input, constants, .. } = *self.problem;
        let networks = self.cool(ByRows::new(input), starts, budget).0;
        networks.iter().map(|network| rows::graph(network, input, constants)).collect()
    }

    fn anneal_by(
        &self,
        appraiser: impl Appraiser,
        starts: &[Network],
        budget: &Budget,
    ) -> Result<(Vec<Network>, Vec<Graph>)> {
        let (networks, rest) = self.cool(appraiser, starts, budget);
        let part = side_by_side(&rest, networks.len());
        let finished = networks.par_iter().map(|network| self.finish(network, &mut part()));
        let graphs = finished.collect::<Result<Vec<_>>>()?.concat();
        Ok((networks, graphs))
    }

    /// The best network of each island, and the budget that is left for finishing them.
    fn cool(&self, mut appraiser: impl Appraiser, starts: &[Network], budget: &Budget) -> (Vec<Network>, Budget) {
        let (seed, effort) = (self.problem.seed, self.problem.effort.max(1.0) as u32);
        let mut starts: Vec<_> = starts.iter().filter(|start| appraiser.admits(start)).cloned().collect();
        for start in &mut starts {
            appraiser.appraise(start);
        }
        let Some(start) = starts.into_iter().min_by_key(|start| start.cost).filter(|_| !budget.is_overdue()) else {
            return (Vec::new(), budget.clone());
        };
        // Under a time limit the result depends on the machine anyway, so each core gets one island.
        let (count, rounds) = match budget.is_timed() {
            true => (rayon::current_num_threads(), 1),
            false if self.problem.bits() > LARGE_BITS => (effort.isqrt().min(16) as usize, ROUNDS),
            false => (4 * effort.isqrt().min(16) as usize, ROUNDS),
        };
        let polishing = match self.objective() {
            // Polishing saves bit-adds, and those only break ties here.
            Objective::Adders | Objective::Operations => 0.01,
            _ if self.problem.bits() > LARGE_BITS => 0.22,
            _ => 0.06,
        };
        let mut seeds = Rng::with_seed(seed);
        let mut islands: Vec<_> =
            (0..count).map(|_| Annealer::new(start.clone(), appraiser.clone(), seeds.u64(..))).collect();
        let mut portions = budget.split(&[1.0 - polishing, polishing]);
        Cooling { rounds, bits: self.problem.bits() }.run(&mut islands, &portions.begin());
        (islands.into_iter().map(|island| island.best).collect(), portions.begin())
    }

    /// A network as a graph, before and after polishing.
    fn finish(&self, network: &Network, budget: &mut Budget) -> Result<Vec<Graph>> {
        let may_negate = self.objective() == Objective::BitAdds;
        let builder = match (self.objective(), self.max_depth) {
            (Objective::BitAdds, None) => network.lower(|builder, terms| builder.chain(terms)),
            (Objective::Adders, None) => pairs::lower(network),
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
