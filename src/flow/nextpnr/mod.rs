//! The open flow: Yosys once for a design, then nextpnr for each clock target and seed.

pub mod reader;

use super::backend::{Backend, DesignSource, Routed, Router, Synthesised};
use super::sweep::{Picoseconds, Response, nanoseconds};
use super::yosys::{self, NETLIST};
use crate::rtl::pins;
use crate::tools::Tool;
use crate::tools::job::{Attempted, Command, Job, Workspace};
use crate::tools::yosys::Script;

pub struct OpenFlow {
    pub synthesis: Script,
    pub family: &'static str,
    pub nextpnr: Tool,
    /// The part, and the user's own flags.
    pub arguments: Vec<String>,
    /// Whether the tool has no out-of-context mode.
    pub needs_pins: bool,
    pub has_dsps: bool,
}

impl Backend for OpenFlow {
    fn synthesise(&self, workspace: &Workspace, design: &DesignSource) -> Attempted<Synthesised> {
        let mut inputs = workspace.write_design(&design.verilog)?;
        if self.needs_pins {
            inputs.push(
                workspace
                    .write("pins.v", &pins::wrapper(design.input_width, &design.output_widths, design.interface)?)?,
            );
            inputs.push(workspace.write("twin_inputs.v", include_str!("../../../hdl/twin_inputs.v"))?);
        }
        let yosys::Synthesis { area, netlist, .. } =
            yosys::synthesise(&self.synthesis, workspace, design.traits(self.has_dsps), inputs)?;
        let mapped = yosys::mapped(&netlist, self.family, self.needs_pins);
        Ok(Synthesised { area, files: mapped.files.clone(), mapped: Some(mapped) })
    }

    fn router(&self) -> Option<&dyn Router> {
        Some(self)
    }

    fn tools(&self) -> Vec<&Tool> {
        vec![&self.synthesis.yosys, &self.nextpnr]
    }
}

impl Router for OpenFlow {
    /// The target does not change nextpnr's result, so one run measures and the next confirms.
    fn response(&self) -> Response {
        Response { first_target: 5000, patience: 0 }
    }

    fn has_seeds(&self) -> bool {
        true
    }

    fn route(&self, workspace: &Workspace, design: &Synthesised, period: Picoseconds, seed: u32) -> Attempted<Routed> {
        let name = format!("route-seed{seed}-{:.3}ns", nanoseconds(period));
        let report = format!("{name}.json");
        let (frequency, seed) = (format!("{:.6}", 1e6 / period as f64), seed.to_string());
        let own =
            ["--json", NETLIST, "--freq", &frequency, "--seed", &seed, "--timing-allow-fail", "--report", &report];
        let arguments = self.arguments.iter().cloned().chain(own.map(String::from)).collect();
        let commands = vec![Command { tool: &self.nextpnr, arguments }];
        let job = Job::new(&name, commands, design.files.clone(), &[&report]);
        workspace.run(&job, |ran| {
            let timing = reader::report(&workspace.read(&report)?)?;
            Ok(Routed { figures: timing.with_area(&design.area), seconds: Some(ran.seconds), cached: ran.cached })
        })
    }
}
