use std::path::PathBuf;

use clap::Args;
use shiftadd_circuit::Request;
use shiftadd_solve::Strategy;
use shiftadd_spec::{Interface, Spec};

use super::console::{self, Console};
use super::options::{BEST, Inputs, Options};
use super::{Context, Exit};
use crate::input::experiment;
use crate::input::programs::ToolSettings;
use crate::input::settings::{FlowSettings, Settings, SlurmSettings};
use crate::report::document::{Report, View};
use crate::report::folder::{self, Document, Manifest, ResultFolder, Writes};
use crate::report::overwrite;
use crate::report::stored::StoredRun;
use crate::runner::campaign::{Campaign, RunEnding};
use crate::runner::cpu::CpuSeconds;
use crate::runner::export;
use shiftadd_spec::{Error, Result};

/// The paper's set, and our search for the smallest circuit and for a fast one.
const COMPARED: &[&str] = &[
    "multiplier",
    "multiplier-dsp",
    "chunk:4",
    "chunk:12",
    "csd:4",
    "csd:12",
    "sat:4",
    "sat:12",
    BEST,
    "search,objective=area-delay",
];

/// For remainders and quotients, each with the widest input for which it is worth the tools' time.
const DIVIDERS: [(&str, u32); 8] = [
    ("multiplier", 64),
    ("long-division", 64),
    ("table", 64),
    ("reciprocal", u32::MAX),
    ("fold", u32::MAX),
    ("montgomery", u32::MAX),
    ("barrett", u32::MAX),
    (BEST, u32::MAX),
];

/// The default strategies: those that suit every instance.
fn compared(options: &Options) -> Vec<&'static str> {
    let specs = options.specs(Interface::default()).unwrap_or_default();
    if !specs.iter().any(Spec::divides) {
        return COMPARED.into();
    }
    let suits = |(text, widest): (&str, u32), spec: &Spec| {
        let surveyed = |it: Strategy| {
            it.requests(&Request::new(spec.clone()))?
                .iter()
                .try_for_each(|(own, request)| own.survey(request).map(drop))
        };
        text == BEST || spec.inputs[0].bits() <= widest && text.parse().and_then(surveyed).is_ok()
    };
    DIVIDERS.into_iter().filter(|&it| specs.iter().all(|spec| suits(it, spec))).map(|(text, _)| text).collect()
}

/// Build, verify, synthesise, place and route, and rank
#[derive(Args)]
#[command(after_help = "Examples:
  shiftadd run benchmarks/paper.toml
  shiftadd run 48863421 -s search -s multiplier --target ecp5 --target ice40
  shiftadd run taps.txt --target vivado --export --out to-carry
  shiftadd run nightly.toml --executor slurm --partition fpga --out tonight")]
pub struct RunCommand {
    /// The result folder
    #[arg(short, long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
    /// Run no Vivado here; write run.sh for a machine that has it, and `report` the folder later
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    export: Option<bool>,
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

impl RunCommand {
    pub(super) fn execute(self, context: &Context) -> Result<Exit> {
        let mut manifest = Manifest::starting_now();
        let exports = self.export == Some(true);
        let writes = if exports { Writes::Export } else { Writes::Tables };
        // A run that can't even start must not pass for the one before it.
        let mark = |_: &Error| {
            if folder::holds_a_run(&self.out) {
                let _ = ResultFolder::claim(&self.out, writes).and_then(|folder| folder.begin());
            }
        };
        let flags = Settings { flow: self.flow, slurm: self.slurm, tools: self.tools, ..Settings::default() };
        let mut options = Options::load(self.inputs, flags, context).inspect_err(mark)?;
        let compared = compared(&options);
        let (plan, flow) = (options.plan(&compared).inspect_err(mark)?, options.flow_plan().inspect_err(mark)?);
        let names: Vec<_> = plan.strategies.iter().map(ToString::to_string).collect();
        let names = names.iter().chain(plan.outside.iter().map(|design| &design.name));
        self.view.check(names.map(String::as_str)).inspect_err(mark)?;
        let resolved: Document =
            (folder::EXPERIMENT, experiment::resolved(&options.workload).inspect_err(mark)?.into());
        let settings = &options.workload.settings;
        let campaign = Campaign::prepare(&flow, &plan, settings, exports, console::say).inspect_err(mark)?;
        (manifest.tools, manifest.seeds) = (campaign.tool_labels(), flow.seeds.clone().collect());

        overwrite::check_folder(&self.out, &resolved, &context.inputs)?;
        let folder = ResultFolder::claim(&self.out, writes)?;
        folder.begin()?;
        context.catch_interrupts();
        let out = self.out.display();
        let ending = campaign.execute(&plan, &folder.path, &Console::new(true))?;
        let failed = match ending {
            RunEnding::Exported { rows, pending, script } => {
                folder.finish(vec![
                    resolved,
                    (export::PENDING, folder::json(&pending)),
                    (export::SCRIPT, script.into()),
                    (folder::MANIFEST, folder::json(&Manifest { exported: true, ..manifest })),
                ])?;
                console::say(&format!(
                    "carry {out} to Vivado, run {} there, then `shiftadd report` it",
                    export::SCRIPT
                ));
                console::say_failures(&rows)
            }
            RunEnding::Measured { rows, sweep, solver_seconds } => {
                let run = StoredRun { folder: self.out.clone(), manifest, rows, sweep, ..StoredRun::default() };
                let failed = publish(&folder, &run, &self.view, resolved, solver_seconds)?;
                console::say(&format!("results are in {out}"));
                failed
            }
        };
        Ok(Exit::failed_if(failed))
    }
}

/// Writes the tables and reports, and prints the ranking. Whether any design failed.
fn publish(
    folder: &ResultFolder,
    run: &StoredRun,
    view: &View,
    resolved: Document,
    solver_seconds: f64,
) -> Result<bool> {
    let mut report = Report::new(std::slice::from_ref(run), &run.folder, view)?;
    let reports = report.documents()?;
    report.manifest.finished = Some(folder::now());
    report.manifest.cpu_seconds = Some(CpuSeconds::so_far(solver_seconds));
    folder.finish([vec![resolved], reports, folder::tables(&report.stored, &report.manifest)?].concat())?;
    console::print(&report.ranking().for_terminal())?;
    Ok(console::say_failures(&report.table.rows))
}
