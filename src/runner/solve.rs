//! The designs that a command asks for, and the solving of them.

use std::time::Duration;

use super::{Progress, in_parallel};
use crate::error::Result;
use crate::graph::InputFormat;
use crate::input::Instance;
use crate::rtl::{Circuit, Core, ModuleName};
use crate::strategy::{Problem, Solution, Strategy};

/// Validated design options.
#[derive(Debug, Clone)]
pub struct Plan {
    pub instances: Vec<Instance>,
    pub strategies: Vec<Strategy>,
    pub input: InputFormat,
    pub pipeline: Option<u32>,
    pub seed: u64,
    pub time_limit: Option<Duration>,
    pub jobs: usize,
}

/// One instance, built by one strategy.
#[derive(Debug)]
pub struct Solved<'a> {
    pub instance: &'a Instance,
    pub strategy: &'a Strategy,
    pub input: InputFormat,
    pub pipeline: Option<u32>,
    /// `None` for Verilog's own multiplier.
    pub solution: Result<Option<Solution>>,
}

impl Solved<'_> {
    pub fn label(&self) -> String {
        format!("{} {}", self.instance.name, self.strategy)
    }

    pub fn allows_dsp(&self) -> bool {
        self.strategy.allows_dsp()
    }

    pub fn circuit<'a>(&'a self, name: &'a ModuleName) -> Result<Circuit<'a>> {
        let core = match self.solution.as_ref().map_err(Clone::clone)? {
            Some(solution) => Core::Adders { graph: &solution.graph, pipeline: self.pipeline },
            None => Core::Product,
        };
        Ok(Circuit { name, constants: &self.instance.constants, input: self.input, core })
    }
}

impl Plan {
    pub(super) fn problem<'a>(&self, instance: &'a Instance) -> Problem<'a> {
        Problem { constants: &instance.constants, input: self.input, seed: self.seed, time_limit: self.time_limit }
    }

    /// Every design, by instance and then by strategy.
    pub fn solve(&self, progress: &dyn Progress) -> Result<Vec<Solved<'_>>> {
        let pairs: Vec<_> =
            self.instances.iter().flat_map(|instance| self.strategies.iter().map(move |s| (instance, s))).collect();
        for (instance, strategy) in &pairs {
            strategy.check(&instance.constants).map_err(|error| error.at(format!("{} {strategy}", instance.name)))?;
        }
        progress.begin("solve", pairs.len());
        in_parallel(&pairs, self.jobs, |&(instance, strategy)| {
            let solution = strategy.solve(&self.problem(instance));
            let pipeline = strategy.pipeline(self.pipeline);
            let solved = Solved { instance, strategy, input: self.input, pipeline, solution };
            progress.finish_task(&solved.label());
            Ok(solved)
        })
    }
}
