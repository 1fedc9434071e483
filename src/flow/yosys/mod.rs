//! Synthesis under Yosys, which the open back ends share.

mod cells;
pub mod reader;

use super::figures::Figures;
use crate::files;
use crate::flow::verify::{CellModels, Mapped};
use crate::tools::job::{Attempted, Fault, Input, Workspace};
use crate::tools::yosys::{Script, Traits};

pub const NETLIST: &str = "netlist.json";
const STATISTICS: &str = "stat.json";
/// Yosys 0.71 can tie live nets to x on the way back from ABC9, and may then only say this.
const MISWIRING: &str = "Warning: Driver-driver conflict for $abc";

pub struct Synthesis {
    pub area: Figures,
    pub netlist: String,
    pub log: String,
}

/// A design that Yosys miswires gets a second try.
pub fn synthesise(script: &Script, workspace: &Workspace, traits: Traits, inputs: Vec<Input>) -> Attempted<Synthesis> {
    let job = script.job(workspace, "synth", traits, inputs.clone(), &[STATISTICS, NETLIST])?;
    let log_name = job.own_log.as_deref().unwrap_or_default();
    let read_log = || workspace.read(log_name).unwrap_or_default();
    let attempt = workspace.run(&job, |_| {
        let (netlist, log) = (workspace.read(NETLIST)?, read_log());
        if !netlist.trim_end().ends_with("\n}") {
            return Err(format!("{NETLIST} is cut off"));
        }
        if log.contains(MISWIRING) {
            return Err(format!("ABC9 miswired the netlist: see \"Driver-driver conflict\" in {log_name}"));
        }
        Ok(Synthesis { area: reader::whole_design(&workspace.read(STATISTICS)?)?, netlist, log })
    });
    match attempt {
        // A miswiring may also end Yosys with an error, so the log decides and not the cause.
        Err(Fault::Failed { .. }) if !traits.needs_old_writer && read_log().contains(MISWIRING) => {
            synthesise(script, workspace, Traits { needs_old_writer: true, ..traits }, inputs)
        }
        attempt => attempt,
    }
}

pub fn mapped(script: &Script, netlist: &str, models: &'static str, is_wrapped: bool) -> Mapped {
    let files = vec![Input { name: NETLIST.into(), digest: files::digest([netlist]) }];
    Mapped { yosys: script.yosys.clone(), files, models: CellModels::OfYosys(models), is_wrapped }
}
