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
mod shallow;
mod shaped;
mod start;
mod structure;
mod window;

use num_bigint::BigInt;

use super::budget::{Budget, SECOND};
use super::exact::Prover;
use super::mcm::Mcm;
use super::{Outcome, Problem, Solution};
use crate::circuit::Goal;
use crate::error::{Error, Result};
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
}

impl Objective {
    pub const NAMES: [(&str, Self); 4] =
        [("bit-adds", Self::BitAdds), ("adders", Self::Adders), ("area", Self::Area), ("area-delay", Self::AreaDelay)];
}

#[derive(Debug, Clone, Copy)]
pub struct Search {
    pub objective: Objective,
    pub max_depth: Option<u32>,
}

impl Search {
    /// The goal that the graph is made for, if that depends on the device. Under a clock, only the
    /// objectives that ask for a small circuit give way to LUTs plus flip-flops.
    pub fn aim(&self, goal: Goal) -> Option<Goal> {
        match (self.objective, goal) {
            (Objective::BitAdds | Objective::Area, Goal::Clock(_)) => Some(goal),
            (Objective::Adders | Objective::BitAdds, _) => None,
            (Objective::Area, _) => Some(Goal::Area { pipeline: None }),
            (Objective::AreaDelay, _) => Some(Goal::AreaDelay { pipeline: None }),
        }
    }

    /// The default budget: in proportion to the bits up to a filter's size, and less beyond.
    pub fn ticks(&self, problem: &Problem) -> u64 {
        let (bits, filter) = (problem.bits().max(4), 8 * SECOND / 5);
        let ticks = (filter * bits / FILTER_BITS).min(filter * (bits * 10_000 / FILTER_BITS).isqrt() / 100);
        ticks.min(60 * SECOND) * if self.aim(problem.goal).is_some() { FOR_DEVICE } else { 1 }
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
        let (aim, max_depth) = (self.aim(problem.goal), self.max_depth);
        let mut counting = if aim.is_some() { budget.fraction(1.0 / FOR_DEVICE as f64) } else { budget.clone() };
        let (starts, fewest) = starts(problem, effort, &mut counting);
        let mut graphs =
            starts.iter().map(|start| start.builder.finish(problem.constants)).collect::<Result<Vec<_>>>()?;
        graphs.extend(max_depth.map(|_| shallow::graph(problem.constants)).transpose()?);
        let open = starts.iter().filter(|start| start.is_open);
        let mut networks: Vec<_> = open.map(|start| Network::new(&start.builder, problem.constants)).collect();
        networks.retain(|network| !network.order.is_empty());

        let count = if self.objective == Objective::Adders { Count::Adders } else { Count::BitAdds };
        let counted = Counted { problem, count, max_depth };
        let (annealed, found) = counted.anneal(&networks, effort, &counting)?;
        let best =
            graphs.into_iter().chain(found).map(|graph| (counted.rank(&graph), graph)).min_by_key(|(rank, _)| *rank);
        let mut best = best.ok_or_else(|| Error::failed("no circuit was built"))?.1;
        if let Some(goal) = aim {
            networks.extend(annealed);
            let tournament = Tournament { problem: Problem { goal, ..*problem }, max_depth, starts: &networks };
            let rest = budget.fraction(if budget.is_timed() { 1.0 } else { 1.0 - 1.0 / FOR_DEVICE as f64 });
            best = tournament.winner(&[&best, &shallow::graph(problem.constants)?], &rest)?;
        }
        Ok(Solution::whole(best, problem, fewest))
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
