//! Standard cells: Yosys maps a design once, and OpenSTA times it for each clock target. There are no wires.

pub mod reader;

use super::backend::{Backend, DesignSource, Routed, Router, Synthesised};
use super::figures::Figures;
use super::sweep::{Picoseconds, Response, nanoseconds};
use crate::files;
use crate::flow::verify::Mapped;
use crate::input::liberty::Liberty;
use crate::template::Template;
use crate::tools::Tool;
use crate::tools::job::{Attempted, Command, Input, Job, Workspace};
use crate::tools::yosys::Script;

static TIMING: Template = Template::new(include_str!("../../../tcl/sta.tcl"));
const LIBRARY: &str = "cells.lib";
const NETLIST: &str = "netlist.v";
const STATISTICS: &str = "stat.txt";

pub struct StandardCells {
    pub synthesis: Script,
    pub library: Liberty,
    pub sta: Tool,
    pub sta_flags: Vec<String>,
}

impl Backend for StandardCells {
    fn synthesise(&self, workspace: &Workspace, design: &DesignSource) -> Attempted<Synthesised> {
        let library = workspace.write(LIBRARY, &self.library.text)?;
        let inputs = [workspace.write_design(&design.verilog)?, vec![library.clone()]].concat();
        let job = self.synthesis.job(workspace, "synth", design.traits(false), inputs, &[STATISTICS, NETLIST])?;
        workspace.run(&job, |_| {
            let netlist = workspace.read(NETLIST)?;
            if !netlist.trim_end().ends_with("endmodule") {
                return Err(format!("{NETLIST} is cut off"));
            }
            let netlist = Input { name: NETLIST.into(), digest: files::digest([netlist]) };
            let files = vec![library.clone(), netlist];
            Ok(Synthesised {
                area: reader::area(&workspace.read(STATISTICS)?)?,
                mapped: Some(Mapped { files: files.clone(), family: None, is_wrapped: false }),
                files,
            })
        })
    }

    fn router(&self) -> Option<&dyn Router> {
        Some(self)
    }

    fn tools(&self) -> Vec<&Tool> {
        vec![&self.synthesis.yosys, &self.sta]
    }
}

impl Router for StandardCells {
    fn response(&self) -> Response {
        Response { first_target: 5000, patience: 0 }
    }

    fn has_seeds(&self) -> bool {
        false
    }

    fn route(&self, workspace: &Workspace, design: &Synthesised, period: Picoseconds, _seed: u32) -> Attempted<Routed> {
        let (period, name) = (nanoseconds(period), format!("time-{:.3}ns", nanoseconds(period)));
        let data = serde_json::json!({ "top": self.synthesis.top, "period": format!("{period:.3}") });
        let script = workspace.write(&format!("{name}.tcl"), &TIMING.render(&data)?)?;
        let own = ["-no_init", "-no_splash", "-exit", &script.name].map(String::from);
        let commands = vec![Command { tool: &self.sta, arguments: [&self.sta_flags[..], &own].concat() }];
        let job = Job::new(&name, commands, design.files.iter().cloned().chain([script]).collect(), &[]);
        workspace.run(&job, |ran| {
            let timing = reader::timing(&workspace.read(&job.log_name())?, period)?;
            let figures = Figures { area: design.area.area, ..timing };
            Ok(Routed { figures, untimed: None, seconds: Some(ran.seconds), cached: ran.cached })
        })
    }
}
