//! The open flow: Yosys once for a design, then nextpnr for each clock target and seed.

pub mod reader;

use super::backend::{Backend, DesignSource, Routed, Router, Synthesised};
use super::scripts;
use super::sweep::{Picoseconds, Response, nanoseconds};
use super::yosys::{self, NETLIST};
use crate::rtl::pins;
use crate::template::Template;
use crate::tools::Tool;
use crate::tools::job::{Attempted, Command, Job, Workspace};
use crate::tools::yosys::Script;
use shiftadd_circuit::device::Nextpnr;

pub struct OpenFlow {
    pub synthesis: Script,
    /// The folder of Yosys's library that has the cells' models.
    pub models: &'static str,
    pub descriptor: &'static Nextpnr,
    pub nextpnr: Tool,
    /// The part, and the user's own flags.
    pub arguments: Vec<String>,
    /// Where the tool has no out-of-context mode.
    pub wrapper: Option<Template>,
    pub has_dsps: bool,
}

impl Backend for OpenFlow {
    fn synthesise(&self, workspace: &Workspace, design: &DesignSource) -> Attempted<Synthesised> {
        let mut inputs = workspace.write_design(&design.verilog)?;
        if let Some(wrapper) = &self.wrapper {
            inputs.push(workspace.write("pins.v", &pins::wrapper(wrapper, &design.spec)?)?);
        }
        for name in &self.descriptor.companions {
            inputs.push(workspace.write(name, scripts::built_in(name)?)?);
        }
        let yosys::Synthesis { area, netlist, .. } =
            yosys::synthesise(&self.synthesis, workspace, design.traits(self.has_dsps), inputs)?;
        let mapped = yosys::mapped(&netlist, self.models, self.wrapper.is_some());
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
            let untimed = (self.descriptor.untimed_dsp.is_some() && design.area.dsps > Some(0))
                .then(|| format!("{} leaves a DSP block's multiplier out of its timing", self.descriptor.program));
            Ok(Routed {
                figures: timing.with_area(&design.area),
                untimed,
                seconds: Some(ran.seconds),
                cached: ran.cached,
            })
        })
    }
}
