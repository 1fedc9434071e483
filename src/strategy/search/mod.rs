//! Our own strategy: annealing on the whole circuit.

mod anneal;
mod appraiser;
mod counted;
mod dictionary;
mod islands;
mod network;
mod partial;
mod polish;
mod prices;
mod recode;
mod rows;
pub mod shallow;
mod shaped;
mod stages;
mod start;
mod structure;
mod window;

use num_bigint::BigInt;
use rayon::prelude::*;

use super::budget::{Budget, SECOND};
use super::exact::Prover;
use super::mcm::Mcm;
use super::{Outcome, Problem, Solution};
use crate::circuit::{Adders, Goal, Style};
use crate::error::{Error, Result};
use crate::graph::Graph;
use counted::{Count, Counted};
use islands::FILTER_BITS;
use network::Network;
use shaped::Tournament;
use start::Start;

/// Targets of up to this length go to exact MCM first.
const EXACT_BITS: u64 = 24;
/// A search for a device first does the one for bit-adds, and takes this many times as long in all.
const FOR_DEVICE: u64 = 6;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Objective {
    Adders,
    BitAdds,
    Area,
    AreaDelay,
    Operations,
}

impl Objective {
    pub const NAMES: [(&str, Self); 5] = [
        ("bit-adds", Self::BitAdds),
        ("adders", Self::Adders),
        ("area", Self::Area),
        ("area-delay", Self::AreaDelay),
        ("operations", Self::Operations),
    ];
}

#[derive(Debug, Clone, Copy)]
pub struct Search {
    pub objective: Objective,
    pub max_depth: Option<u32>,
}

impl Search {
    /// The goal that the graph is made for, if that depends on the device. Under a clock, only the
    /// objectives that ask for a small circuit give way to LUTs plus flip-flops.
    pub fn aim(&self, goal: Goal, style: Style) -> Option<Goal> {
        let is_carry_save = matches!(style.adders, Adders::CarrySave | Adders::Hybrid);
        match (self.objective, goal) {
            (Objective::BitAdds | Objective::Area, Goal::Clock(_)) => Some(goal),
            (Objective::BitAdds, _) if is_carry_save => Some(Goal::AreaDelay { pipeline: None }),
            (Objective::Adders | Objective::BitAdds | Objective::Operations, _) => None,
            (Objective::Area, _) => Some(Goal::Area { pipeline: None }),
            (Objective::AreaDelay, _) => Some(Goal::AreaDelay { pipeline: None }),
        }
    }

    /// The default budget: in proportion to the bits up to a filter's size, and less beyond.
    pub fn ticks(&self, problem: &Problem) -> u64 {
        let (bits, filter) = (problem.bits().max(4), 8 * SECOND / 5);
        let ticks = (filter * bits / FILTER_BITS).min(filter * (bits * 10_000 / FILTER_BITS).isqrt() / 100);
        ticks.min(60 * SECOND) * self.length(problem)
    }

    /// As a multiple of that of the search for bit-adds, which comes first.
    fn length(&self, problem: &Problem) -> u64 {
        let goes_on = self.aim(problem.goal, problem.style).is_some() || self.objective == Objective::Operations;
        if goes_on || self.prices_rows(problem) { FOR_DEVICE } else { 1 }
    }

    fn prices_rows(&self, problem: &Problem) -> bool {
        problem.has_ternary_adders()
            && self.max_depth.is_none()
            && !matches!(self.objective, Objective::Adders | Objective::Operations)
    }

    pub fn check(&self, constants: &[BigInt], style: Style) -> Result<()> {
        match self.max_depth.map(|most| (most, shallow::least_possible(constants, style.arity()))) {
            Some((most, least)) if most < least => {
                Err(Error::invalid(format!("max-depth={most} is impossible; the least possible depth is {least}")))
            }
            _ => Ok(()),
        }
    }

    pub fn solve(&self, problem: &Problem, effort: u32, budget: &mut Budget) -> Result<Solution> {
        self.check(problem.constants, problem.style)?;
        let (aim, max_depth) = (self.aim(problem.goal, problem.style), self.max_depth);
        let count = match self.objective {
            Objective::Adders => Count::Adders,
            Objective::Operations => Count::Operations,
            _ => Count::BitAdds,
        };
        let counted = Counted { problem, count, max_depth };
        let mut counting = budget.fraction(1.0 / self.length(problem) as f64);
        let (starts, fewest) = starts(problem, effort, &mut counting);
        let mut graphs =
            starts.iter().map(|start| start.builder.finish(problem.constants)).collect::<Result<Vec<_>>>()?;
        let open = starts.iter().filter(|start| start.is_open);
        let mut networks: Vec<_> = open.map(|start| Network::new(&start.builder, problem.constants)).collect();
        networks.retain(|network| !network.order.is_empty());

        let (annealed, found) =
            Counted { max_depth: self.bound_for_annealing(problem), ..counted }.anneal(&networks, effort, &counting)?;
        graphs.extend(found);
        networks.extend(annealed);
        // What is left goes to the one further search that applies, or to each of two.
        let share = if aim.is_some() && self.prices_rows(problem) { 0.5 } else { 1.0 };
        let rest =
            |share: f64| budget.fraction(share * if budget.is_timed() { 1.0 } else { 1.0 - 1.0 / FOR_DEVICE as f64 });
        if max_depth.is_some() || count == Count::Operations {
            graphs.push(shallow::graph(problem.constants)?);
            graphs.extend((problem.style.arity() == 3).then(|| shallow::ternary_graph(problem.constants)).transpose()?);
        }
        if count == Count::Operations {
            graphs.extend(self.by_stages(problem, &rest(1.0))?);
        }
        let cheapest = |graphs: Vec<Graph>| {
            let fused = graphs
                .into_iter()
                .map(|graph| problem.fused(graph, count != Count::BitAdds))
                .collect::<Result<Vec<_>>>()?;
            Ok::<_, Error>(fused.into_iter().min_by_key(|graph| counted.rank(graph)))
        };
        let mut rivals = Vec::from_iter(cheapest(graphs)?);
        if self.prices_rows(problem) {
            rivals.extend(cheapest(counted.anneal_rows(&networks, effort, &rest(share))?)?);
        }
        let best = match aim {
            Some(goal) => {
                let tournament = Tournament { problem: Problem { goal, ..*problem }, max_depth, starts: &networks };
                rivals.push(problem.fused(shallow::graph(problem.constants)?, false)?);
                Some(tournament.winner(&Vec::from_iter(&rivals), &rest(if budget.is_timed() { 1.0 } else { share }))?)
            }
            None if rivals.len() > 1 => rivals.into_iter().min_by_key(|graph| problem.cost(graph) as u64),
            None => rivals.pop(),
        };
        Ok(Solution::whole(best.ok_or_else(|| Error::failed("no circuit was built"))?, problem, fewest))
    }

    /// A deep graph needs many registers, so the search for operations has a bound of its own.
    fn bound_for_annealing(&self, problem: &Problem) -> Option<u32> {
        let least = shallow::least_possible(problem.constants, 2);
        let own = (self.objective == Objective::Operations).then_some(least + 1);
        self.max_depth.into_iter().chain(own).min().map(|most| most.max(least))
    }

    /// Three runs with the fewest stages that can do, and one with a stage more.
    fn by_stages(&self, problem: &Problem, budget: &Budget) -> Result<Vec<Graph>> {
        let (targets, arity) = (problem.targets(), problem.style.arity());
        if targets.len() > stages::MOST_TARGETS || targets.iter().any(|target| target.bits() > stages::MOST_BITS) {
            return Ok(Vec::new());
        }
        let least = shallow::least_possible(&targets, arity).max(1);
        let mut depths =
            [0, 0, 0, 1].map(|more| (least + more).min(self.max_depth.unwrap_or(u32::MAX)).max(least)).to_vec();
        if (least, arity) == (2, 3) {
            // That search is systematic, so one long run does more than three short ones.
            depths.dedup();
        }
        let at_a_time = if budget.is_timed() { rayon::current_num_threads().min(depths.len()) } else { 1 };
        let run = |(number, &depth): (usize, &u32)| {
            let mut own = budget.fraction(at_a_time as f64 / depths.len() as f64);
            stages::search(&targets, problem.constants, (depth, arity), problem.seed ^ (number as u64) << 32, &mut own)
        };
        Ok(depths.par_iter().enumerate().map(run).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }
}

/// The circuits to start from, and the fewest adders where that is proved.
fn starts(problem: &Problem, effort: u32, budget: &mut Budget) -> (Vec<Start>, Option<usize>) {
    let targets = problem.targets();
    let mut starts = start::circuits(&targets, budget);
    if targets.iter().any(|target| target.bits() > EXACT_BITS) {
        return (starts, None);
    }
    let exact = |budget: &mut Budget| Mcm::Exact(Prover::BranchAndBound).build(&targets, budget);
    let (builder, outcome) = match problem.time_limit {
        Some(_) => budget.share(0.3, exact),
        None => exact(&mut Budget::new(SECOND / 8 * u64::from(effort), None)),
    };
    let fewest = (outcome == Outcome::Finished).then(|| builder.adders());
    starts.push(Start { builder, is_open: true });
    (starts, fewest)
}
