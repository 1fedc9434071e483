//! The design space of each instance, and where the plan's strategies lie in it.

use super::plan::Plan;
use super::progress::Progress;
use super::workers::{Solvers, in_parallel};
use crate::input::Instance;
use shiftadd_circuit::{Budget, Request};
use shiftadd_solve::{Distribution, Draft, Enumeration, SpaceSize};
use shiftadd_spec::Result;

pub struct Explored<'a> {
    pub instance: &'a Instance,
    pub counts: SpaceSize,
    pub distribution: Option<Distribution>,
    /// Each strategy with its adders.
    pub strategies: Vec<(String, usize)>,
}

impl Plan {
    pub fn explore(
        &self,
        enumeration: &Enumeration,
        effort: u32,
        solves: bool,
        progress: &dyn Progress,
    ) -> Result<Vec<Explored<'_>>> {
        progress.begin(self.instances.len(), self.instances.len() as f64);
        let solvers = Solvers::new(self.jobs)?;
        let explore = |instance: &'_ Instance, general: &Request| {
            let request = Request { effort: effort.into(), ..general.unclocked(general.objective) };
            let explored = enumeration.explore(&request, &Budget::new(request.time_limit, &self.cancel), solves);
            let (counts, solved) = explored.map_err(|error| error.at(&instance.name))?;
            let mut strategies = Vec::new();
            if let Some((best, _)) = &solved {
                strategies = self.adders(general)?;
                strategies.push(("enum".into(), best.graph.adders()));
            }
            progress.advance(1.0);
            progress.finish_task(&instance.name);
            Ok((counts, solved.map(|(_, distribution)| distribution), strategies))
        };
        in_parallel(&Vec::from_iter(self.instances.iter().zip(&self.requests)), self.jobs, |&(instance, general)| {
            let (counts, distribution, strategies) = solvers.run(|| explore(instance, general))?;
            Ok(Explored { instance, counts, distribution, strategies })
        })
    }

    /// Of each strategy that gives a graph.
    fn adders(&self, general: &Request) -> Result<Vec<(String, usize)>> {
        let mut adders = Vec::new();
        for strategy in &self.strategies {
            let (candidate, request) = strategy.requests(general)?.swap_remove(0);
            let (needs, budget) =
                (candidate.generator.survey(&request)?.needs, Budget::new(general.time_limit, &self.cancel));
            if let Draft::Graph(solution) = candidate.generator.generate(&needs, &budget)? {
                adders.push((strategy.to_string(), solution.graph.adders()));
            }
        }
        Ok(adders)
    }
}
