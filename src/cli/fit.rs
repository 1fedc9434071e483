use std::path::PathBuf;

use clap::Args;

use super::{Context, Exit, console};
use crate::files;
use crate::report::stored::StoredRun;
use crate::report::{fitting, overwrite};
use shiftadd_spec::Result;

/// Fit each target's delays to routed results, for --delays
#[derive(Args)]
#[command(after_help = "Examples:
  shiftadd run benchmarks/fit.toml --target vivado:xc7a100tcsg324-1 --out routed
  shiftadd fit routed --out artix.toml
  shiftadd emit prime.txt --clock 200 --target vivado:xc7a100tcsg324-1 --delays artix.toml")]
pub struct Fit {
    /// Result folders, with at least 12 routed designs of ours for a target
    #[arg(required = true, value_name = "RESULTS")]
    folders: Vec<PathBuf>,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Fit {
    pub(super) fn execute(self, context: &Context) -> Result<Exit> {
        let runs = self.folders.iter().map(|folder| StoredRun::load(folder, &context.inputs));
        let text = fitting::tables(&runs.collect::<Result<Vec<_>>>()?, &context.inputs)?;
        let Some(file) = &self.out else { return console::print(&text).map(|()| Exit::Passed) };
        overwrite::check_file(file, "--out", &context.inputs)?;
        files::deliver(file, &text)?;
        text.lines().filter(|line| line.starts_with(['#', '['])).for_each(console::say);
        Ok(Exit::Passed)
    }
}
