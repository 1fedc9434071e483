//! Synthesis under Yosys, which the open back ends share.

mod cells;
pub mod reader;

use super::figures::Figures;
use crate::check::Mapped;
use crate::files;
use crate::tools::job::{Attempted, Input, Workspace};
use crate::tools::yosys::{Script, Traits};

pub const NETLIST: &str = "netlist.json";
const STATISTICS: &str = "stat.json";

/// The area, and the netlist's text.
pub fn synthesise(
    script: &Script,
    workspace: &Workspace,
    traits: Traits,
    inputs: Vec<Input>,
) -> Attempted<(Figures, String)> {
    let job = script.job(workspace, "synth", traits, inputs, &[STATISTICS, NETLIST])?;
    workspace.run(&job, |_| {
        let netlist = workspace.read(NETLIST)?;
        if !netlist.trim_end().ends_with("\n}") {
            return Err(format!("{NETLIST} is cut off"));
        }
        Ok((reader::whole_design(&workspace.read(STATISTICS)?)?, netlist))
    })
}

pub fn mapped(netlist: &str, family: &'static str, is_wrapped: bool) -> Mapped {
    Mapped { file: Input { name: NETLIST.into(), digest: files::digest([netlist]) }, family, is_wrapped }
}
