use crate::files::InputFiles;
use std::path::PathBuf;

use clap::Args;

use super::{Exit, console};
use crate::report::fitting;
use crate::report::stored::StoredRun;
use shiftadd_spec::Result;

/// Fit the delays of each target to routed designs, and print them as TOML
#[derive(Args)]
pub struct Fit {
    /// Result folders
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
}

impl Fit {
    pub(super) fn execute(self) -> Result<Exit> {
        let runs = self
            .folders
            .iter()
            .map(|folder| StoredRun::load(folder, &InputFiles::default()))
            .collect::<Result<Vec<_>>>()?;
        console::print(&fitting::tables(&runs)?)?;
        Ok(Exit::Passed)
    }
}
