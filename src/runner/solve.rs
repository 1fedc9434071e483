//! From a task to its design.

use shiftadd_circuit::graph::Graph;
use shiftadd_circuit::{Budget, Counts, Estimate, Request};
use shiftadd_solve::{Attempt, Design, Draft, Generator, Solution};
use shiftadd_spec::{ErrorKind, JobKind, Result, Spec};

use super::cache::Cache;
use super::outside::Given;
use super::plan::{Maker, Plan, Task};
use super::progress::Progress;
use super::solve_cache;
use super::workers::{Solvers, longest_first};
use crate::input::target::Target;
use crate::rtl::outside::OutsideModule;
use crate::rtl::{Core, HdlModule, ModuleName};

#[derive(Debug)]
pub struct Solved<'a> {
    pub task: Task<'a>,
    pub built: Result<Built<'a>>,
}

#[derive(Debug)]
pub enum Built<'a> {
    Ours(Design),
    Outside(&'a OutsideModule),
}

impl Solved<'_> {
    pub fn label(&self) -> String {
        self.task.label()
    }

    pub fn spec(&self) -> &Spec {
        &self.task.request.spec
    }

    pub fn design(&self) -> Option<&Design> {
        if let Ok(Built::Ours(design)) = &self.built { Some(design) } else { None }
    }

    pub fn solution(&self) -> Option<&Solution> {
        self.design()?.solution()
    }

    pub fn graph(&self) -> Option<&Graph> {
        Some(&self.solution()?.graph)
    }

    /// A filter's history is no part of that count, so it has none.
    pub fn operations(&self) -> Option<u64> {
        self.graph().filter(|_| self.spec().job != JobKind::Filter).map(Graph::operations)
    }

    pub fn counts(&self) -> Option<Counts> {
        self.design()?.counts()
    }

    pub fn estimate(&self, target: &Target) -> Option<Estimate> {
        self.design()?.estimate(self.spec(), &target.device())
    }

    pub fn allows_dsp(&self) -> bool {
        match self.task.maker {
            Maker::Strategy(_) => match self.design() {
                Some(Design::Circuit { circuit, .. }) => circuit.dsps() > 0,
                other => matches!(other, Some(Design::Operator { allows_dsp: true })),
            },
            Maker::Outside(outside) => outside.allows_dsp,
        }
    }

    pub fn module<'a>(&'a self, name: &'a ModuleName) -> Result<HdlModule<'a>> {
        let core = match self.built.as_ref().map_err(Clone::clone)? {
            Built::Ours(Design::Circuit { circuit, counts, .. }) => {
                let planned = self.task.request.clock().map(|clock| (clock.mhz, self.task.target));
                Core::Adders { circuit, counts: *counts, planned }
            }
            Built::Ours(Design::Operator { .. }) => Core::Product,
            Built::Outside(module) => Core::Outside(module),
        };
        Ok(HdlModule { name, spec: self.spec(), core })
    }
}

impl<'a> Task<'a> {
    fn with(&self, Attempt { candidate, request, design }: Attempt<'a>) -> Solved<'a> {
        Solved { task: Task { candidate: Some(candidate), request, ..self.clone() }, built: design.map(Built::Ours) }
    }

    /// Its design, or the few best of its candidates', the cheapest first. `Err` ends the run, and a failure of
    /// the design alone is in its `built`.
    pub fn solve(&self, cache: Option<&Cache>) -> Result<Vec<Solved<'a>>> {
        let drafter = |generator: &dyn Generator, request: &Request, budget: &Budget| {
            solve_cache::draft(generator, request, budget, cache)
        };
        let budget = || Budget::new(self.request.time_limit, self.cancel);
        let built = match (self.maker, self.candidate) {
            (_, Some(candidate)) => {
                return Ok(vec![self.with(candidate.attempt(self.request.clone(), &budget(), &drafter)?)]);
            }
            (Maker::Strategy(strategy), None) => {
                let finalists = strategy.finalists(&self.request, self.cancel, &drafter)?;
                return Ok(finalists.into_iter().map(|attempt| self.with(attempt)).collect());
            }
            (Maker::Outside(outside), None) => match &outside.given {
                Given::Graph(graph) => graph.clone().and_then(|graph| {
                    Draft::Graph(Solution::of(graph)).finish(&self.request, &budget()).map(Built::Ours)
                }),
                Given::Module(module) => Ok(Built::Outside(module)),
            },
        };
        Ok(vec![Solved { task: self.clone(), built }])
    }

    /// Like `solve`, and a clock out of reach is refused as bad input is.
    pub fn finalists(&self, cache: Option<&Cache>) -> Result<Vec<Solved<'a>>> {
        let solved = self.solve(cache)?;
        match &solved[0].built {
            Err(error) if error.kind() == ErrorKind::OutOfReach => Err(error.clone().at(self.label())),
            _ => Ok(solved),
        }
    }
}

impl Plan {
    /// Every design. For `best`, that is the cheapest by estimate.
    pub fn solve(&self, cache: Option<&Cache>, progress: &dyn Progress) -> Result<Vec<Solved<'_>>> {
        let (tasks, solvers) = (self.tasks()?, Solvers::new(self.jobs)?);
        let work = |task: &Task| task.forecast.solving + 0.01;
        progress.begin(tasks.len(), tasks.iter().map(work).sum());
        longest_first(&tasks, self.jobs, work, |_, task| {
            let cheapest = solvers.run(|| task.finalists(cache))?.swap_remove(0);
            progress.advance(work(task));
            progress.finish_task(&task.label());
            Ok(cheapest)
        })
    }
}
