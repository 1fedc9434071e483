use std::path::PathBuf;

use clap::Args;

use super::console::{self, Console};
use super::options::{BEST, FlowPlan, Inputs, Options};
use super::{Verdict, catch_interrupts};
use crate::error::{Error, Result};
use crate::flow::job::Workspace;
use crate::flow::target::Target;
use crate::flow::tools::{Tool, Toolbox};
use crate::flow::verify::Simulator;
use crate::flow::vivado::Recipe;
use crate::input::experiment;
use crate::input::settings::{FlowSettings, Settings, SlurmSettings, ToolSettings};
use crate::interrupt;
use crate::report::document::{Report, View};
use crate::report::folder::{self, CpuSeconds, Document, Manifest, ResultFolder};
use crate::report::{grid, stored};
use crate::runner::cache::Shelf;
use crate::runner::export::{self, Export};
use crate::runner::{Dispatcher, Executor, Local, Measurer, Slurm};

/// The paper's set, and the best strategy that exists.
const COMPARED: &[&str] =
    &["multiplier", "multiplier-dsp", "chunk:4", "chunk:12", "csd:4", "csd:12", "sat:4", "sat:12", BEST];

/// Build, verify, synthesise, place and route, and rank
#[derive(Args)]
#[command(after_help = "Examples:
  shiftadd run benchmarks/paper.toml
  shiftadd run 48863421 -s search -s multiplier --target ecp5 --target ice40
  shiftadd run taps.txt --target vivado --export --out to-carry
  shiftadd run nightly.toml --executor slurm --partition fpga --out tonight")]
pub struct Run {
    /// The result folder
    #[arg(short, long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
    /// Run no Vivado here; write run.sh for a machine that has it, and `report` the folder later
    #[arg(long)]
    export: bool,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    flow: FlowSettings,
    #[command(flatten)]
    slurm: SlurmSettings,
    #[command(flatten)]
    tools: ToolSettings,
    #[command(flatten)]
    view: View,
}

impl Run {
    pub(super) fn execute(self) -> Result<Verdict> {
        let mut manifest = Manifest::starting_now();
        let flags = Settings { flow: self.flow, slurm: self.slurm, tools: self.tools, ..Settings::default() };
        let mut options = Options::load(self.inputs, flags)?;
        let (plan, flow) = (options.plan(COMPARED)?, options.flow_plan()?);
        let names: Vec<_> = plan.strategies.iter().map(ToString::to_string).collect();
        self.view.check(names.iter().chain(plan.outside.iter().map(|design| &design.name)).map(String::as_str))?;
        let settings = &options.request.settings;
        let resolved: Document = (folder::EXPERIMENT, experiment::resolved(&options.request)?.into());

        let memo = flow.cache.as_ref().map(|cache| cache.shelf(Shelf::Tools));
        let toolbox = Toolbox { settings: &settings.tools, memo, announce: &console::say };
        let recipes = self.export.then(|| recipes(&flow)).transpose()?;
        let backend = |target: &Target| Ok((target.clone(), target.backend(&toolbox, &flow.custom)?));
        let targets = flow.targets.iter().filter(|_| !self.export).map(backend).collect::<Result<Vec<_>>>()?;
        let simulator = Simulator::find(&toolbox)?;
        manifest.tools =
            Tool::labels(targets.iter().flat_map(|(_, backend)| backend.tools()).chain([simulator.tool()]));
        manifest.seeds = flow.seeds.clone().collect();
        let executor: Box<dyn Executor> = match &flow.slurm {
            Some(slurm) => {
                Box::new(Slurm::new(&settings.slurm, flow.custom.threads, flow.timeout, slurm.retries, slurm.poll)?)
            }
            None => Box::new(Local),
        };

        let folder = ResultFolder::claim(&self.out, false)?;
        catch_interrupts();
        let progress = Console::new(true);
        let before_solving = CpuSeconds::own();
        let solved = plan.solve(flow.cache.as_ref(), &progress)?;
        let solving = CpuSeconds::own() - before_solving;
        interrupt::check()?;
        let measurer = Measurer {
            root: &folder.path,
            targets: &targets,
            simulator: &simulator,
            sweep: flow.sweep,
            seeds: flow.seeds.clone(),
            launcher: &Dispatcher { executor: &*executor, cache: flow.cache.as_ref(), timeout: flow.timeout },
            jobs: flow.slurm.as_ref().map_or(plan.jobs, |slurm| slurm.max_in_flight),
            progress: &progress,
        };
        let checked = measurer.verify(&solved)?;
        if let Some(recipes) = recipes {
            let root = Workspace { folder: folder.path.clone(), launcher: measurer.launcher };
            let (pending, script) = Export::write(&root, &checked, &recipes, flow.sweep, simulator.tool())?;
            let manifest = (folder::MANIFEST, folder::json(&Manifest { exported: true, ..manifest }));
            folder.publish(vec![
                resolved,
                (export::PENDING, folder::json(&pending)),
                (export::SCRIPT, script.into()),
                manifest,
            ])?;
            console::say(&format!(
                "carry {} to Vivado, run {} there, then `shiftadd report` it",
                self.out.display(),
                export::SCRIPT
            ));
            let rows: Vec<_> = checked.into_iter().map(|design| design.row).collect();
            return Ok(Verdict::failed_if(console::say_failures(&rows)));
        }
        let (rows, sweep) = measurer.measure(&checked)?;

        let run = stored::Run { folder: self.out.clone(), manifest, rows, sweep, ..Default::default() };
        let mut report = Report::new(std::slice::from_ref(&run), &self.out, &self.view);
        let reports = report.documents()?;
        (report.manifest.finished, report.manifest.cpu_seconds) =
            (Some(folder::now()), Some(CpuSeconds::so_far(solving)));
        folder.publish(
            [vec![resolved], reports, folder::tables(&report.rows, &report.sweep, &report.manifest)?].concat(),
        )?;
        console::print(&grid::results(&report.rows, self.view.rank_by).for_terminal())?;
        let failed = console::say_failures(&report.rows);
        console::say(&format!("results are in {}", self.out.display()));
        Ok(Verdict::failed_if(failed))
    }
}

fn recipes(flow: &FlowPlan) -> Result<Vec<(Target, Recipe)>> {
    let recipe = |target: &Target| {
        let refusal = || Error::invalid(format!("--export is for `--target vivado`, not for {target}"));
        Ok((target.clone(), target.vivado_recipe(&flow.custom).ok_or_else(refusal)??))
    };
    flow.targets.iter().map(recipe).collect()
}
