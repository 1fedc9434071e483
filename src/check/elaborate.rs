//! The Yosys jobs that turn a design's text, or its mapped netlist, into what is judged.

use super::claim::{Claim, Verdict};
use super::judge::judge;
use super::netlist::{Cell, Direction, Netlist, Wire};
use super::primitives;
use crate::error::{Result, unknown};
use crate::input::verilog::Verilog;
use crate::interrupt;
use crate::tools::Tool;
use crate::tools::job::{Attempted, Input, Workspace};
use crate::tools::yosys::{Script, Traits};

pub const SOURCE_JOB: &str = "verify";
const RESULT: &str = "elaborated.json";
const READ_SOURCE: &str = include_str!("../../tcl/read_source.tcl");
const READ_MAPPED: &str = include_str!("../../tcl/read_mapped.tcl");
const ELABORATE: &str = include_str!("../../tcl/elaborate.tcl");

pub struct Elaborator {
    pub yosys: Tool,
}

/// A netlist of an FPGA's cells.
#[derive(Debug, Clone)]
pub struct Mapped {
    pub file: Input,
    /// The folder of Yosys's library that has the cells' models.
    pub family: &'static str,
    /// Whether the design is flattened into the wrapper that fits it to three pins.
    pub is_wrapped: bool,
}

pub enum MappedVerdict {
    Judged(Verdict),
    /// Yosys has no model of this kind of cell.
    Unmodelled(String),
}

/// A design as Yosys has read it.
pub struct Elaborated(Netlist);

impl Elaborator {
    pub fn read(&self, workspace: &Workspace, design: &Verilog, top: &str) -> Attempted<Elaborated> {
        let mut inputs = workspace.write_design(design)?;
        let has_primitives = ["LUT6_2", "CARRY4"].iter().any(|name| design.text.contains(name));
        inputs.extend(has_primitives.then(|| workspace.write("primitives.v", primitives::DECLARATIONS)).transpose()?);
        // A design's own modules of those names replace them.
        let declare = if has_primitives { "yosys read_verilog -lib primitives.v\n" } else { "" };
        let script =
            Script { top: top.into(), ..Script::new(&self.yosys, &[declare, READ_SOURCE, ELABORATE].concat()) };
        elaborate(&script, workspace, SOURCE_JOB, inputs)
    }

    pub fn check_mapped(&self, workspace: &Workspace, mapped: &Mapped, claim: &Claim) -> Attempted<MappedVerdict> {
        let claim = if mapped.is_wrapped { &claim.within_pins() } else { claim };
        let script = Script {
            top: claim.top.clone(),
            device: mapped.family.into(),
            ..Script::new(&self.yosys, &[READ_MAPPED, ELABORATE].concat())
        };
        let design = elaborate(&script, workspace, "verify-netlist", vec![mapped.file.clone()])?;
        Ok(match design.0.cells.iter().find_map(Cell::module) {
            Some(module) => MappedVerdict::Unmodelled(module.into()),
            None => MappedVerdict::Judged(design.judge(claim)?),
        })
    }
}

fn elaborate(script: &Script, workspace: &Workspace, name: &str, inputs: Vec<Input>) -> Attempted<Elaborated> {
    let job = script.job(workspace, name, Traits::default(), inputs, &[RESULT])?;
    workspace.run(&job, |_| Netlist::parse(&workspace.read(RESULT)?, &script.top).map(Elaborated))
}

impl Elaborated {
    fn port(&self, name: &str, direction: Direction, what: &str) -> Result<&Wire> {
        let ports = || self.0.ports.iter().filter(|(_, port)| port.direction == Some(direction));
        let known = || ports().map(|(name, _)| name.as_str()).collect::<Vec<_>>();
        ports().find(|(known, _)| *known == name).map(|(_, port)| port).ok_or_else(|| unknown(what, name, &known()))
    }

    /// The width of an input port, and whether it is signed.
    pub fn input(&self, name: &str) -> Result<(u32, bool)> {
        self.port(name, Direction::Input, "input").map(|port| (port.bits.len() as u32, port.is_signed()))
    }

    /// Refuses a name that is no output port.
    pub fn output(&self, name: &str) -> Result<()> {
        self.port(name, Direction::Output, "output").map(drop)
    }

    /// The outer error is for a check that was cut short, which says nothing.
    pub fn judge(&self, claim: &Claim) -> Result<Verdict> {
        let verdict = judge(&self.0, claim);
        interrupt::check().map(|()| verdict)
    }
}
