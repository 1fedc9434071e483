//! One `run`: the tools that it needs, and its way from a plan to rows.

use shiftadd_circuit::device::Flow;
use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

use super::cache::{Cache, Shelf};
use super::dispatch::{Dispatcher, Executor};
use super::driver::Driver;
use super::export::Export;
use super::local::Local;
use super::measure::{Measurer, Toolchain};
use super::memory;
use super::outside::OutsideDesign;
use super::plan::Plan;
use super::progress::Progress;
use super::row::{Row, SweepRow};
use super::slurm::Slurm;
use super::workers::{Solvers, in_parallel};
use crate::flow::asic;
use crate::flow::custom::Custom;
use crate::flow::select;
use crate::flow::sweep::Sweep;
use crate::flow::verify::Checker;
use crate::flow::vivado::{self, VivadoRecipe};
use crate::input::settings::Settings;
use crate::input::target::Target;
use crate::tools::job::Workspace;
use crate::tools::{Tool, Toolbox};
use shiftadd_spec::{Error, Result};

/// Validated flow options.
pub struct FlowPlan {
    pub rebuilds: u32,
    pub checks_netlist: bool,
    pub sweep: Sweep,
    pub seeds: RangeInclusive<u32>,
    pub timeout: Duration,
    pub custom: Custom,
    pub cache: Option<Cache>,
    pub slurm: Option<SlurmPlan>,
}

pub struct SlurmPlan {
    pub max_in_flight: usize,
    pub retries: u32,
    pub poll: Duration,
}

/// A run that has found all its tools.
pub struct Campaign<'a> {
    flow: &'a FlowPlan,
    /// Empty for an export, which has recipes instead.
    backends: Vec<Toolchain>,
    recipes: Option<Vec<(Target, VivadoRecipe)>>,
    checker: Checker,
    executor: Box<dyn Executor>,
    /// The most tools at a time, where that is not the plan's `jobs`.
    most_jobs: Option<usize>,
}

pub enum RunEnding {
    Measured {
        rows: Vec<Row>,
        sweep: Vec<SweepRow>,
        solver_seconds: f64,
    },
    /// The rows have no figures yet, and `script` gets them.
    Exported {
        rows: Vec<Row>,
        pending: Export,
        script: String,
    },
}

impl<'a> Campaign<'a> {
    pub fn prepare(
        flow: &'a FlowPlan,
        plan: &Plan,
        settings: &Settings,
        export: bool,
        announce: fn(&str),
    ) -> Result<Self> {
        let targets = &plan.targets;
        if flow.checks_netlist && targets.iter().any(|target| target.family.synthesis.models.is_none()) {
            return Err(Error::invalid(
                "--check-netlist needs Yosys's models of the cells, so it is not for `--target vivado` or `asic`",
            ));
        }
        for library in targets.iter().filter_map(Target::library).filter(|_| !flow.custom.no_route) {
            let wires = library.wire_load.as_ref().map(|model| format!("with the wire-load model `{model}` for wires"));
            let wires = wires.unwrap_or("without wires".into());
            announce(&format!("asic: standard cells are timed {wires}, so a layout will be slower and larger"));
        }
        let memo = flow.cache.as_ref().map(|cache| cache.shelf(Shelf::Tools));
        let toolbox = Toolbox { settings: &settings.tools, memo, announce: &announce };
        let recipe = |target: &Target| {
            let refusal = || Error::invalid(format!("--export is for `--target vivado`, not for {target}"));
            Ok((target.clone(), select::vivado_recipe(target, &flow.custom).ok_or_else(refusal)??))
        };
        let backend = |target: &Target| Ok((target.clone(), select::backend(target, &toolbox, &flow.custom)?));
        let bytes_each = |target: &Target| match &target.family.flow {
            Flow::Vivado if !export => Some(vivado::MEMORY_BYTES),
            Flow::Nextpnr(nextpnr) if !flow.custom.no_route => Some(nextpnr.megabytes << 20),
            _ => None,
        };
        let bytes_each = targets.iter().filter_map(bytes_each).max().filter(|_| settings.design.jobs.is_none());
        Ok(Self {
            flow,
            most_jobs: bytes_each.and_then(memory::runs_that_fit),
            recipes: export.then(|| targets.iter().map(recipe).collect::<Result<_>>()).transpose()?,
            backends: targets.iter().filter(|_| !export).map(backend).collect::<Result<_>>()?,
            checker: Checker::find(&toolbox, &Vec::from_iter(plan.outside.iter().filter_map(OutsideDesign::sources)))?,
            executor: match &flow.slurm {
                Some(slurm) => Box::new(Slurm::new(
                    &settings.slurm,
                    flow.custom.threads,
                    flow.timeout,
                    slurm.retries,
                    slurm.poll,
                    announce,
                    &plan.cancel,
                )?),
                None => Box::new(Local(plan.cancel.clone())),
            },
        })
    }

    pub fn tool_labels(&self) -> Vec<String> {
        Tool::labels(self.backends.iter().flat_map(|(_, backend)| backend.tools()).chain(self.checker.tools()))
    }

    /// Writes each design's files below `root`.
    pub fn execute(&self, plan: &Plan, root: &Path, progress: &dyn Progress) -> Result<RunEnding> {
        let (flow, cache) = (self.flow, self.flow.cache.as_ref());
        let (solvers, launcher) = (
            Solvers::new(plan.jobs)?,
            &Dispatcher { executor: &*self.executor, cache, timeout: flow.timeout, cancel: &plan.cancel },
        );
        let measurer = Measurer {
            root,
            targets: &self.backends,
            checker: &self.checker,
            checks_netlist: flow.checks_netlist,
            sweep: flow.sweep,
            seeds: flow.seeds.clone(),
            launcher,
        };
        for library in self.backends.iter().filter_map(|(target, _)| target.library()) {
            asic::store(library, root)?;
        }
        let local = plan.jobs.min(self.most_jobs.unwrap_or(usize::MAX));
        let width = flow.slurm.as_ref().map_or(local, |slurm| slurm.max_in_flight);
        if let Some(recipes) = &self.recipes {
            let solved = plan.solve(cache, progress)?;
            plan.cancel.check()?;
            let checked = in_parallel(&solved, width, |solved| measurer.verify(solved))?;
            let root = Workspace { folder: root.into(), launcher };
            let (pending, script) = Export::write(&root, &checked, recipes, flow.sweep, &self.checker.tools())?;
            return Ok(RunEnding::Exported { rows: checked.into_iter().map(|it| it.row).collect(), pending, script });
        }
        let measured =
            Driver { measurer, cache, rebuilds: flow.rebuilds, solvers: &solvers, width, progress }.measure(plan)?;
        let sweep =
            measured.iter().flat_map(|design| design.trials.iter().map(|it| design.row.sweep_row(it))).collect();
        let rows = measured.into_iter().map(|design| design.row).collect();
        Ok(RunEnding::Measured { rows, sweep, solver_seconds: solvers.cpu_seconds() })
    }
}
