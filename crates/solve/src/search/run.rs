//! One search from its starts to a graph. Each step adds candidates, and the cheapest wins.

use rayon::prelude::*;
use shiftadd_circuit::graph::Graph;
use shiftadd_circuit::{Budget, Objective};
use shiftadd_spec::{Error, Result};

use super::counted::Counted;
use super::islands::side_by_side;
use super::network::Network;
use super::shaped::Tournament;
use super::start::Start;
use super::{effort, shallow, stages};
use crate::scalar::Problem;

pub struct SearchRun<'a>(pub &'a Problem<'a>);

pub struct Found {
    pub graph: Graph,
    /// With all that annealing has added, for a later run.
    pub start: Start,
}

impl SearchRun<'_> {
    pub fn run(&self, earlier: Option<Found>) -> Result<Found> {
        let (problem, max_depth) = (self.0, self.0.constraints.max_depth);
        let mut portions = problem.counted(effort::ticks(problem)).split(&[1.0, (effort::length(problem) - 1) as f64]);
        let mut counting = portions.begin();
        let (mut start, earlier) = match earlier {
            Some(Found { graph, start }) => (start, Some(graph)),
            None => (Start::new(problem, &mut counting)?, None),
        };
        let annealing = Counted { problem, max_depth: self.bound_for_annealing() };
        let (networks, graphs) = annealing.anneal(&start.networks, &counting)?;
        start.networks.extend(networks);
        start.graphs.extend(graphs);

        let rest = portions.begin();
        let counted = self.cheapest([start.graphs.clone(), self.shallow_graphs(&rest)?].concat())?;
        let earlier = earlier.filter(|graph| max_depth.is_none_or(|most| graph.depth() <= most));
        let graph = self.for_device([counted].into_iter().chain(earlier).collect(), &start.networks, &rest)?;
        Ok(Found { graph, start })
    }

    fn counted(&self) -> Counted<'_> {
        Counted { problem: self.0, max_depth: self.0.constraints.max_depth }
    }

    /// A deep graph needs many registers, so the search for operations has a bound of its own.
    fn bound_for_annealing(&self) -> Option<u32> {
        let least = || shallow::least_possible(self.0.constants, 2);
        let own = (self.0.objective == Objective::Operations).then(|| least() + 1);
        self.0.constraints.max_depth.into_iter().chain(own).min().map(|most| most.max(least()))
    }

    /// By the count, once each has its ternary adders.
    fn cheapest(&self, graphs: Vec<Graph>) -> Result<Graph> {
        let ranked = |graph| {
            let graph = self.0.fused(graph, self.0.objective.in_a_graph() != Objective::BitAdds)?;
            Ok((self.counted().rank(&graph), graph))
        };
        let ranked = graphs.into_iter().map(ranked).collect::<Result<Vec<_>>>()?;
        Ok(ranked.into_iter().min_by_key(|(rank, _)| *rank).ok_or_else(|| Error::failed("no circuit was built"))?.1)
    }

    /// Where depth is bounded or costs registers. One of them keeps to any bound that can be kept.
    fn shallow_graphs(&self, budget: &Budget) -> Result<Vec<Graph>> {
        let (problem, counts_registers) = (self.0, self.0.objective == Objective::Operations);
        let mut graphs = if counts_registers { self.by_stages(budget)? } else { Vec::new() };
        if counts_registers || problem.constraints.max_depth.is_some() {
            graphs.push(shallow::graph(problem.constants)?);
            graphs.extend((problem.style.arity() == 3).then(|| shallow::ternary_graph(problem.constants)).transpose()?);
        }
        Ok(graphs)
    }

    /// Three runs with the fewest stages that can do, and one with a stage more.
    fn by_stages(&self, budget: &Budget) -> Result<Vec<Graph>> {
        let (problem, targets, arity) = (self.0, self.0.targets(), self.0.style.arity());
        if targets.len() > stages::MOST_TARGETS || targets.iter().any(|target| target.bits() > stages::MOST_BITS) {
            return Ok(Vec::new());
        }
        let least = shallow::least_possible(&targets, arity).max(1);
        let most = problem.constraints.max_depth.unwrap_or(u32::MAX).max(least);
        let mut depths = vec![least, least, least, most.min(least + 1)];
        if (least, arity) == (2, 3) {
            // That search is systematic, so one long run does more than three short ones.
            depths.dedup();
        }
        let part = side_by_side(budget, depths.len());
        let run = |(number, &depth): (usize, &u32)| {
            stages::search(
                &targets,
                problem.constants,
                (depth, arity),
                problem.seed ^ (number as u64) << 32,
                &mut part(),
            )
        };
        Ok(depths.par_iter().enumerate().map(run).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// The best of the `candidates`, and of the searches that know the device, where any applies.
    fn for_device(&self, mut candidates: Vec<Graph>, starts: &[Network], budget: &Budget) -> Result<Graph> {
        let (problem, shaped_for, by_rows) = (self.0, effort::shaped_for(self.0), effort::prices_rows(self.0));
        let mut portions = budget.split(&[by_rows, shaped_for.is_some()].map(f64::from));
        let for_rows = portions.begin();
        if by_rows && !budget.is_overdue() {
            let found = self.counted().anneal_rows(starts, &for_rows)?;
            candidates.extend((!found.is_empty()).then(|| self.cheapest(found)).transpose()?);
        }
        match &shaped_for {
            Some(request) => {
                if !budget.is_overdue() || request.constraints.max_latency.is_some() {
                    candidates.push(problem.fused(shallow::graph(problem.constants)?, false)?);
                }
                let tournament = Tournament { problem: Problem { request, ..*problem }, starts };
                tournament.winner(&Vec::from_iter(&candidates), &portions.begin())
            }
            None if by_rows && candidates.len() > 1 => {
                Ok(candidates.into_iter().min_by_key(|graph| problem.cost(graph) as u64).expect("there are several"))
            }
            None => self.cheapest(candidates),
        }
    }
}
