//! Takes solved designs through verification, synthesis and the sweep, to rows.

use std::ops::RangeInclusive;
use std::path::Path;

use super::plan::Order;
use super::progress::{Progress, in_parallel};
use super::row::{FORMAT, Row, Trial};
use super::solve::Solved;
use crate::check::{Checker, Claim, Mapped, MappedVerdict};
use crate::device::Device;
use crate::device::target::Target;
use crate::error::Result;
use crate::files;
use crate::flow::backend::{Backend, Router, Source, Synthesised};
use crate::flow::sweep::{Sweep, Timing};
use crate::graph::Graph;
use crate::graph::json::GraphJson;
use crate::rtl::{Core, Module, ModuleName};
use crate::tools::Tool;
use crate::tools::job::{Attempted, Fault, Launcher, Workspace};

pub const CIRCUIT: &str = "circuit.json";
const VERDICT: &str = "verdict.log";

pub struct Measurer<'a> {
    /// The result folder.
    pub root: &'a Path,
    pub targets: &'a [(Target, Box<dyn Backend>)],
    pub checker: &'a Checker,
    pub checks_netlist: bool,
    pub sweep: Sweep,
    pub seeds: RangeInclusive<u32>,
    pub launcher: &'a dyn Launcher,
    pub jobs: usize,
    pub progress: &'a dyn Progress,
}

/// A design after its check. It has no Verilog where it failed.
pub struct Checked<'a> {
    pub solved: Solved<'a>,
    pub row: Row,
    pub design: Option<Source>,
}

impl Checked<'_> {
    /// Its row for a target that it serves, before that target's tools run.
    pub fn row_on(&self, target: &Target) -> Row {
        let mut row = Row { target: target.to_string(), ..self.row.clone() };
        self.solved.estimate(target).into_iter().for_each(|estimate| row.set_estimate(&estimate, &Device::of(target)));
        row
    }
}

/// A design on one target, with the runs that its row comes from.
pub struct Measured<'a> {
    pub order: Order<'a>,
    pub row: Row,
    pub trials: Vec<Trial>,
}

/// A design on one target.
struct Placement<'a> {
    row: Row,
    workspace: Workspace<'a>,
    routable: Option<(&'a dyn Router, Synthesised)>,
}

impl<'a> Measurer<'a> {
    pub fn measure<'p>(&self, checked: &[Checked<'p>]) -> Result<Vec<Measured<'p>>> {
        let mut pairs: Vec<_> =
            checked.iter().flat_map(|design| self.targets.iter().map(move |target| (design, target))).collect();
        pairs.retain(|(design, (target, _))| design.solved.order.serves(target));
        self.progress.begin("synthesise", pairs.len());
        let placements =
            in_parallel(&pairs, self.jobs, |&(design, (target, backend))| self.synthesise(design, target, &**backend))?;

        let mut sweeps = Vec::new();
        for (index, placement) in placements.iter().enumerate() {
            if let Some((router, _)) = &placement.routable {
                sweeps.extend(
                    self.seeds.clone().take(if router.has_seeds() { usize::MAX } else { 1 }).map(|seed| (index, seed)),
                );
            }
        }
        self.progress.begin("place and route", sweeps.len());
        let swept = in_parallel(&sweeps, self.jobs, |&(index, seed)| self.sweep(&placements[index], seed))?;

        let unswept = |(placement, (design, _)): (Placement, (&Checked<'p>, _))| Measured {
            order: design.solved.order,
            row: placement.row,
            trials: Vec::new(),
        };
        let mut measured: Vec<_> = placements.into_iter().zip(pairs).map(unswept).collect();
        let mut broken = vec![Vec::new(); measured.len()];
        for (&(index, seed), (trials, ending)) in sweeps.iter().zip(swept) {
            measured[index].trials.extend(trials);
            broken[index].extend(ending.err().map(|fault| (seed, fault)));
        }
        for (design, broken) in measured.iter_mut().zip(broken) {
            design.row.set_seeds(&design.trials, &broken, self.root)?;
        }
        Ok(measured)
    }

    /// Writes each design into a folder of its own, and checks it.
    pub fn verify<'p>(&self, designs: Vec<Solved<'p>>) -> Result<Vec<Checked<'p>>> {
        self.progress.begin("verify", designs.len());
        let checked = in_parallel(&designs, self.jobs, |solved| {
            let mut row = describe(solved);
            let name = ModuleName::standard();
            let module = solved.module(&name).map_err(|error| Fault::Failed { cause: error.to_string(), log: None });
            let design = module.and_then(|module| self.check(module, solved, &mut row));
            let design = design.map(Some).or_else(|fault| row.fail(&fault, self.root).map(|()| None))?;
            self.report(&row, &solved.label(), row.proof.map_or("", |proof| proof.name()));
            Ok((row, design))
        })?;
        Ok(designs.into_iter().zip(checked).map(|(solved, (row, design))| Checked { solved, row, design }).collect())
    }

    fn check(&self, module: Module, solved: &Solved, row: &mut Row) -> Attempted<Source> {
        let order = &solved.order;
        let (latency, module) = (module.latency(), &module.registered());
        let verilog = module.portable()?;
        // The digest keeps apart what the slugs don't, and the files of different circuits. Two
        // targets may get the same circuit, and are checked at the same time.
        let built_for =
            order.is_for_one_target().then(|| format!("{}{}", order.target, order.chosen().unwrap_or_default()));
        let digest = files::digest([&row.instance, &row.strategy, &verilog.text].into_iter().chain(&built_for));
        let folder = format!("designs/{}/{}-{}", files::slug(&row.instance), files::slug(&row.strategy), &digest[..10]);
        let workspace = Workspace { folder: self.root.join(&folder), launcher: self.launcher };
        (row.folder, row.latency) = (Some(folder), Some(latency.into()));
        if let Core::Adders { circuit, .. } = module.core {
            workspace.write(CIRCUIT, &circuit.to_json())?;
        }
        if let Some(graph) = solved.graph() {
            workspace.write("graph.json", &serde_json::json!(GraphJson::from(graph)).to_string())?;
        }
        let verdict = self.checker.check(&workspace, module)?;
        row.verified = Some(verdict.is_ok());
        row.proof = Some(verdict.map_err(|cause| wrong(cause, &workspace))?);
        let output_widths = module.products.ports().map(|port| port.width).collect();
        Ok(Source {
            verilog,
            allows_dsp: order.allows_dsp(),
            is_adders: matches!(module.core, Core::Adders { circuit, .. } if circuit.logic_bits() == 0),
            input_width: module.products.input.bits(),
            output_widths,
            interface: module.interface,
        })
    }

    fn check_netlist(&self, workspace: &Workspace, mapped: &Mapped, solved: &Solved, row: &mut Row) -> Attempted<()> {
        let Checker::Yosys(elaborator) = self.checker else { return Ok(()) };
        let claim = Claim::of_ports(&solved.module(&ModuleName::standard())?.registered());
        match elaborator.check_mapped(workspace, mapped, &claim)? {
            MappedVerdict::Unmodelled(kind) => {
                row.remark(&format!("the netlist is not checked: Yosys has no model of {kind}"))
            }
            MappedVerdict::Judged(Ok(proof)) => row.netlist_proof = Some(proof),
            MappedVerdict::Judged(Err(cause)) => {
                (row.verified, row.proof) = (Some(false), None);
                return Err(wrong(format!("the mapped netlist: {cause}"), workspace));
            }
        }
        Ok(())
    }

    fn synthesise(&self, checked: &Checked, target: &Target, backend: &'a dyn Backend) -> Result<Placement<'a>> {
        let tools = Tool::labels(backend.tools().into_iter().chain([self.checker.tool()]));
        let mut row = Row { tools: Some(tools.join("; ")), ..checked.row_on(target) };
        let folder = self.root.join(row.folder.as_deref().unwrap_or_default()).join(target.folder_name());
        let workspace = Workspace { folder, launcher: self.launcher };
        let mut routable = None;
        let synthesise = |design| {
            let synthesised = backend.synthesise(&workspace, design)?;
            if let Some(mapped) = synthesised.mapped.as_ref().filter(|_| self.checks_netlist) {
                self.check_netlist(&workspace, mapped, &checked.solved, &mut row)?;
            }
            Ok(synthesised)
        };
        match checked.design.as_ref().map(synthesise) {
            Some(Ok(synthesised)) => {
                row.set_area(&synthesised.area);
                routable = backend.router().map(|router| (router, synthesised));
            }
            Some(Err(fault)) => row.fail(&fault, self.root)?,
            None => {}
        }
        self.report(&row, &row.label(), &row.luts.map_or("ready".into(), |luts| format!("{luts} LUTs")));
        Ok(Placement { row, workspace, routable })
    }

    /// The runs of one seed, and how the sweep ended.
    fn sweep(&self, placement: &Placement, seed: u32) -> Result<(Vec<Trial>, Attempted<()>)> {
        let mut trials = Vec::new();
        let Some((router, synthesised)) = &placement.routable else { return Ok((trials, Ok(()))) };
        let ending = self.sweep.run(router.response(), |period| {
            let routed = router.route(&placement.workspace, synthesised, period, seed);
            trials.push(Trial { seed, period, routed: routed.as_ref().ok().cloned() });
            routed.map(|routed| {
                routed.figures.met.zip(routed.figures.fmax_mhz).map(|(met, fmax_mhz)| Timing { met, fmax_mhz })
            })
        });
        let mut row = placement.row.clone();
        ending.clone().or_else(|fault| row.fail(&fault, self.root))?;
        row.set_timing(&trials);
        let fmax = row.fmax_mhz.map_or("no fmax".into(), |fmax| format!("{fmax} MHz"));
        self.report(&row, &format!("{} seed {seed}", row.label()), &fmax);
        Ok((trials, ending))
    }

    fn report(&self, row: &Row, label: &str, success: &str) {
        let outcome = row.message.as_deref().filter(|_| !row.is_ok()).unwrap_or(success);
        self.progress.finish_task(&format!("{label}: {outcome}"));
    }
}

/// The row may cut a long cause short, so its log holds all of it.
fn wrong(cause: String, workspace: &Workspace) -> Fault {
    match workspace.write(VERDICT, &format!("{cause}\n")) {
        Ok(_) => Fault::Failed { cause, log: Some(workspace.folder.join(VERDICT)) },
        Err(fault) => fault,
    }
}

/// What is known of a design before any tool runs.
fn describe(solved: &Solved) -> Row {
    let solution = solved.solution();
    let (counts, order) = (solved.counts(), &solved.order);
    let part = Some(order.products().output).filter(|output| !output.is_whole());
    Row {
        instance: order.instance.name.clone(),
        strategy: order.name(),
        input_width: Some(order.products().input.bits()),
        signed: Some(order.products().input.is_signed()),
        pipeline: order.goal.pipeline(),
        clock_mhz: order.clock_mhz,
        suite: order.instance.suite.clone(),
        adders: counts.map(|counts| counts.adders),
        bit_adds: counts.map(|counts| counts.bit_adds),
        depth: counts.map(|counts| counts.depth.into()),
        operations: solved.graph().map(Graph::operations),
        chosen: order.chosen(),
        steps: solution.and_then(|solution| solution.summary()),
        steps_finished: solution.and_then(|solution| solution.steps_finished()),
        format: Some(FORMAT),
        output_bits: part.map(|part| part.bits_text()),
        rounding: part.map(|part| part.rounding().to_string()),
        ports: order.interface().summary(),
        constants_digest: Some(order.instance.digest()),
        ..Row::default()
    }
}
