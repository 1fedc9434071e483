//! Synthesis under Yosys, which the open back ends share.

mod cells;
pub mod reader;

use super::figures::Figures;
use crate::check::Mapped;
use crate::files;
use crate::tools::job::{Attempted, Input, Workspace};
use crate::tools::yosys::{Script, Traits};

pub const NETLIST: &str = "netlist.json";
pub const LOG: &str = "synth.yosys.log";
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
        if workspace.read(LOG).is_ok_and(|log| log.lines().any(is_miswired)) {
            return Err(format!("ABC9 miswired the netlist: see \"Driver-driver conflict\" in {LOG}"));
        }
        Ok((reader::whole_design(&workspace.read(STATISTICS)?)?, netlist))
    })
}

/// Where ABC removes a carry cell, Yosys 0.71 ties live nets to x, and may only warn.
fn is_miswired(line: &str) -> bool {
    line.starts_with("Warning: Driver-driver conflict for $abc")
}

pub fn mapped(netlist: &str, family: &'static str, is_wrapped: bool) -> Mapped {
    Mapped { file: Input { name: NETLIST.into(), digest: files::digest([netlist]) }, family, is_wrapped }
}
