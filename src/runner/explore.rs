//! The design space of each instance, and where the plan's strategies lie in it.

use super::plan::Plan;
use super::progress::Progress;
use super::workers::{Solvers, in_parallel};
use crate::circuit::Goal;
use crate::error::Result;
use crate::input::Instance;
use crate::strategy::{Built, Distribution, Problem, SpaceSize, Strategy};

pub struct Explored<'a> {
    pub instance: &'a Instance,
    pub counts: SpaceSize,
    pub distribution: Option<Distribution>,
    /// Each strategy with its adders.
    pub strategies: Vec<(String, usize)>,
}

impl Plan {
    pub fn explore(&self, enumeration: &Strategy, solve: bool, progress: &dyn Progress) -> Result<Vec<Explored<'_>>> {
        progress.begin(self.instances.len(), self.instances.len() as f64);
        let solvers = Solvers::new(self.jobs)?;
        in_parallel(&self.instances, self.jobs, |instance| {
            solvers.run(|| {
                let problem = self.problem(instance, Goal::Plain { pipeline: None }, &self.targets[0]);
                let (counts, solved) =
                    enumeration.explore(&problem, solve).map_err(|error| error.at(&instance.name))?;
                let mut strategies = Vec::new();
                if let Some((best, _)) = &solved {
                    for strategy in &self.strategies {
                        if let Built::Graph(solution) =
                            strategy.solve(&Problem { goal: strategy.goal(self.pacing)?, ..problem })?
                        {
                            strategies.push((strategy.to_string(), solution.graph.adders()));
                        }
                    }
                    strategies.push(("enum".into(), best.graph.adders()));
                }
                progress.advance(1.0);
                progress.finish_task(&instance.name);
                Ok(Explored {
                    instance,
                    counts,
                    distribution: solved.map(|(_, distribution)| distribution),
                    strategies,
                })
            })
        })
    }
}
