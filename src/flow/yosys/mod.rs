//! Synthesis under Yosys, which the open back ends share.

mod cells;
pub mod reader;

use super::figures::Figures;
use crate::check::Mapped;
use crate::files;
use crate::tools::job::{Attempted, Fault, Input, Workspace};
use crate::tools::yosys::{Script, Traits};

pub const NETLIST: &str = "netlist.json";
pub const LOG: &str = "synth.yosys.log";
const STATISTICS: &str = "stat.json";

/// The area, and the netlist's text. A design that Yosys miswires gets a second try.
pub fn synthesise(
    script: &Script,
    workspace: &Workspace,
    traits: Traits,
    inputs: Vec<Input>,
) -> Attempted<(Figures, String)> {
    let job = script.job(workspace, "synth", traits, inputs.clone(), &[STATISTICS, NETLIST])?;
    let attempt = workspace.run(&job, |_| {
        let netlist = workspace.read(NETLIST)?;
        if !netlist.trim_end().ends_with("\n}") {
            return Err(format!("{NETLIST} is cut off"));
        }
        if is_miswired(workspace) {
            return Err(format!("ABC9 miswired the netlist: see \"Driver-driver conflict\" in {LOG}"));
        }
        Ok((reader::whole_design(&workspace.read(STATISTICS)?)?, netlist))
    });
    match attempt {
        Err(Fault::Failed { .. }) if !traits.needs_old_writer && is_miswired(workspace) => {
            synthesise(script, workspace, Traits { needs_old_writer: true, ..traits }, inputs)
        }
        attempt => attempt,
    }
}

/// Yosys 0.71 can tie live nets to x on the way back from ABC9, and may then only warn.
fn is_miswired(workspace: &Workspace) -> bool {
    workspace.read(LOG).is_ok_and(|log| log.contains("Warning: Driver-driver conflict for $abc"))
}

pub fn mapped(netlist: &str, family: &'static str, is_wrapped: bool) -> Mapped {
    Mapped { file: Input { name: NETLIST.into(), digest: files::digest([netlist]) }, family, is_wrapped }
}
