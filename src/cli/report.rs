use crate::files::InputFiles;
use std::path::PathBuf;

use clap::Args;

use super::{Exit, console};
use crate::files;
use crate::report::document::{Report, View};
use crate::report::folder::{self, ResultFolder, Writes};
use crate::report::stored::StoredRun;
use shiftadd_spec::{Error, Result};

/// Rank stored results anew and write their reports, with no tool run
#[derive(Args)]
#[command(after_help = "Examples:
  shiftadd report results --rank-by fmax_mhz --baseline multiplier
  shiftadd report nightly/* --out history")]
pub struct ReportCommand {
    /// Result folders, or folders that came back from --export. Several give a history
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Where the reports go [default: the latest of the folders]
    #[arg(short, long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    view: View,
}

impl ReportCommand {
    /// The runs, and why each other folder is left out. A night that was cut short has no results.
    fn load(&self) -> Result<(Vec<StoredRun>, Vec<String>)> {
        let (mut runs, mut errors) = (Vec::new(), Vec::new());
        for path in &self.folders {
            match StoredRun::load(path, &InputFiles::default()) {
                Ok(run) => runs.push(run),
                Err(error) if path.is_dir() => errors.push(error),
                Err(error) => return Err(error),
            }
        }
        if runs.is_empty() {
            return Err(errors.remove(0));
        }
        errors.iter().for_each(|error| console::say(&format!("left out: {error}")));
        for run in runs.iter().filter(|run| run.is_outdated) {
            console::say(&format!(
                "{}: its last run has not finished, so these are an earlier run's results",
                run.name
            ));
        }
        Ok((runs, errors.iter().map(Error::to_string).collect()))
    }

    pub(super) fn execute(self) -> Result<Exit> {
        let (mut runs, left_out) = self.load()?;
        if runs.iter().all(|run| !run.manifest.started.is_empty()) {
            runs.sort_by(|a, b| a.manifest.started.cmp(&b.manifest.started));
        }
        self.view.check(runs.iter().flat_map(|run| &run.rows).map(|row| row.key.strategy.as_str()))?;
        let out = self.out.unwrap_or_else(|| runs[runs.len() - 1].folder.clone());
        let source = runs.iter().rfind(|run| files::are_same(&run.folder, &out));
        let is_latest = files::are_same(&runs[runs.len() - 1].folder, &out);
        if !is_latest && (source.is_some() || folder::holds_a_run(&out)) {
            return Err(Error::in_file(
                &out,
                "holds another run, whose reports would be replaced; choose another --out",
            ));
        }
        let folder = ResultFolder::claim(&out, if source.is_some() { Writes::Reports } else { Writes::Tables })?;
        let mut report = Report::new(&runs, &out, &self.view)?;
        report.left_out = left_out;
        let mut documents = report.documents()?;
        // Stored tables are never replaced by a merged one.
        if source.is_none_or(|run| run.collected && runs.len() == 1) {
            let manifest =
                folder::Manifest { exported: source.is_some(), derived: source.is_none(), ..report.manifest.clone() };
            documents.extend(folder::tables(&report.stored, &manifest)?);
        }
        folder.publish(documents)?;
        console::print(&report.ranking().for_terminal())?;
        console::say_failures(&report.table.rows);
        console::say(&format!("reports are in {}", out.display()));
        Ok(Exit::failed_if(runs.iter().filter(|run| run.collected).flat_map(|run| &run.rows).any(|row| !row.is_ok())))
    }
}
