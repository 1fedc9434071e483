//! The open flow: Yosys once for a design, then nextpnr for each clock target and seed.

pub mod reader;

use super::backend::{Backend, DesignSource, Routed, Router, Synthesised};
use super::scripts;
use super::sweep::{Picoseconds, Response, nanoseconds};
use super::yosys::{self, NETLIST};
use crate::rtl::pins;
use crate::tools::Tool;
use crate::tools::job::{Attempted, Command, Job, Workspace};
use crate::tools::yosys::Script;
use shiftadd_circuit::device::{DevicePart, Nextpnr};

const PINS: &str = "pins.txt";

pub struct OpenFlow {
    pub synthesis: Script,
    /// The file in Yosys's library that has the cells' models.
    pub models: &'static str,
    pub descriptor: &'static Nextpnr,
    pub part: DevicePart,
    /// `None` where the flow ends after synthesis.
    pub router: Option<PlaceAndRoute>,
}

pub struct PlaceAndRoute {
    pub descriptor: &'static Nextpnr,
    pub nextpnr: Tool,
    /// The part, and the user's own flags.
    pub arguments: Vec<String>,
}

impl Backend for OpenFlow {
    fn synthesise(&self, workspace: &Workspace, design: &DesignSource) -> Attempted<Synthesised> {
        let (mut inputs, wrapper) = (workspace.write_design(&design.verilog)?, self.descriptor.wrapper.as_ref());
        if let Some(wrapper) = wrapper {
            inputs.push(workspace.write("pins.v", &pins::wrapper(wrapper, &self.part, &design.spec)?)?);
        }
        for name in &self.descriptor.companions {
            inputs.push(workspace.write(name, scripts::built_in(name)?)?);
        }
        let yosys::Synthesis { area, netlist, .. } =
            yosys::synthesise(&self.synthesis, workspace, design.traits(self.part.has_dsps), inputs)?;
        let mapped = yosys::mapped(&self.synthesis, &netlist, self.models, wrapper.is_some());
        let mut files = mapped.files.clone();
        if let Some(pins) = wrapper.and_then(|wrapper| wrapper.pins.as_ref()) {
            files.push(workspace.write(PINS, &self.part.fill(pins))?);
        }
        Ok(Synthesised { area, files, mapped: Some(mapped) })
    }

    fn router(&self) -> Option<&dyn Router> {
        self.router.as_ref().map(|router| router as &dyn Router)
    }

    fn tools(&self) -> Vec<&Tool> {
        [&self.synthesis.yosys].into_iter().chain(self.router.iter().map(|router| &router.nextpnr)).collect()
    }
}

impl Router for PlaceAndRoute {
    /// Where the target does not change the result, one run measures and the next confirms.
    fn response(&self) -> Response {
        Response { first_target: 5000, patience: self.descriptor.follows_target.into() }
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
            let untimed = (!self.descriptor.untimed_dsps.is_empty() && design.area.dsps > Some(0))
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
