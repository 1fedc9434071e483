//! Takes a solved design through verification, synthesis and the sweep, to a row.

use std::ops::RangeInclusive;
use std::path::Path;

use super::plan::Task;
use super::row::{FORMAT, NO_WIRE_LOAD, Origins, Row, RowEstimate, RowKey, WARNING};
use super::seeds::Seeds;
use super::slots::Slot;
use super::solve::Solved;
use super::timing::Trial;
use crate::files;
use crate::flow::backend::{Backend, DesignSource, Makeup, Router, Synthesised};
use crate::flow::sweep::Sweep;
use crate::flow::verify::{Checker, Mapped, claims};
use crate::input::target::Target;
use crate::rtl::outside::{Converted, OutsideModule};
use crate::rtl::{Core, HdlModule, ModuleName};
use crate::tools::Tool;
use crate::tools::job::{Attempted, Fault, Launcher, Workspace};
use shiftadd_circuit::graph::json::GraphJson;
use shiftadd_spec::Result;
use shiftadd_spec::{Cancel, Spec};

pub const CIRCUIT: &str = "circuit.json";
const VERDICT: &str = "verdict.log";

/// A design's seeds take at most so many threads.
const MOST_SEEDS_AT_ONCE: usize = 16;

pub type Toolchain = (Target, Box<dyn Backend>);

/// What each tool run of a design passes.
pub trait Admission: Sync {
    /// Waits for room. `Err` ends the run.
    fn enter(&self) -> Result<Slot<'_>>;

    fn count_step(&self);
}

pub struct Measurer<'a> {
    /// The result folder.
    pub root: &'a Path,
    pub targets: &'a [Toolchain],
    pub checker: &'a Checker,
    pub checks_netlist: bool,
    pub sweep: Sweep,
    pub seeds: RangeInclusive<u32>,
    pub launcher: &'a dyn Launcher,
}

/// A design after its check. It has no Verilog where it failed.
pub struct Checked<'s, 'p> {
    pub solved: &'s Solved<'p>,
    pub row: Row,
    pub design: Option<DesignSource>,
}

impl Checked<'_, '_> {
    /// Its row for a target that it serves, before that target's tools run.
    pub fn row_on(&self, target: &Target) -> Row {
        let mut row = self.row.clone();
        row.key.target = target.to_string();
        self.solved.estimate(target).into_iter().for_each(|estimate| row.set_estimate(&estimate, &target.device()));
        row
    }
}

/// A design on one target, with the runs that its row comes from.
pub struct Measured<'a> {
    pub task: Task<'a>,
    pub row: Row,
    pub trials: Vec<Trial>,
}

impl Measurer<'_> {
    pub fn served(&self, task: &Task) -> Vec<&Toolchain> {
        self.targets.iter().filter(|(target, _)| task.serves(target)).collect()
    }

    fn seeds_of(&self, router: &dyn Router) -> Vec<u32> {
        self.seeds.clone().take(if router.has_seeds() { usize::MAX } else { 1 }).collect()
    }

    /// About how many tool runs a task takes.
    pub fn steps(&self, task: &Task) -> usize {
        let routes = |router| self.seeds_of(router).len() + 1;
        self.served(task).iter().map(|(_, backend)| 1 + backend.router().map_or(0, routes)).sum()
    }

    /// Writes a design into a folder of its own, and checks it.
    pub fn verify<'s, 'p>(&self, solved: &'s Solved<'p>) -> Result<Checked<'s, 'p>> {
        let (mut row, name) = (describe(solved), ModuleName::standard());
        let module = solved.module(&name).map_err(|error| Fault::Failed { cause: error.to_string(), log: None });
        let design = module.and_then(|module| self.check(module, solved, &mut row));
        let design = design.map(Some).or_else(|fault| row.fail(&fault, self.root).map(|()| None))?;
        Ok(Checked { solved, row, design })
    }

    pub fn measure<'p>(
        &self,
        checked: &Checked<'_, 'p>,
        (target, backend): &Toolchain,
        threads: usize,
        gate: &dyn Admission,
    ) -> Result<Measured<'p>> {
        let tools = Tool::labels(backend.tools().into_iter().chain(self.checker.tools()));
        let mut row = checked.row_on(target);
        row.origin.tools = Some(tools.join("; "));
        let folder = self.root.join(row.origin.folder.as_deref().unwrap_or_default()).join(target.folder_name());
        let (workspace, task) = (Workspace { folder, launcher: self.launcher }, checked.solved.task.clone());
        let synthesised = checked
            .design
            .as_ref()
            .map(|design| through(gate, || self.synthesise(&workspace, &**backend, design, checked.solved, &mut row)));
        let synthesised = synthesised.transpose().or_else(|fault| row.fail(&fault, self.root).map(|()| None))?;
        let Some((synthesised, router)) = synthesised.zip(backend.router()) else {
            return Ok(Measured { task, row, trials: Vec::new() });
        };
        let route = |period, seed| through(gate, || router.route(&workspace, &synthesised, period, seed));
        let seeds = Seeds { sweep: self.sweep, response: router.response(), route: &route };
        let (trials, broken) = seeds.run(&self.seeds_of(router), threads.min(MOST_SEEDS_AT_ONCE))?;
        row.set_seeds(&trials, &broken, self.root)?;
        let library = target.library().filter(|_| row.measured.fmax_mhz.is_some());
        row.measured.wire_load = library.map(|library| library.wire_load.clone().unwrap_or(NO_WIRE_LOAD.into()));
        Ok(Measured { task, row, trials })
    }

    fn check(&self, module: HdlModule, solved: &Solved, row: &mut Row) -> Attempted<DesignSource> {
        let task = &solved.task;
        let spec = &registered(module.spec);
        let (latency, module) = (module.latency(), &HdlModule { spec, ..module });
        let identity = match module.core {
            Core::Outside(outside) => format!("{}{:?}", outside.sources.digest(), claims::of_outside(module, outside)),
            _ => module.portable()?.text,
        };
        // The digest keeps apart what the slugs don't, and the files of different circuits. Two
        // targets may get the same circuit, and are checked at the same time.
        let built_for = task.is_for_one_target.then(|| format!("{}{}", task.target, task.chosen().unwrap_or_default()));
        let digest = files::digest([&row.key.instance, &row.key.strategy, &identity].into_iter().chain(&built_for));
        let folder =
            format!("designs/{}/{}-{}", files::slug(&row.key.instance), files::slug(&row.key.strategy), &digest[..10]);
        let workspace = Workspace { folder: self.root.join(&folder), launcher: self.launcher };
        (row.origin.folder, row.estimate.latency) = (Some(folder), Some(latency.into()));
        if let Core::Adders { circuit, .. } = module.core {
            workspace.write(CIRCUIT, &circuit.to_json())?;
            row.estimate.ternary_bits_into_logic =
                circuit.has_ternary_adders().then(|| circuit.ternary_bits_into_logic());
        }
        if let Some(graph) = solved.graph() {
            workspace.write("graph.json", &serde_json::json!(GraphJson::from(graph)).to_string())?;
        }
        let outside = self.read_outside(&workspace, module, task.cancel, row)?;
        let module = &outside.as_ref().map_or(*module, |outside| HdlModule { core: Core::Outside(outside), ..*module });
        let verilog = module.portable().map_err(|error| wrong(error.to_string(), &workspace))?;
        let verdict = self.checker.check(&workspace, module, task.cancel)?;
        row.verdict.verified = Some(verdict.is_ok());
        row.verdict.proof = Some(verdict.map_err(|cause| wrong(cause, &workspace))?);
        Ok(DesignSource {
            verilog,
            allows_dsp: solved.allows_dsp(),
            makeup: match module.core {
                Core::Adders { circuit, .. } if circuit.logic_bits() + circuit.dsps() == 0 => Makeup::Chains,
                Core::Adders { circuit, .. } if circuit.has_chained_tables() => Makeup::ChainedTables,
                Core::Adders { .. } => Makeup::ChainsAndLogic,
                _ => Makeup::Unknown,
            },
            spec: spec.clone(),
        })
    }

    /// An outside design with its text in plain Verilog, once its ports are found to be as listed.
    fn read_outside(
        &self,
        workspace: &Workspace,
        module: &HdlModule,
        cancel: &Cancel,
        row: &mut Row,
    ) -> Attempted<Option<OutsideModule>> {
        let (Core::Outside(outside), Checker::Yosys(reader)) = (module.core, self.checker) else { return Ok(None) };
        let (own, claim) = (workspace.inside("given"), claims::of_outside(module, outside));
        let reading = reader.read(&own, &outside.sources, &outside.top)?;
        let ranges = reading.design.check_ports(&claim).map_err(|error| wrong(error.to_string(), workspace))?;
        for warning in reader.warnings(&own, (&outside.sources, &outside.top), &reading, &claim, cancel)? {
            row.remark(&format!("{WARNING}{warning}"));
        }
        let sliced = outside.outputs.iter().zip(ranges).filter(|(output, _)| output.range.is_some());
        let buses = sliced.map(|(output, range)| (output.name.clone(), range)).collect();
        Ok(Some(OutsideModule { converted: Some(Converted { verilog: reading.verilog, buses }), ..outside.clone() }))
    }

    fn check_netlist(&self, workspace: &Workspace, mapped: &Mapped, solved: &Solved, row: &mut Row) -> Attempted<()> {
        let spec = &registered(solved.spec());
        let claim = claims::of_ports(&HdlModule { spec, ..solved.module(&ModuleName::standard())? });
        let mut unchecked = |cause: &str| row.remark(&format!("the netlist is not checked: {cause}"));
        let (netlist, claim) = match mapped.read(workspace, claim) {
            Err(Fault::Failed { cause, .. }) if !self.checks_netlist => {
                unchecked(&cause);
                return Ok(());
            }
            read => read?,
        };
        if let Some(kind) = netlist.unmodelled_cell() {
            unchecked(&format!("Yosys has no model of {kind}"));
            return Ok(());
        }
        let mut verdict = netlist.sample(&claim).map(|count| row.verdict.netlist_samples = Some(count as u64));
        if verdict.is_ok() && self.checks_netlist {
            verdict = netlist.judge(&claim, solved.task.cancel)?.map(|proof| row.verdict.netlist_proof = Some(proof));
        }
        verdict.map_err(|cause| {
            (row.verdict.verified, row.verdict.proof, row.verdict.netlist_samples) = (Some(false), None, None);
            wrong(format!("the mapped netlist: {cause}"), workspace)
        })
    }

    fn synthesise(
        &self,
        workspace: &Workspace,
        backend: &dyn Backend,
        design: &DesignSource,
        solved: &Solved,
        row: &mut Row,
    ) -> Attempted<Synthesised> {
        let synthesised = backend.synthesise(workspace, design)?;
        if let Some(mapped) = &synthesised.mapped {
            self.check_netlist(workspace, mapped, solved, row)?;
        }
        row.set_area(&synthesised.area);
        row.over_budget().into_iter().for_each(|excess| row.remark(&format!("{WARNING}it {excess}")));
        Ok(synthesised)
    }
}

fn through<T>(gate: &dyn Admission, step: impl FnOnce() -> Attempted<T>) -> Attempted<T> {
    let _slot = gate.enter()?;
    let result = step();
    gate.count_step();
    result
}

/// The row may cut a long cause short, so its log holds all of it.
fn wrong(cause: String, workspace: &Workspace) -> Fault {
    match workspace.write(VERDICT, &format!("{cause}\n")) {
        Ok(_) => Fault::Failed { cause, log: Some(workspace.folder.join(VERDICT)) },
        Err(fault) => fault,
    }
}

/// With the inputs' and the outputs' registers, as a design is measured.
fn registered(spec: &Spec) -> Spec {
    Spec { interface: spec.interface.registered(), ..spec.clone() }
}

/// What is known of a design before any tool runs.
fn describe(solved: &Solved) -> Row {
    let (solution, counts, task, spec) = (solved.solution(), solved.counts(), &solved.task, solved.spec());
    let key = RowKey {
        instance: task.instance.name.clone(),
        strategy: task.name(),
        pipeline: task.request.constraints.levels_per_stage(),
        clock_mhz: task.clock_mhz,
        max_dsps: task.max_dsps(),
        ..RowKey::of(spec)
    };
    let estimate = RowEstimate {
        adders: counts.map(|counts| counts.adders),
        bit_adds: counts.map(|counts| counts.bit_adds),
        depth: counts.map(|counts| counts.depth.into()),
        operations: solved.operations(),
        chosen: task.chosen(),
        steps: solution.and_then(|solution| solution.summary()),
        steps_finished: solution.and_then(|solution| solution.steps_finished()),
        ..RowEstimate::default()
    };
    let biases = Vec::from_iter(spec.forms.iter().map(|form| form.bias().clone()));
    let (suite, constants_digest) = (task.instance.suite.clone(), Some(task.instance.digest(&biases)));
    let origin = Origins { suite, constants_digest, format: Some(FORMAT), ..Origins::default() };
    Row { key, estimate, origin, ..Row::default() }
}
