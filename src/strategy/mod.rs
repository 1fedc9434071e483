//! Constants to an adder graph, by any of several strategies.

mod best;
mod budget;
mod cp;
mod decompose;
mod digits;
mod enumerate;
mod exact;
mod freedom;
mod mcm;
mod outcome;
mod pacing;
mod problem;
mod question;
mod reach;
mod reconstruct;
mod sat;
mod search;
mod solution;
mod spec;
mod three_step;

use num_bigint::BigInt;

pub(crate) use enumerate::{Distribution, SpaceSize};
pub(crate) use outcome::Outcome;
pub(crate) use pacing::Pacing;
pub(crate) use problem::Problem;
pub(crate) use solution::{Built, Solution};
pub use spec::Strategy;
pub(crate) use three_step::Steps;

use crate::circuit::{Adders, Goal, Style};
use crate::device::Device;
use crate::error::{Error, Result};
use crate::graph::{Graph, InputFormat, Products};
use budget::SECOND;
use search::{Objective, Search};
use spec::Kind;

impl Strategy {
    /// Builds a circuit that multiplies an `input` by each of the `constants`.
    ///
    /// The same arguments always give the same graph. `table` and the `multiplier` strategies have no graph,
    /// and give an error. A search for a clock or for area is one for the default ECP5.
    pub fn build(&self, constants: &[BigInt], input: InputFormat) -> Result<Graph> {
        match self.solve(&self.problem(Products::whole(constants, input))?)? {
            Built::Graph(solution) => Ok(solution.graph),
            Built::Tables | Built::Product => Err(Error::invalid(format!("{self} has no adder graph"))),
        }
    }

    /// With no settings but the spec's own.
    fn problem<'a>(&self, wanted: Products<'a>) -> Result<Problem<'a>> {
        crate::input::limits::check_constants(wanted.constants)?;
        wanted.check()?;
        Ok(Problem { style: self.style, ..Problem::new(wanted, self.goal(Pacing::default())?, Device::default()) })
    }

    /// For part of a product, it builds each choice of simpler constants, and takes the cheapest.
    pub(crate) fn solve(&self, problem: &Problem) -> Result<Built> {
        if problem.wanted.output.is_whole() || matches!(self.kind, Kind::Multiplier { .. } | Kind::Table { .. }) {
            return self.solve_as_given(problem);
        }
        let choices = freedom::choices(&problem.wanted, self.style);
        let time_limit = problem.time_limit.map(|limit| limit / choices.len() as u32);
        // The last choice leaves most room for the adders' errors, so it is the one that is never skipped.
        let in_time = choices.iter().filter(|&choice| !problem.cutoff.is_past() || Some(choice) == choices.last());
        let solved = in_time.map(|constants| self.solve_as_given(&Problem { constants, time_limit, ..*problem }));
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

    fn cost(&self, graph: &Graph, problem: &Problem) -> f64 {
        match self.kind {
            Kind::Search(Search { objective: Objective::Adders, .. }) => graph.adders() as f64,
            Kind::Search(Search { objective: Objective::Operations, .. }) => graph.operations() as f64,
            _ => problem.cost(graph),
        }
    }

    fn solve_as_given(&self, problem: &Problem) -> Result<Built> {
        let budget = &mut problem.budget(self.ticks(problem));
        let solution = match &self.kind {
            Kind::Multiplier { .. } => return Ok(Built::Product),
            Kind::Table { .. } => return Ok(Built::Tables),
            Kind::Best(candidates) => return candidates[0].solve_as_given(problem),
            Kind::Compressor => Solution::whole(search::shallow::graph(problem.constants)?, problem, None),
            Kind::ThreeStep(steps) => steps.solve(problem, budget)?,
            Kind::Enumeration(enumeration) => enumeration.solve(problem, self.effort.into(), budget)?,
            Kind::Search(search) => return search.solve(problem, self.effort).map(Built::Graph),
            Kind::Mcm(method) => {
                let (builder, outcome) = method.build(&problem.targets(), budget);
                let fewest = (outcome == Outcome::Finished).then(|| builder.adders());
                Solution { mcm: Some(outcome), ..Solution::whole(builder.finish(problem.constants)?, problem, fewest) }
            }
        };
        let optimal = solution.optimal && problem.style.arity() == 2;
        Ok(Built::Graph(Solution { graph: problem.fused(solution.graph, false)?, optimal, ..solution }))
    }

    fn ticks(&self, problem: &Problem) -> u64 {
        let ticks = match self.kind {
            Kind::Multiplier { .. } | Kind::Table { .. } | Kind::Compressor => 0,
            Kind::ThreeStep(_) => 4 * SECOND,
            Kind::Enumeration(_) | Kind::Mcm(_) | Kind::Best(_) => 8 * SECOND,
            Kind::Search(search) => search.ticks(problem),
        };
        ticks * u64::from(self.effort)
    }

    /// A guess for planning a run: the seconds that solving takes, and the LUTs for each pair of a constant's bit and an input's.
    pub(crate) fn forecast(&self, problem: &Problem) -> (f64, f64) {
        let seconds =
            problem.time_limit.map_or(self.ticks(problem) as f64 / SECOND as f64, |limit| limit.as_secs_f64());
        match self.kind {
            Kind::Multiplier { dsp } => (0.0, if dsp { 0.15 } else { 0.9 }),
            Kind::Table { .. } | Kind::Compressor => (0.0, 0.4),
            Kind::Search(_) => (seconds, 0.2),
            Kind::Best(_) => (seconds, 0.4),
            Kind::ThreeStep(_) | Kind::Enumeration(_) | Kind::Mcm(_) => (seconds / 4.0, 0.3),
        }
    }

    /// Refuses what can't be built at all, before any work is done.
    pub(crate) fn check(&self, wanted: &Products) -> Result<()> {
        let Kind::Search(search @ Search { max_depth: Some(_), .. }) = &self.kind else { return Ok(()) };
        let checked =
            freedom::choices(wanted, self.style).into_iter().map(|constants| search.check(&constants, self.style));
        checked.reduce(Result::or).unwrap_or(Ok(()))
    }

    /// The size of an `enum` strategy's design space, and on request how its adders are spread.
    pub(crate) fn explore(
        &self,
        problem: &Problem,
        solve: bool,
    ) -> Result<(SpaceSize, Option<(Solution, Distribution)>)> {
        let Kind::Enumeration(enumeration) = &self.kind else {
            return Err(Error::invalid(format!("{self} has no design space to explore")));
        };
        let mut budget = solve.then(|| problem.budget(self.ticks(problem)));
        enumeration.explore(problem, self.effort.into(), budget.as_mut())
    }

    /// What its circuit is built for, where `general` holds for all strategies.
    pub(crate) fn goal(&self, general: Pacing) -> Result<Goal> {
        let pacing = self.pacing.over(general);
        let (pipeline, objective) = match (&self.kind, pacing.goal()?) {
            (Kind::Multiplier { .. }, _) => return Ok(Goal::Plain { pipeline: None }),
            (Kind::Search(Search { objective, .. }) | Kind::Table { objective }, Goal::Plain { pipeline }) => {
                (pipeline, *objective)
            }
            (Kind::Best(_), Goal::Plain { pipeline }) => (pipeline, Objective::Area),
            (_, Goal::Plain { pipeline }) => (pipeline, Objective::BitAdds),
            (_, goal) => return Ok(goal),
        };
        let pipeline = pipeline.or((objective == Objective::Operations && pacing.pipeline.is_none()).then_some(1));
        Ok(match (objective, self.style.adders) {
            (Objective::Area, _) => Goal::Area { pipeline },
            (Objective::AreaDelay, _) | (_, Adders::Hybrid) => Goal::AreaDelay { pipeline },
            (Objective::Operations, Adders::Ternary) if self.style.table_levels == 0 => Goal::Plain { pipeline },
            _ if self.style == Style::default() => Goal::Plain { pipeline },
            _ => Goal::Area { pipeline },
        })
    }

    /// The clock that it is held to, also where it has no graph to build for that.
    pub(crate) fn clock_mhz(&self, general: Pacing) -> Option<f64> {
        self.pacing.over(general).clock_mhz
    }

    /// The problem without its goal and device, where the graph is the same for all. One solution then serves many designs.
    pub(crate) fn needs_of<'a>(&self, problem: &Problem<'a>) -> Problem<'a> {
        // The goal also chooses among simpler constants for part of a product, and among graphs of ternary adders.
        let chooses = !problem.wanted.output.is_whole() || problem.style.arity() == 3;
        match &self.kind {
            _ if chooses => *problem,
            Kind::Best(_) => *problem,
            Kind::Search(search) if search.aim(problem.goal, problem.style).is_some() => *problem,
            _ => Problem { goal: Goal::Plain { pipeline: None }, device: Device::default(), ..*problem },
        }
    }

    pub(crate) fn style(&self) -> Style {
        self.style
    }

    pub(crate) fn allows_dsp(&self) -> bool {
        matches!(self.kind, Kind::Multiplier { dsp: true })
    }
}
