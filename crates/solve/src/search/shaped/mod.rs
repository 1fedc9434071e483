//! The search for a device: for LUTs, for LUTs times period, or for LUTs and flip-flops at a clock.
//!
//! Annealing can't afford to lower each circuit that it tries, so it works within a `Shape`, where a
//! `ByShape` gives the cost quickly. Each shape gets a short run, and the best get a long one. What
//! they find is judged by the circuit that it really lowers to.

mod assemble;
mod costs;
mod pieces;
mod planner;
mod shape;
mod tree;

use fastrand::Rng;
use rayon::prelude::*;

use super::anneal::Annealer;
use super::appraiser::Appraiser;
use super::islands::{Cooling, side_by_side};
use super::network::Network;
use crate::scalar::Problem;
use costs::ByShape;
use shape::{LANES, Shape};
use shiftadd_circuit::Budget;
use shiftadd_circuit::graph::Graph;
use shiftadd_circuit::{Constraints, Objective, Request, Structure};
use shiftadd_spec::Result;

/// The share of the budget for all short runs together.
const SHORT_RUNS: f64 = 0.3;
/// A shape that is further behind after its short run is no finalist.
const CLOSE: f64 = 1.04;
/// A graph that needs more stages than this can't compete with one that has a shape.
const HOPELESS_STAGES: f64 = 2.0 * LANES as f64;
const UNREACHABLE_MHZ: f64 = 1e6;
const HOPELESS_LEVELS: u32 = 2 * LANES as u32;
/// The share of the time that the long runs leave for lowering what they find.
const JUDGING: f64 = 0.1;
const ISLANDS: usize = 2;
const ROUNDS: u32 = 16;
/// In typical terms. It grows with each round, so that the search can cross misfits only at first.
const FIRST_PENALTY: f32 = 4.0;
const PENALTY_GROWTH: f32 = 1.08;
/// The appraiser is a little off, so the best of several rounds are lowered: for each island so many,
/// or as many as have this many adder bits together.
const MOST_JUDGED: usize = 5;
const JUDGED_BITS: u64 = 30_000;

/// A graph with the cost of its circuit, which is infinite where it can't meet the clock.
struct Judged {
    graph: Graph,
    cost: f64,
}

/// The best of one run of annealing.
struct Entrant {
    candidate: Judged,
    network: Network,
    shape: Shape,
}

/// One run of annealing.
struct Heat {
    /// Sets its seed apart.
    number: usize,
    islands: usize,
}

#[derive(Clone, Copy)]
pub struct Tournament<'a> {
    pub problem: Problem<'a>,
    /// The networks that annealing may start from.
    pub starts: &'a [Network],
}

impl Tournament<'_> {
    /// The best of what it finds and of the `others`, which don't depend on the device. A refusal
    /// names a clock that one of the others reaches, so that asking for that one succeeds.
    pub fn winner(&self, others: &[&Graph], budget: &Budget) -> Result<Graph> {
        let limits_latency = self.problem.constraints.max_latency.is_some();
        let (found, given) = (self.play(budget)?, others.len());
        // The circuit is built once more in the end, and with the time up that must do.
        if found.is_empty() && self.problem.budget.is_overdue() && !limits_latency {
            return Ok(others[0].clone());
        }
        // A deep graph is a little smaller, so it may reach a few MHz more, but in ten times the registers.
        let is_deep =
            |graph: &&Graph| self.problem.clock().is_some() && !found.is_empty() && graph.depth() > HOPELESS_LEVELS;
        let others = &Vec::from_iter(others.iter().copied().filter(|graph| !is_deep(graph)));
        if let Some(best) = self.best_of(found, others)? {
            return Ok(best);
        }
        // Few stages call for few levels, which the search for area times delay also seeks.
        let request = &self.problem.unclocked(Objective::AreaDelay);
        let unclocked = Tournament { problem: Problem { request, ..self.problem }, ..*self };
        let shallow = if limits_latency { unclocked.best_of(unclocked.play(budget)?, &[])? } else { None };
        let fastest = if others.len() < given && !limits_latency { self.fastest(budget)? } else { None };
        let last_resorts = Vec::from_iter(shallow.iter().chain(&fastest));
        let last_resort = self.best_of(Vec::new(), &last_resorts)?;
        let tried = Vec::from_iter(others.iter().copied().chain(last_resorts).map(Structure::Graph));
        last_resort.ok_or_else(|| self.problem.refusal(&tried, budget))
    }

    /// The smallest graph of the shapes for a clock that none reaches. It is the same whatever clock was missed.
    fn fastest(&self, budget: &Budget) -> Result<Option<Graph>> {
        let constraints = Constraints { clock_mhz: Some(UNREACHABLE_MHZ), ..self.problem.constraints };
        let request = &Request { constraints, ..self.problem.request.clone() };
        let found = Tournament { problem: Problem { request, ..self.problem }, ..*self }.play(budget)?;
        Ok(found.into_iter().map(|it| it.graph).min_by_key(|graph| graph.bit_adds_for(&request.spec.inputs)))
    }

    fn best_of(&self, mut candidates: Vec<Judged>, others: &[&Graph]) -> Result<Option<Graph>> {
        let least = candidates.iter().map(|candidate| candidate.cost).fold(f64::INFINITY, f64::min);
        for &other in others {
            if self.problem.budget.is_overdue() && candidates.iter().any(|candidate| candidate.cost.is_finite()) {
                break;
            }
            if !self.is_hopeless(other, least)? {
                candidates.push(self.judge(other.clone())?);
            }
        }
        candidates.retain(|candidate| candidate.cost.is_finite());
        Ok(candidates.into_iter().min_by(|a, b| a.cost.total_cmp(&b.cost)).map(|best| best.graph))
    }

    /// A short run for each shape, and a long one for the best.
    fn play(&self, budget: &Budget) -> Result<Vec<Judged>> {
        // A clock needs one shape even with the time up, since any other graph is too deep.
        let is_wanted = |number: usize| !budget.is_exhausted() || number == 0 && self.problem.clock().is_some();
        let shapes = if self.starts.is_empty() || !is_wanted(0) { Vec::new() } else { Shape::all(&self.problem) };
        let mut portions = budget.split(&[SHORT_RUNS, 1.0 - SHORT_RUNS]);
        let part = side_by_side(&portions.begin(), shapes.len());
        let short_run = |(number, &shape): (usize, &Shape)| {
            let starts = [self.starts, &pieces::starts(&self.problem, &shape)].concat();
            self.anneal(shape, starts, &Heat { number, islands: 1 }, &part())
        };
        let in_time = shapes.par_iter().enumerate().filter(|(number, _)| is_wanted(*number));
        let mut entrants = in_time.map(short_run).collect::<Result<Vec<_>>>()?;
        entrants.sort_by(|a, b| a.candidate.cost.total_cmp(&b.candidate.cost));
        let finalists = finalists(&entrants);
        let mut long_runs = portions.begin().reserving(JUDGING).split(&vec![1.0; finalists.len()]);
        for &place in finalists.iter().take_while(|_| !budget.is_exhausted()) {
            let heat = Heat { number: entrants.len(), islands: ISLANDS };
            entrants.push(self.anneal(
                entrants[place].shape,
                vec![entrants[place].network.clone()],
                &heat,
                &long_runs.begin(),
            )?);
        }
        Ok(entrants.into_iter().map(|entrant| entrant.candidate).collect())
    }

    /// Starts from the best of `starts`, of which there is one at least.
    fn anneal(&self, shape: Shape, mut starts: Vec<Network>, heat: &Heat, budget: &Budget) -> Result<Entrant> {
        let mut appraiser = ByShape::new(shape);
        appraiser.shape.penalty = FIRST_PENALTY * shape.term_price();
        for start in &mut starts {
            appraiser.appraise(start);
        }
        starts.sort_by_key(|start| start.energy);
        let mut seeds = Rng::with_seed(self.problem.seed ^ (heat.number as u64 + 1) << 32);
        let island = |_| Annealer::new(starts[0].clone(), appraiser.clone(), seeds.u64(..));
        let (mut islands, mut found) = (Vec::from_iter((0..heat.islands).map(island)), Vec::new());
        let cooling = Cooling { rounds: ROUNDS, bits: self.problem.bits() };
        cooling.run_watched(&mut islands, budget, |island| {
            found.push((island.take_best(), island.appraiser.shape));
            island.reappraise(|appraiser| appraiser.shape.penalty *= PENALTY_GROWTH);
        });
        found.sort_by_key(|(network, _)| (network.cost, network.energy));
        found.dedup_by_key(|(network, _)| network.cost);
        let affordable =
            if self.problem.budget.is_exhausted() { 1 } else { JUDGED_BITS / shape.adder_bits(&self.problem) };
        found.truncate((affordable as usize).clamp(1, MOST_JUDGED * heat.islands));
        let judge = |(network, shape)| {
            let candidate =
                self.judge(self.problem.fused(assemble::graph(&network, shape, self.problem.constants)?, false)?)?;
            Ok(Entrant { candidate, network, shape })
        };
        let mut judged = found.into_par_iter().map(judge).collect::<Result<Vec<_>>>()?;
        judged.sort_by(|a, b| a.candidate.cost.total_cmp(&b.candidate.cost));
        Ok(judged.swap_remove(0))
    }

    /// Whether a graph is so far from the `least` cost at a clock that scheduling it is a waste.
    fn is_hopeless(&self, graph: &Graph, least: f64) -> Result<bool> {
        let Some(clock) = self.problem.clock().filter(|_| least.is_finite()) else { return Ok(false) };
        let circuit = self.problem.unclocked(Objective::Area).build(Structure::Graph(graph), self.problem.budget)?;
        let unclocked = circuit.estimate(&self.problem.device).resources();
        Ok(self.problem.circuit_objective().score(unclocked) > least
            || unclocked.period_ns > HOPELESS_STAGES * clock.period_ns())
    }

    fn judge(&self, graph: Graph) -> Result<Judged> {
        let circuit = match self.problem.constraints.max_depth {
            Some(most) if graph.depth() > most => None,
            _ => self.problem.attempt(Structure::Graph(&graph), self.problem.budget)?,
        };
        Ok(Judged { graph, cost: circuit.map_or(f64::INFINITY, |circuit| self.problem.score(&circuit)) })
    }
}

/// The best of the sorted entrants, and one more. A shallower shape that was not yet made to fit
/// may do much better than it seems to, and else the second is taken if it is close.
fn finalists(entrants: &[Entrant]) -> Vec<usize> {
    let Some(best) = entrants.first() else { return Vec::new() };
    let is_unfinished = |other: &Entrant| other.shape.levels + 1 == best.shape.levels && other.network.penalty > 0;
    let second = entrants.get(1).filter(|second| second.candidate.cost <= CLOSE * best.candidate.cost).map(|_| 1);
    [0].into_iter().chain(entrants.iter().position(is_unfinished).or(second)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::samples::Example;

    #[test]
    fn it_meets_a_clock_in_fewer_cells_than_its_start_takes() {
        for mut sample in (0..3).map(|seed| Example::random(seed, 48)) {
            sample.request.constraints.clock_mhz = Some(180.0);
            let start = sample.builder().finish(&sample.constants).unwrap();
            let tournament = Tournament { problem: sample.problem(), starts: &[sample.network()] };
            let winner = tournament.winner(&[], &Budget::of_ticks(5_000_000)).unwrap();
            assert!(tournament.judge(winner).unwrap().cost < 0.8 * tournament.judge(start).unwrap().cost);
        }
    }
}
