//! The Yosys jobs that turn a design's text, or its mapped netlist, into what is judged.

use serde_json::json;

use super::claim::{Claim, Verdict};
use super::judge::judge;
use super::netlist::{Direction, Netlist, Wire, YosysCell};
use super::stimulus::Stimulus;
use super::unroll::Unroller;
use super::verdict::sample_products;
use super::{drivers, primitives};
use crate::error::{Error, Result, unknown};
use crate::input::hdl::{Selection, Tie, Verilog};
use crate::interrupt;
use crate::tools::Tool;
use crate::tools::job::{Attempted, Input, Job, Workspace};
use crate::tools::yosys::Script;

pub const SOURCE_JOB: &str = "verify";
const RESULT: &str = "elaborated.json";
const DRIVERS: &str = "drivers.il";
const READ_SOURCE: &str = include_str!("../../tcl/read_source.tcl");
const READ_MAPPED: &str = include_str!("../../tcl/read_mapped.tcl");
const ELABORATE: &str = include_str!("../../tcl/elaborate.tcl");

pub struct Elaborator {
    pub yosys: Tool,
}

/// A netlist of a target's cells.
#[derive(Debug, Clone)]
pub struct Mapped {
    pub files: Vec<Input>,
    /// The folder of Yosys's library that has the cells' models. Standard cells have theirs among the files.
    pub family: Option<&'static str>,
    /// Whether the design is flattened into the wrapper that fits it to three pins.
    pub is_wrapped: bool,
}

/// A design as Yosys has read it.
pub struct Elaborated {
    pub(super) netlist: Netlist,
    wire_with_several_drivers: Option<String>,
}

impl Elaborator {
    pub fn read(&self, workspace: &Workspace, design: &Verilog, top: &str) -> Attempted<Elaborated> {
        let mut inputs = workspace.write_design(design)?;
        let texts = || design.included().chain([&design.text]);
        let has_primitives = texts().any(|text| ["LUT6_2", "CARRY4"].iter().any(|name| text.contains(name)));
        inputs.extend(has_primitives.then(|| workspace.write("primitives.v", primitives::DECLARATIONS)).transpose()?);
        let script = Script { top: top.into(), ..Script::new(&self.yosys, &[READ_SOURCE, ELABORATE].concat()) };
        let data = json!({ "primitives": has_primitives });
        let job = script.job(workspace, SOURCE_JOB, data, inputs, &[RESULT, DRIVERS])?;
        elaborate(workspace, &job, top)
    }

    /// With the claim as it holds for that netlist.
    pub fn read_mapped(&self, workspace: &Workspace, mapped: &Mapped, claim: Claim) -> Attempted<(Elaborated, Claim)> {
        let claim = if mapped.is_wrapped { claim.within_pins() } else { claim };
        let script = Script {
            top: claim.top.clone(),
            device: mapped.family.unwrap_or_default().into(),
            ..Script::new(&self.yosys, &[READ_MAPPED, ELABORATE].concat())
        };
        let data = json!({ "liberty": mapped.family.is_none() });
        let job = script.job(workspace, "verify-netlist", data, mapped.files.clone(), &[RESULT])?;
        Ok((elaborate(workspace, &job, &claim.top)?, claim))
    }
}

fn elaborate(workspace: &Workspace, job: &Job, top: &str) -> Attempted<Elaborated> {
    workspace.run(job, |_| {
        let rtlil = job.outputs.iter().find(|name| *name == DRIVERS).map(|name| workspace.read(name)).transpose()?;
        Ok(Elaborated {
            wire_with_several_drivers: rtlil.and_then(|rtlil| drivers::wire_with_several(&rtlil, top)),
            netlist: Netlist::parse(&workspace.read(RESULT)?, top)?,
        })
    })
}

impl Elaborated {
    fn port(&self, name: &str, direction: Direction, what: &str) -> Result<&Wire> {
        let (ports, is_meant) = (&self.netlist.ports, |port: &Wire| port.direction == Some(direction));
        let known = || Vec::from_iter(ports.iter().filter(|(_, port)| is_meant(port)).map(|(name, _)| name.as_str()));
        ports.get(name).filter(|port| is_meant(port)).ok_or_else(|| unknown(what, name, &known()))
    }

    /// The width of an input port, and whether it is signed.
    pub fn input(&self, name: &str) -> Result<(u32, bool)> {
        self.port(name, Direction::Input, "input").map(|port| (port.bits.len() as u32, port.is_signed()))
    }

    /// Refuses a claim about ports that are not there. Returns the declared range of each output's port.
    pub fn check_ports(&self, claim: &Claim) -> Result<Vec<[i64; 2]>> {
        let mut in_use: Vec<&str> = claim.interface.controls();
        in_use.push(&claim.input);
        in_use.iter().try_for_each(|port| self.input(port).map(drop))?;
        in_use.push(&claim.clock);
        self.check_ties(&claim.ties, &in_use)?;
        claim.outputs.iter().map(|output| self.output(&output.port)).collect()
    }

    fn output(&self, selection: &Selection) -> Result<[i64; 2]> {
        let port = self.port(&selection.name, Direction::Output, "output")?;
        self.netlist.selected(selection).map(|_| port.range()).map_err(Error::invalid)
    }

    /// Refuses a tie of what is no input, is among those `in_use`, or is too narrow for the value.
    fn check_ties(&self, ties: &[Tie], in_use: &[&str]) -> Result<()> {
        for (place, Tie { port, value }) in ties.iter().enumerate() {
            let (width, _) = self.input(port)?;
            let fault = match () {
                () if in_use.contains(&port.as_str()) => {
                    "is the input, the clock or flow control, so it can't be tied".into()
                }
                () if ties[..place].iter().any(|earlier| earlier.port == *port) => "is tied twice".into(),
                () if value.bits() > width.into() => format!("has {width} bit(s), too few for {value}"),
                () => continue,
            };
            return Err(Error::invalid(format!("`{port}` {fault}")));
        }
        Ok(())
    }

    /// A kind of cell that Yosys has no model of.
    pub fn unmodelled_cell(&self) -> Option<&str> {
        self.netlist.cells.iter().find_map(YosysCell::module)
    }

    /// The outer error is for a check that was cut short, which says nothing.
    pub fn judge(&self, claim: &Claim) -> Result<Verdict> {
        let verdict = match &self.wire_with_several_drivers {
            Some(wire) => Err(format!("`{wire}` has several drivers")),
            None => judge(&self.netlist, claim),
        };
        interrupt::check().map(|()| verdict)
    }

    /// Tries a few hundred inputs soon after power-up. Returns how many, or the fault.
    pub fn sample(&self, claim: &Claim) -> Result<std::result::Result<usize, String>> {
        let stimulus = Stimulus::flowing_from_power_up(claim.latency());
        let design = Unroller::new(&self.netlist, claim, stimulus).and_then(Unroller::outputs);
        let verdict = design.and_then(|design| sample_products(&self.netlist, claim, &design));
        interrupt::check().map(|()| verdict)
    }
}
