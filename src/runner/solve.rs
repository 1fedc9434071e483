//! The designs that a command asks for, and the solving of them.

use std::time::Duration;

use super::cache::Cache;
use super::outside::{Given, OutsideDesign};
use super::{Progress, in_parallel, recall};
use crate::error::Result;
use crate::graph::{Graph, InputFormat};
use crate::input::Instance;
use crate::rtl::outside::Module;
use crate::rtl::{Circuit, Core, ModuleName};
use crate::strategy::{Problem, Solution, Strategy};

/// Validated design options.
#[derive(Debug, Clone)]
pub struct Plan {
    pub instances: Vec<Instance>,
    pub strategies: Vec<Strategy>,
    pub outside: Vec<OutsideDesign>,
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
    /// Or the name of an outside design.
    pub strategy: String,
    pub allows_dsp: bool,
    pub input: InputFormat,
    pub pipeline: Option<u32>,
    /// `None` for Verilog's own multiplier, and for an outside module.
    pub solution: Result<Option<Solution>>,
    module: Option<&'a Module>,
}

impl Solved<'_> {
    pub fn label(&self) -> String {
        format!("{} {}", self.instance.name, self.strategy)
    }

    pub fn graph(&self) -> Option<&Graph> {
        Some(&self.solution.as_ref().ok()?.as_ref()?.graph)
    }

    pub fn circuit<'a>(&'a self, name: &'a ModuleName) -> Result<Circuit<'a>> {
        let core = match self.solution.as_ref().map_err(Clone::clone)? {
            Some(solution) => Core::Adders { graph: &solution.graph, pipeline: self.pipeline },
            None => self.module.map_or(Core::Product, Core::Outside),
        };
        Ok(Circuit { name, constants: &self.instance.constants, input: self.input, core })
    }
}

impl Plan {
    pub(super) fn problem<'a>(&self, instance: &'a Instance) -> Problem<'a> {
        Problem { constants: &instance.constants, input: self.input, seed: self.seed, time_limit: self.time_limit }
    }

    /// Every design, by instance and then by strategy, and then the outside ones.
    pub fn solve(&self, cache: Option<&Cache>, progress: &dyn Progress) -> Result<Vec<Solved<'_>>> {
        let pairs: Vec<_> =
            self.instances.iter().flat_map(|instance| self.strategies.iter().map(move |s| (instance, s))).collect();
        for (instance, strategy) in &pairs {
            strategy.check(&instance.constants).map_err(|error| error.at(format!("{} {strategy}", instance.name)))?;
        }
        progress.begin("solve", pairs.len());
        let mut designs = in_parallel(&pairs, self.jobs, |&(instance, strategy)| {
            let solution = recall::solve(strategy, &self.problem(instance), cache)?;
            let pipeline = strategy.pipeline(self.pipeline);
            let solved = Solved {
                instance,
                strategy: strategy.to_string(),
                allows_dsp: strategy.allows_dsp(),
                input: self.input,
                pipeline,
                solution,
                module: None,
            };
            progress.finish_task(&solved.label());
            Ok(solved)
        })?;
        designs.extend(self.outside.iter().map(|design| self.adopt(design)));
        Ok(designs)
    }

    fn adopt<'a>(&'a self, design: &'a OutsideDesign) -> Solved<'a> {
        let (solution, module) = match &design.given {
            Given::Graph(graph) => {
                (graph.clone().map(|graph| Some(Solution { graph, optimal: false, steps: None, mcm: None })), None)
            }
            Given::Module(module) => (Ok(None), Some(module)),
        };
        Solved {
            instance: &self.instances[design.instance],
            strategy: design.name.clone(),
            allows_dsp: design.allows_dsp,
            input: self.input,
            pipeline: self.pipeline.filter(|&levels| levels > 0 && module.is_none()),
            solution,
            module,
        }
    }
}
