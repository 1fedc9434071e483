use std::path::PathBuf;

use clap::Args;

use super::console::{self, Console};
use super::options::{BEST, Inputs, Options};
use super::{Verdict, catch_interrupts};
use crate::error::Result;
use crate::flow::tools::{Tool, Toolbox};
use crate::flow::verify::Simulator;
use crate::input::experiment;
use crate::input::settings::{FlowSettings, Settings, ToolSettings};
use crate::interrupt;
use crate::report::folder::{self, Manifest, ResultFolder};
use crate::report::grid;
use crate::report::rank::{Cost, rank};
use crate::runner::{Dispatcher, Local, Measurer};

/// The paper's set, and the best strategy that exists.
const COMPARED: &[&str] =
    &["multiplier", "multiplier-dsp", "chunk:4", "chunk:12", "csd:4", "csd:12", "sat:4", "sat:12", BEST];

/// Build, verify, synthesise, place and route, and rank
#[derive(Args)]
#[command(after_help = "Examples:
  shiftadd run benchmarks/paper.toml
  shiftadd run 48863421 -s search -s multiplier --target ecp5 --target ice40
  shiftadd run nightly.toml --executor slurm --partition fpga --out tonight")]
pub struct Run {
    /// The result folder
    #[arg(short, long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    flow: FlowSettings,
    #[command(flatten)]
    tools: ToolSettings,
}

impl Run {
    pub(super) fn execute(self) -> Result<Verdict> {
        let mut manifest = Manifest::starting_now();
        let mut options =
            Options::load(self.inputs, Settings { flow: self.flow, tools: self.tools, ..Settings::default() })?;
        let (plan, flow) = (options.plan(COMPARED)?, options.flow_plan()?);
        let settings = &options.request.settings;
        let resolved = experiment::resolved(&plan.instances, settings)?;

        let toolbox = Toolbox { settings: &settings.tools, memo: None, announce: &console::say };
        let targets = flow
            .targets
            .iter()
            .map(|target| Ok((target.clone(), target.backend(&toolbox)?)))
            .collect::<Result<Vec<_>>>()?;
        let simulator = Simulator::find(&toolbox)?;
        let tools = targets.iter().flat_map(|(_, backend)| backend.tools()).chain([simulator.tool()]);
        manifest.tools = Tool::labels(tools);
        manifest.seeds = flow.seeds.clone().collect();

        let folder = ResultFolder::claim(&self.out)?;
        catch_interrupts();
        let progress = Console::new(true);
        let solved = plan.solve(&progress)?;
        interrupt::check()?;
        let measurer = Measurer {
            root: &folder.path,
            targets: &targets,
            simulator: &simulator,
            sweep: flow.sweep,
            seeds: flow.seeds,
            launcher: &Dispatcher { executor: &Local, timeout: flow.timeout },
            jobs: plan.jobs,
            progress: &progress,
        };
        let (mut rows, sweep) = measurer.measure(&measurer.verify(&solved)?)?;
        rank(&mut rows, Cost::Luts);

        manifest.finished = Some(folder::now());
        let mut documents = folder::tables(&rows, &sweep, &manifest)?;
        documents.push((folder::EXPERIMENT, resolved.into()));
        folder.publish(documents)?;
        console::print(&grid::results(&rows, Cost::Luts).for_terminal())?;
        for row in rows.iter().filter(|row| !row.is_ok()) {
            console::say(&format!("{}: {}", row.label(), row.message.as_deref().unwrap_or_default()));
        }
        console::say(&format!("results are in {}", self.out.display()));
        Ok(Verdict::failed_if(rows.iter().any(|row| !row.is_ok())))
    }
}
