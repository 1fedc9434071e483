//! One search from its starts to a graph. Each step adds rivals, and the cheapest wins.

use rayon::prelude::*;

use super::counted::{Count, Counted};
use super::network::Network;
use super::options::Search;
use super::shaped::Tournament;
use super::start::Start;
use super::{shallow, stages};
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::strategy::Problem;
use crate::strategy::budget::Budget;

pub struct SearchRun<'a> {
    pub search: Search,
    pub problem: &'a Problem<'a>,
    pub effort: u32,
}

pub struct Found {
    pub graph: Graph,
    /// With all that annealing has added, for a later pass.
    pub start: Start,
}

impl SearchRun<'_> {
    pub fn run(&self, earlier: Option<Found>) -> Result<Found> {
        let Self { search, problem, effort } = *self;
        let budget = problem.budget(search.ticks(problem) * u64::from(effort));
        let first_share = 1.0 / search.length(problem) as f64;
        let mut counting = budget.fraction(first_share);
        let (mut start, earlier) = match earlier {
            Some(Found { graph, start }) => (start, Some(graph)),
            None => (Start::new(problem, effort, &mut counting)?, None),
        };

        let annealing = Counted { max_depth: self.bound_for_annealing(), ..self.counted() };
        let (networks, graphs) = annealing.anneal(&start.networks, effort, &counting)?;
        start.networks.extend(networks);
        start.graphs.extend(graphs);

        // Time that is spent is gone from the budget by itself, and ticks are not.
        let rest = budget.fraction(if budget.is_timed() { 1.0 } else { 1.0 - first_share });
        let counted = self.cheapest([start.graphs.clone(), self.shallow_graphs(&rest)?].concat())?;
        let earlier = earlier.filter(|graph| search.max_depth.is_none_or(|most| graph.depth() <= most));
        let graph = self.for_device([counted].into_iter().chain(earlier).collect(), &start.networks, &rest)?;
        Ok(Found { graph, start })
    }

    fn counted(&self) -> Counted<'_> {
        Counted { problem: self.problem, count: self.search.count(), max_depth: self.search.max_depth }
    }

    /// A deep graph needs many registers, so the search for operations has a bound of its own.
    fn bound_for_annealing(&self) -> Option<u32> {
        let least = || shallow::least_possible(self.problem.constants, 2);
        let own = (self.search.count() == Count::Operations).then(|| least() + 1);
        self.search.max_depth.into_iter().chain(own).min().map(|most| most.max(least()))
    }

    /// By the count, once each has its ternary adders.
    fn cheapest(&self, graphs: Vec<Graph>) -> Result<Graph> {
        let ranked = |graph| {
            let graph = self.problem.fused(graph, self.search.count() != Count::BitAdds)?;
            Ok((self.counted().rank(&graph), graph))
        };
        let ranked = graphs.into_iter().map(ranked).collect::<Result<Vec<_>>>()?;
        Ok(ranked.into_iter().min_by_key(|(rank, _)| *rank).ok_or_else(|| Error::failed("no circuit was built"))?.1)
    }

    /// Where depth is bounded or costs registers. One of them keeps to any bound that can be kept.
    fn shallow_graphs(&self, budget: &Budget) -> Result<Vec<Graph>> {
        let (problem, counts_registers) = (self.problem, self.search.count() == Count::Operations);
        let mut graphs = if counts_registers { self.by_stages(budget)? } else { Vec::new() };
        if counts_registers || self.search.max_depth.is_some() {
            graphs.push(shallow::graph(problem.constants)?);
            graphs.extend((problem.style.arity() == 3).then(|| shallow::ternary_graph(problem.constants)).transpose()?);
        }
        Ok(graphs)
    }

    /// Three runs with the fewest stages that can do, and one with a stage more.
    fn by_stages(&self, budget: &Budget) -> Result<Vec<Graph>> {
        let Self { problem, search, .. } = self;
        let (targets, arity) = (problem.targets(), problem.style.arity());
        if targets.len() > stages::MOST_TARGETS || targets.iter().any(|target| target.bits() > stages::MOST_BITS) {
            return Ok(Vec::new());
        }
        let least = shallow::least_possible(&targets, arity).max(1);
        let most = search.max_depth.unwrap_or(u32::MAX).max(least);
        let mut depths = vec![least, least, least, most.min(least + 1)];
        if (least, arity) == (2, 3) {
            // That search is systematic, so one long run does more than three short ones.
            depths.dedup();
        }
        let at_a_time = if budget.is_timed() { rayon::current_num_threads().min(depths.len()) } else { 1 };
        // A share of time is one of what is left.
        let share = |number: usize| {
            at_a_time as f64 / (depths.len() - if budget.is_timed() { number } else { 0 }).max(at_a_time) as f64
        };
        let run = |(number, &depth): (usize, &u32)| {
            let (seed, mut own) = (problem.seed ^ (number as u64) << 32, budget.fraction(share(number)));
            stages::search(&targets, problem.constants, (depth, arity), seed, &mut own)
        };
        Ok(depths.par_iter().enumerate().map(run).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// The best of the `candidates`, and of the searches that know the device, where any applies.
    fn for_device(&self, mut candidates: Vec<Graph>, starts: &[Network], budget: &Budget) -> Result<Graph> {
        let Self { search, problem, effort } = *self;
        let (aim, by_rows) = (search.aim(problem.goal, problem.style), search.prices_rows(problem));
        let share = if aim.is_some() && by_rows { 0.5 } else { 1.0 };
        if by_rows && !problem.cutoff.is_past() {
            let found = self.counted().anneal_rows(starts, effort, &budget.fraction(share))?;
            candidates.extend((!found.is_empty()).then(|| self.cheapest(found)).transpose()?);
        }
        match aim {
            Some(goal) => {
                if !problem.cutoff.is_past() || goal.limits_latency() {
                    candidates.push(problem.fused(shallow::graph(problem.constants)?, false)?);
                }
                let tournament =
                    Tournament { problem: Problem { goal, ..*problem }, max_depth: search.max_depth, starts };
                tournament
                    .winner(&Vec::from_iter(&candidates), &budget.fraction(if budget.is_timed() { 1.0 } else { share }))
            }
            None if by_rows && candidates.len() > 1 => {
                Ok(candidates.into_iter().min_by_key(|graph| problem.cost(graph) as u64).expect("there are several"))
            }
            None => self.cheapest(candidates),
        }
    }
}
