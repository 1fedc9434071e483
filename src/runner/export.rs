//! Vivado runs as a folder to carry to another machine, and their rows when it comes back.

use std::collections::BTreeSet;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::measure::Checked;
use super::row::{FORMAT, Row, SweepRow};
use super::timing::Trial;
use crate::files::{self, InputFiles};
use crate::flow::sweep::{LINEAR_MARGIN, MOST_RUNS, Picoseconds, Sweep};
use crate::flow::vivado::{self, JOB, REPORTS, RESPONSE, VivadoRecipe};
use crate::input::settings::SweepKind;
use crate::input::target::Target;
use crate::template::Template;
use crate::tools::job::{Fault, Workspace, quoted, read_text};
use crate::tools::log::{cause_of_exit, with_first_error};
use crate::tools::{Program, Tool};
use shiftadd_spec::{Error, Result};

pub const SCRIPT: &str = "run.sh";
pub const PENDING: &str = "export.json";
static TEMPLATE: Template = Template::new(include_str!("../../tcl/export.sh.hbs"));

#[derive(Serialize, Deserialize)]
pub struct Export {
    format: u32,
    designs: Vec<Pending>,
    #[serde(default)]
    no_route: bool,
}

#[derive(Serialize, Deserialize)]
struct Pending {
    row: Row,
    /// Its folder, and what its runs' names start with. That is a digest of their inputs, so the
    /// runs of an earlier export are never read.
    runs: Option<(String, String)>,
}

impl Export {
    /// Writes each design's files below `root`, and returns the script that runs them all.
    pub fn write(
        root: &Workspace,
        designs: &[Checked],
        targets: &[(Target, VivadoRecipe)],
        sweep: Sweep,
        checkers: &[&Tool],
    ) -> Result<(Self, String)> {
        let mut pending = Vec::new();
        let pairs = designs.iter().flat_map(|checked| targets.iter().map(move |target| (checked, target)));
        for (checked, (target, recipe)) in pairs.filter(|(checked, (target, _))| checked.solved.task.serves(target)) {
            let design = &checked.design;
            let mut row = checked.row_on(target);
            row.origin.tools = Some(Tool::labels(checkers.iter().copied()).join("; "));
            let folder = format!("{}/{}", row.origin.folder.as_deref().unwrap_or_default(), target.folder_name());
            let inputs = design.as_ref().map(|design| recipe.prepare(&root.inside(&folder), design)).transpose();
            let inputs = inputs.or_else(|fault| row.fail(&fault, &root.folder).map(|()| None))?;
            let settings = [&recipe.arguments[..], &[recipe.clock_constraints("")]].concat();
            let prefix = inputs.map(|inputs| files::digest(inputs.iter().map(|input| &input.digest).chain(&settings)));
            pending.push(Pending { row, runs: prefix.map(|digest| (folder, format!("{}-", &digest[..8]))) });
        }
        let words =
            |words: &mut dyn Iterator<Item = &String>| words.map(|word| quoted(word)).collect::<Vec<_>>().join(" ");
        let runs = pending.iter().filter_map(|pending| pending.runs.as_ref());
        let adaptive = sweep.kind == SweepKind::Adaptive;
        let no_route = targets.iter().any(|(_, recipe)| recipe.no_route);
        let data = serde_json::json!({
            "route": !no_route,
            "most_runs": MOST_RUNS,
            "linear_margin": LINEAR_MARGIN,
            "step": sweep.step,
            "first": sweep.first_target(RESPONSE) / sweep.step,
            "adaptive": adaptive,
            "patience": if adaptive { RESPONSE.patience } else { RESPONSE.linear_patience() },
            "clock": targets.first().map(|(_, recipe)| recipe.clock_constraints("$period")),
            "environment": Program::Vivado.environment(),
            "arguments": words(&mut targets.iter().take(1).flat_map(|(_, recipe)| &recipe.arguments)),
            "outputs": REPORTS.join(" "),
            "log_name": format!("{JOB}.log"),
            "designs": runs.map(|(folder, prefix)| words(&mut [folder, prefix].into_iter())).collect::<Vec<_>>(),
        });
        Ok((Self { format: FORMAT, designs: pending, no_route }, TEMPLATE.render(&data)?))
    }

    /// The rows of a folder that has come back.
    pub fn collect(root: &Path, read: &InputFiles) -> Result<(Vec<Row>, Vec<SweepRow>)> {
        let path = root.join(PENDING);
        let export: Self = serde_json::from_str(&crate::input::text::read(&path, read)?)
            .map_err(|error| Error::in_file(&path, error))?;
        if export.format > FORMAT {
            return Err(Error::in_file(&path, "was written by a later release"));
        }
        let (mut rows, mut sweep) = (Vec::new(), Vec::new());
        for Pending { mut row, runs } in export.designs {
            if let Some((folder, prefix)) = runs {
                let trials = read_runs(root, &root.join(folder), &prefix, export.no_route, &mut row)?;
                row.set_seeds(&trials, &[], root)?;
                sweep.extend(trials.iter().map(|trial| row.sweep_row(trial)));
            }
            rows.push(row);
        }
        Ok((rows, sweep))
    }
}

fn read_runs(root: &Path, folder: &Path, prefix: &str, no_route: bool, row: &mut Row) -> Result<Vec<Trial>> {
    let period =
        |name: &str| name.strip_prefix(prefix)?.strip_suffix("ns")?.replace('.', "").parse::<Picoseconds>().ok();
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut runs: Vec<_> =
        entries.filter_map(|entry| Some((period(entry.file_name().to_str()?)?, entry.path()))).collect();
    runs.sort_unstable();
    let mut trials = Vec::new();
    let mut version = None;
    for (period, run) in runs {
        let log_name = format!("{JOB}.log");
        let log = read_text(&run, &log_name).unwrap_or_default();
        version = version.or_else(|| Program::Vivado.version_in(&log));
        let routed = match read_text(&run, "status").ok().and_then(|status| status.trim().parse().ok()) {
            None => Err(format!("the run was cut short; start {SCRIPT} again")),
            Some(0) => vivado::outcome(|name| read_text(&run, name), period, no_route)
                .map_err(|cause| with_first_error(cause, &log)),
            Some(status) => Err(cause_of_exit(status, &log)),
        };
        if let Err(cause) = &routed {
            row.fail(
                &Fault::Failed { cause: vivado::advised(format!("{JOB}: {cause}")), log: Some(run.join(log_name)) },
                root,
            )?;
        }
        trials.push(Trial { seed: 1, period, routed: routed.ok() });
    }
    if !folder.join(format!("{prefix}done")).exists() {
        row.fail(&Fault::Failed { cause: format!("{SCRIPT} has not swept this design"), log: None }, root)?;
    }
    let tools = row.origin.tools.take().into_iter().chain(version.map(|version| format!("vivado {version}")));
    row.origin.tools = Some(Vec::from_iter(tools.collect::<BTreeSet<_>>()).join("; "));
    Ok(trials)
}
