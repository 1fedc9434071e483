use std::path::PathBuf;

use clap::Args;

use super::{Exit, console};
use crate::error::Result;
use crate::files;
use crate::report::document::{Report, View};
use crate::report::folder::{self, ResultFolder};
use crate::report::grid;
use crate::report::stored::Run;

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
    pub(super) fn execute(self) -> Result<Exit> {
        let mut runs = self.folders.iter().map(|path| Run::load(path)).collect::<Result<Vec<_>>>()?;
        if runs.iter().all(|run| !run.manifest.started.is_empty()) {
            runs.sort_by(|a, b| a.manifest.started.cmp(&b.manifest.started));
        }
        self.view.check(runs.iter().flat_map(|run| &run.rows).map(|row| row.strategy.as_str()))?;
        let out = self.out.unwrap_or_else(|| runs[runs.len() - 1].folder.clone());
        let source = runs.iter().find(|run| files::are_same(&run.folder, &out));
        let folder = ResultFolder::claim(&out, source.is_some())?;
        let report = Report::new(&runs, &out, &self.view);
        let mut documents = report.documents()?;
        // Stored tables are never replaced by a merged one.
        let holds_another_run = source.is_none() && folder.holds_a_run();
        if !holds_another_run && source.is_none_or(|run| run.collected && runs.len() == 1) {
            let manifest =
                folder::Manifest { exported: source.is_some(), derived: source.is_none(), ..report.manifest.clone() };
            documents.extend(folder::tables(&report.rows, &report.sweep, &manifest)?);
        }
        folder.publish(documents)?;
        console::print(&grid::results(&report.rows, self.view.rank_by).for_terminal())?;
        console::say_failures(&report.rows);
        console::say(&format!("reports are in {}", out.display()));
        Ok(Exit::failed_if(runs.iter().filter(|run| run.collected).flat_map(|run| &run.rows).any(|row| !row.is_ok())))
    }
}
