//! The designs that a command asks for, and the solving of them.

use std::time::Duration;

use super::cache::Cache;
use super::outside::{Given, OutsideDesign};
use super::progress::{Progress, in_parallel};
use super::recall;
use crate::circuit::{self, Circuit};
use crate::error::Result;
use crate::graph::{Graph, InputFormat};
use crate::input::Instance;
use crate::rtl::outside::OutsideModule;
use crate::rtl::{Core, Module, ModuleName};
use crate::strategy::{Built, Problem, Solution, Strategy};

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
    pub design: Result<Design<'a>>,
}

#[derive(Debug)]
pub enum Design<'a> {
    Adders {
        solution: Solution,
        circuit: Circuit,
    },
    /// Verilog's `*`.
    Product,
    Outside(&'a OutsideModule),
}

impl Solved<'_> {
    pub fn label(&self) -> String {
        format!("{} {}", self.instance.name, self.strategy)
    }

    pub fn solution(&self) -> Option<&Solution> {
        if let Ok(Design::Adders { solution, .. }) = &self.design { Some(solution) } else { None }
    }

    pub fn graph(&self) -> Option<&Graph> {
        Some(&self.solution()?.graph)
    }

    pub fn module<'a>(&'a self, name: &'a ModuleName) -> Result<Module<'a>> {
        let core = match self.design.as_ref().map_err(Clone::clone)? {
            Design::Adders { solution, circuit } => Core::Adders { graph: &solution.graph, circuit },
            Design::Product => Core::Product,
            Design::Outside(module) => Core::Outside(module),
        };
        Ok(Module { name, constants: &self.instance.constants, input: self.input, core })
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
            let built = recall::solve(strategy, &self.problem(instance), cache)?;
            let pipeline = strategy.pipeline(self.pipeline);
            let solved = Solved {
                instance,
                strategy: strategy.to_string(),
                allows_dsp: strategy.allows_dsp(),
                input: self.input,
                pipeline,
                design: built.map(|built| match built {
                    Built::Graph(solution) => self.lowered(solution, pipeline),
                    Built::Product => Design::Product,
                }),
            };
            progress.finish_task(&solved.label());
            Ok(solved)
        })?;
        designs.extend(self.outside.iter().map(|design| self.adopt(design)));
        Ok(designs)
    }

    fn lowered(&self, solution: Solution, pipeline: Option<u32>) -> Design<'static> {
        Design::Adders { circuit: circuit::plain(&solution.graph, self.input, pipeline), solution }
    }

    fn adopt<'a>(&'a self, outside: &'a OutsideDesign) -> Solved<'a> {
        let pipeline = self.pipeline.filter(|&levels| levels > 0 && matches!(outside.given, Given::Graph(_)));
        let design = match &outside.given {
            Given::Graph(graph) => graph
                .clone()
                .map(|graph| self.lowered(Solution { graph, optimal: false, steps: None, mcm: None }, pipeline)),
            Given::Module(module) => Ok(Design::Outside(module)),
        };
        Solved {
            instance: &self.instances[outside.instance],
            strategy: outside.name.clone(),
            allows_dsp: outside.allows_dsp,
            input: self.input,
            pipeline,
            design,
        }
    }
}
