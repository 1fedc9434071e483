use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::{Cli, Exit, console};
use shiftadd_spec::Result;

/// Print a shell's completion script
#[derive(Args)]
#[command(after_help = "Example:\n  shiftadd completions bash > ~/.local/share/bash-completion/completions/shiftadd")]
pub struct Completions {
    shell: Shell,
}

impl Completions {
    pub(super) fn execute(self) -> Result<Exit> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "shiftadd", &mut script);
        console::print(&String::from_utf8_lossy(&script))?;
        Ok(Exit::Passed)
    }
}
