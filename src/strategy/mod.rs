//! Constants to an adder graph, by any of several strategies.

mod budget;
mod decompose;
mod digits;
mod enumerate;
mod exact;
mod freedom;
mod mcm;
mod outcome;
mod pacing;
mod question;
mod reach;
mod reconstruct;
mod sat;
mod search;
mod spec;
mod three_step;

use std::collections::BTreeSet;
use std::time::Duration;

use num_bigint::BigInt;
use num_traits::One;

pub(crate) use enumerate::{Counts, Distribution};
pub(crate) use outcome::Outcome;
pub(crate) use pacing::Pacing;
pub use spec::Strategy;
pub(crate) use three_step::Steps;

use crate::circuit::{self, Goal};
use crate::device::Device;
use crate::error::{Error, Result};
use crate::graph::{Graph, InputFormat, Products, odd_part};
use budget::{Budget, SECOND};
use search::{Objective, Search};
use spec::Kind;

/// What a strategy is asked for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Problem<'a> {
    /// Those to build. For part of a product they may differ from the ones that are wanted.
    pub constants: &'a [BigInt],
    pub input: InputFormat,
    pub wanted: Products<'a>,
    pub goal: Goal,
    pub device: Device,
    pub seed: u64,
    pub time_limit: Option<Duration>,
}

impl<'a> Problem<'a> {
    pub fn new(wanted: Products<'a>, goal: Goal, device: Device) -> Self {
        Self { constants: wanted.constants, input: wanted.input, wanted, goal, device, seed: 0, time_limit: None }
    }

    /// The distinct odd magnitudes, ascending. Every constant is a shift of one, up to its sign.
    fn targets(&self) -> Vec<BigInt> {
        let distinct: BTreeSet<_> = self.constants.iter().filter_map(odd_part).map(|(odd, _)| odd).collect();
        distinct.into_iter().collect()
    }

    /// Of all targets together.
    fn bits(&self) -> u64 {
        self.targets().iter().map(BigInt::bits).sum()
    }
}

/// What a strategy answers with.
pub(crate) enum Built {
    Graph(Solution),
    /// Verilog's own multiplier.
    Product,
}

#[derive(Debug, Clone)]
pub(crate) struct Solution {
    pub graph: Graph,
    /// Whether it is proved that no graph has fewer adders.
    pub optimal: bool,
    pub steps: Option<Steps>,
    /// How MCM on the whole constants ended.
    pub mcm: Option<Outcome>,
}

impl Solution {
    /// `fewest` is a proved lower bound on the adders, where a solver found one.
    fn whole(graph: Graph, problem: &Problem, fewest: Option<usize>) -> Self {
        let one_each = problem.targets().iter().filter(|target| !target.is_one()).count();
        Self { optimal: graph.adders() == fewest.unwrap_or(one_each), graph, steps: None, mcm: None }
    }

    /// How each step ended that an exact method took.
    fn exact_steps(&self) -> Vec<(&'static str, Outcome)> {
        let mut steps = match self.steps.as_ref().map(|steps| steps.steps) {
            Some(steps) => vec![("decompose", steps.decompose), ("mcm", steps.mcm), ("reconstruct", steps.reconstruct)],
            None => Vec::from_iter(self.mcm.map(|outcome| ("mcm", outcome))),
        };
        steps.retain(|&(_, outcome)| outcome != Outcome::Heuristic);
        steps
    }

    /// The exact steps in words; `None` where all steps are heuristics.
    pub fn summary(&self) -> Option<String> {
        let told = self.exact_steps().into_iter().filter_map(|(step, end)| Some(format!("{step} {}", end.in_words()?)));
        Some(told.collect::<Vec<_>>().join(", ")).filter(|text| !text.is_empty())
    }

    /// Whether every exact step finished; `None` where there is none.
    pub fn steps_finished(&self) -> Option<bool> {
        self.exact_steps().into_iter().map(|(_, outcome)| outcome == Outcome::Finished).reduce(|a, b| a && b)
    }
}

impl Strategy {
    /// Builds a circuit that multiplies an `input` by each of the `constants`.
    ///
    /// The same arguments always give the same graph. The `multiplier` strategies have no graph,
    /// and give an error. A search for a clock or for area is one for the default ECP5.
    pub fn build(&self, constants: &[BigInt], input: InputFormat) -> Result<Graph> {
        match self.solve(&self.problem(Products::whole(constants, input))?)? {
            Built::Graph(solution) => Ok(solution.graph),
            Built::Product => Err(Error::invalid(format!("{self} has no adder graph"))),
        }
    }

    /// With no settings but the spec's own.
    pub(crate) fn problem<'a>(&self, wanted: Products<'a>) -> Result<Problem<'a>> {
        crate::input::limits::check_constants(wanted.constants)?;
        wanted.check()?;
        Ok(Problem::new(wanted, self.goal(Pacing::default())?, Device::default()))
    }

    /// For part of a product, it builds each choice of simpler constants, and takes the cheapest.
    pub(crate) fn solve(&self, problem: &Problem) -> Result<Built> {
        if problem.wanted.output.is_whole() || matches!(self.kind, Kind::Multiplier { .. }) {
            return self.solve_as_given(problem);
        }
        let choices = freedom::choices(&problem.wanted);
        let time_limit = problem.time_limit.map(|limit| limit / choices.len() as u32);
        let solved =
            choices.iter().map(|constants| self.solve_as_given(&Problem { constants, time_limit, ..*problem }));
        let cost = |built: &Result<Built>| match built {
            Ok(Built::Graph(solution)) if choices.len() > 1 => self.cost(&solution.graph, problem),
            Ok(_) => 0.0,
            Err(_) => f64::INFINITY,
        };
        let best = solved.map(|built| (cost(&built), built)).min_by(|a, b| a.0.total_cmp(&b.0));
        Ok(match best.map_or_else(|| self.solve_as_given(problem), |(_, built)| built)? {
            // Other constants might take fewer adders still.
            Built::Graph(solution) => Built::Graph(Solution { optimal: false, ..solution }),
            product => product,
        })
    }

    fn cost(&self, graph: &Graph, Problem { wanted, goal, device, .. }: &Problem) -> f64 {
        match (&self.kind, goal) {
            (Kind::Search(Search { objective: Objective::Adders, .. }), _) => graph.adders() as f64,
            (_, Goal::Plain { .. }) => circuit::bit_adds(graph, wanted) as f64,
            _ => match circuit::attempt(graph, wanted, *goal, device) {
                Ok(Some(circuit)) => goal.cost(&circuit.estimate(device)),
                _ => f64::MAX,
            },
        }
    }

    fn solve_as_given(&self, problem: &Problem) -> Result<Built> {
        let budget = &mut self.budget(problem);
        Ok(Built::Graph(match &self.kind {
            Kind::Multiplier { .. } => return Ok(Built::Product),
            Kind::ThreeStep(steps) => steps.solve(problem, budget)?,
            Kind::Enumeration(enumeration) => enumeration.solve(problem, self.effort.into(), budget)?.0,
            Kind::Search(search) => search.solve(problem, self.effort, budget)?,
            Kind::Mcm(method) => {
                let (builder, outcome) = method.build(&problem.targets(), budget);
                let fewest = (outcome == Outcome::Finished).then(|| builder.adders());
                Solution { mcm: Some(outcome), ..Solution::whole(builder.finish(problem.constants)?, problem, fewest) }
            }
        }))
    }

    fn budget(&self, problem: &Problem) -> Budget {
        let ticks = match self.kind {
            Kind::Multiplier { .. } | Kind::ThreeStep(_) => 4 * SECOND,
            Kind::Enumeration(_) | Kind::Mcm(_) => 8 * SECOND,
            Kind::Search(search) => search.ticks(problem),
        };
        Budget::new(ticks * u64::from(self.effort), problem.time_limit)
    }

    /// Refuses what can't be built at all, before any work is done.
    pub(crate) fn check(&self, wanted: &Products) -> Result<()> {
        let Kind::Search(search @ Search { max_depth: Some(_), .. }) = &self.kind else { return Ok(()) };
        let checked = freedom::choices(wanted).into_iter().map(|constants| search.check(&constants));
        checked.reduce(Result::or).unwrap_or(Ok(()))
    }

    /// The size of an `enum` strategy's design space, and on request how its adders are spread.
    pub(crate) fn explore(&self, problem: &Problem, solve: bool) -> Result<(Counts, Option<(Solution, Distribution)>)> {
        let Kind::Enumeration(enumeration) = &self.kind else {
            return Err(Error::invalid(format!("{self} has no design space to explore")));
        };
        let counts = enumeration.counts(problem)?;
        let solved = solve.then(|| enumeration.solve(problem, self.effort.into(), &mut self.budget(problem)));
        Ok((counts, solved.transpose()?))
    }

    /// What its circuit is built for, where `general` holds for all strategies.
    pub(crate) fn goal(&self, general: Pacing) -> Result<Goal> {
        Ok(match (&self.kind, self.pacing.over(general).goal()?) {
            (Kind::Multiplier { .. }, _) => Goal::Plain { pipeline: None },
            (Kind::Search(Search { objective: Objective::Area, .. }), Goal::Plain { pipeline }) => {
                Goal::Area { pipeline }
            }
            (Kind::Search(Search { objective: Objective::AreaDelay, .. }), Goal::Plain { pipeline }) => {
                Goal::AreaDelay { pipeline }
            }
            (_, goal) => goal,
        })
    }

    /// The clock that it is held to, also where it has no graph to build for that.
    pub(crate) fn clock_mhz(&self, general: Pacing) -> Option<f64> {
        self.pacing.over(general).clock_mhz
    }

    /// The goal that its graph is made for, if the graph depends on that and on the device.
    pub(crate) fn aim(&self, goal: Goal) -> Option<Goal> {
        if let Kind::Search(search) = &self.kind { search.aim(goal) } else { None }
    }

    pub(crate) fn allows_dsp(&self) -> bool {
        matches!(self.kind, Kind::Multiplier { dsp: true })
    }
}
