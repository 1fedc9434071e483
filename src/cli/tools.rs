use clap::builder::PossibleValuesParser;
use clap::{Args, Subcommand};

use super::{Exit, console};
use crate::input::programs::ToolSettings;
use crate::report::grid::{Grid, GridCell};
use crate::tools::{Program, Toolbox};
use shiftadd_spec::Result;

/// Show which tools were found, or install the pinned ones
#[derive(Args)]
#[command(after_help = "Examples:\n  shiftadd tools\n  shiftadd tools install\n  shiftadd tools install gowin nexus")]
pub struct ToolsCommand {
    #[command(subcommand)]
    action: Option<ToolsAction>,
    #[command(flatten)]
    settings: ToolSettings,
}

#[derive(Subcommand)]
enum ToolsAction {
    /// Install the pinned Yosys and nextpnr from PyPI into the user's cache
    Install {
        /// The families to install nextpnr for [default: ecp5 and ice40]
        #[arg(value_name = "FAMILY", value_parser = PossibleValuesParser::new(routed_families()))]
        families: Vec<String>,
    },
}

fn routed_families() -> impl Iterator<Item = &'static str> {
    Program::all().filter_map(Program::family).map(|family| family.name.as_str())
}

impl ToolsCommand {
    pub(super) fn execute(self) -> Result<Exit> {
        let toolbox = Toolbox { settings: &self.settings, memo: None, announce: &console::say };
        if let Some(ToolsAction::Install { families }) = &self.action {
            let is_wanted = |program: &Program| match program.family() {
                Some(family) if !families.is_empty() => families.contains(&family.name),
                _ => program.is_standard(),
            };
            Program::all().filter(is_wanted).try_for_each(|program| toolbox.install(program))?;
        }
        let mut lines = Vec::new();
        for program in Program::all() {
            let (version, place) = match toolbox.find(program)? {
                Some(tool) => (tool.version, tool.path.display().to_string()),
                None if program.pinned().is_some() => {
                    ("not found".into(), "`run` or `tools install` installs it".into())
                }
                None => ("not found".into(), String::new()),
            };
            lines.push([program.name(), &version, &place].map(GridCell::text).to_vec());
        }
        console::print(&Grid::new(&["tool", "version", "path"], lines).for_terminal())?;
        Ok(Exit::Passed)
    }
}
