//! Takes solved designs through verification, synthesis and the sweep, to rows.

use std::ops::RangeInclusive;
use std::path::Path;

use super::progress::{Progress, in_parallel};
use super::row::{FORMAT, Row, SweepRow, Trial};
use super::solve::Solved;
use crate::check::Simulator;
use crate::device::target::Target;
use crate::error::Result;
use crate::files;
use crate::flow::backend::{Backend, Router, Source, Synthesised};
use crate::flow::sweep::{Sweep, Timing};
use crate::graph::json::GraphJson;
use crate::rtl::{Core, Module, ModuleName};
use crate::tools::Tool;
use crate::tools::job::{Attempted, Fault, Launcher, Workspace};

pub struct Measurer<'a> {
    /// The result folder.
    pub root: &'a Path,
    pub targets: &'a [(Target, Box<dyn Backend>)],
    pub simulator: &'a Simulator,
    pub sweep: Sweep,
    pub seeds: RangeInclusive<u32>,
    pub launcher: &'a dyn Launcher,
    pub jobs: usize,
    pub progress: &'a dyn Progress,
}

/// A design after simulation. It has no Verilog where it failed.
pub struct Checked {
    pub row: Row,
    pub design: Option<Source>,
}

/// A design on one target.
struct Placement<'a> {
    row: Row,
    workspace: Workspace<'a>,
    routable: Option<(&'a dyn Router, Synthesised)>,
}

impl<'a> Measurer<'a> {
    pub fn measure(&self, checked: &[Checked]) -> Result<(Vec<Row>, Vec<SweepRow>)> {
        let pairs: Vec<_> =
            checked.iter().flat_map(|design| self.targets.iter().map(move |target| (design, target))).collect();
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

        let mut rows: Vec<_> = placements.into_iter().map(|placement| (placement.row, Vec::new())).collect();
        for (&(index, _), (trials, ending)) in sweeps.iter().zip(swept) {
            rows[index].1.extend(trials);
            ending.or_else(|fault| rows[index].0.fail(&fault, self.root))?;
        }
        let mut sweep_rows = Vec::new();
        for (row, trials) in &mut rows {
            row.set_timing(trials);
            sweep_rows.extend(trials.iter().map(|trial| row.sweep_row(trial)));
        }
        Ok((rows.into_iter().map(|(row, _)| row).collect(), sweep_rows))
    }

    /// Writes each design into a folder of its own, and simulates it.
    pub fn verify(&self, designs: &[Solved]) -> Result<Vec<Checked>> {
        self.progress.begin("verify", designs.len());
        in_parallel(designs, self.jobs, |solved| {
            let mut row = describe(solved);
            let name = ModuleName::standard();
            let module = solved.module(&name).map_err(|error| Fault::Failed { cause: error.to_string(), log: None });
            let design = module.and_then(|module| self.simulate(&module, solved.allows_dsp, &mut row));
            let design = design.map(Some).or_else(|fault| row.fail(&fault, self.root).map(|()| None))?;
            self.report(&row, &solved.label(), "right");
            Ok(Checked { row, design })
        })
    }

    fn simulate(&self, module: &Module, allows_dsp: bool, row: &mut Row) -> Attempted<Source> {
        let verilog = module.verilog()?;
        // The digest keeps apart what the slugs don't, and the files of different circuits.
        let digest = files::digest([&row.instance, &row.strategy, &verilog]);
        let folder = format!("designs/{}/{}-{}", files::slug(&row.instance), files::slug(&row.strategy), &digest[..10]);
        let workspace = Workspace { folder: self.root.join(&folder), launcher: self.launcher };
        (row.folder, row.latency) = (Some(folder), Some(module.latency().into()));
        if let Core::Adders { graph, .. } = module.core {
            workspace.write("graph.json", &serde_json::json!(GraphJson::from(graph)).to_string())?;
        }
        let verdict = self.simulator.check(&workspace, module, &verilog)?;
        row.verified = Some(verdict.is_ok());
        let log = Some(workspace.folder.join("verify.log"));
        verdict.map_err(|wrong| Fault::Failed { cause: format!("wrong product: {wrong}"), log })?;
        let output_widths = module.constants.iter().map(|constant| module.input.port_width(constant)).collect();
        Ok(Source { verilog, allows_dsp, input_width: module.input.bits(), output_widths })
    }

    fn synthesise(&self, checked: &Checked, target: &Target, backend: &'a dyn Backend) -> Result<Placement<'a>> {
        let tools = Tool::labels(backend.tools().into_iter().chain([self.simulator.tool()]));
        let mut row = Row { target: target.to_string(), tools: Some(tools.join("; ")), ..checked.row.clone() };
        let folder = self.root.join(row.folder.as_deref().unwrap_or_default()).join(target.folder_name());
        let workspace = Workspace { folder, launcher: self.launcher };
        let mut routable = None;
        match checked.design.as_ref().map(|design| backend.synthesise(&workspace, design)) {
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

/// What is known of a design before any tool runs.
fn describe(solved: &Solved) -> Row {
    let solution = solved.solution();
    let graph = solved.graph();
    Row {
        instance: solved.instance.name.clone(),
        strategy: solved.strategy.clone(),
        input_width: Some(solved.input.bits()),
        signed: Some(solved.input.is_signed()),
        pipeline: solved.pipeline,
        suite: solved.instance.suite.clone(),
        adders: graph.map(|graph| graph.adders() as u64),
        bit_adds: graph.map(|graph| graph.bit_adds(solved.input)),
        depth: graph.map(|graph| graph.depth().into()),
        steps: solution.and_then(|solution| solution.summary()),
        steps_finished: solution.and_then(|solution| solution.steps_finished()),
        format: Some(FORMAT),
        ..Row::default()
    }
}
