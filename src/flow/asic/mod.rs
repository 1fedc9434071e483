//! Standard cells: Yosys maps a design once, and OpenSTA times it for each clock target. There is no layout.

pub mod reader;

use std::path::Path;

use super::backend::{Backend, DesignSource, Routed, Router, Synthesised};
use super::figures::Figures;
use super::sweep::{Picoseconds, Response, nanoseconds};
use crate::files;
use crate::flow::verify::{CellModels, Mapped};
use crate::input::liberty::Liberty;
use crate::rtl::ModuleName;
use crate::template::Template;
use crate::tools::Tool;
use crate::tools::job::{Attempted, Command, Input, Job, Workspace};
use crate::tools::yosys::Script;

static TIMING: Template = Template::new(include_str!("../../../tcl/sta.tcl"));
/// A user's template may read the library by this name, and then gets a copy.
const OWN_COPY: &str = "cells.lib";
const NETLIST: &str = "netlist.v";
const STATISTICS: &str = "stat.txt";

pub struct StandardCells {
    pub synthesis: Script,
    pub library: Liberty,
    /// `None` where the flow ends after synthesis.
    pub timer: Option<Timer>,
}

pub struct Timer {
    pub sta: Tool,
    pub flags: Vec<String>,
    /// Its path.
    pub library: String,
}

fn stored_name(library: &Liberty) -> String {
    format!("cells-{}.lib", &library.digest[..10])
}

/// Once for all designs of a result folder.
pub fn store(library: &Liberty, root: &Path) -> shiftadd_spec::Result<()> {
    files::write(&root.join("designs").join(stored_name(library)), library.text.as_bytes())
}

/// From `designs/INSTANCE/DESIGN/TARGET`, where the tools run.
pub fn stored_path(library: &Liberty) -> String {
    format!("../../../{}", stored_name(library))
}

impl Backend for StandardCells {
    fn synthesise(&self, workspace: &Workspace, design: &DesignSource) -> Attempted<Synthesised> {
        if self.synthesis.render(design.traits(false))?.contains(OWN_COPY) {
            workspace.write(OWN_COPY, &self.library.text)?;
        }
        let library = Input { name: self.synthesis.library.clone(), digest: self.library.digest.clone() };
        let inputs = [workspace.write_design(&design.verilog)?, vec![library.clone()]].concat();
        let job = self.synthesis.job(workspace, "synth", design.traits(false), inputs, &[STATISTICS, NETLIST])?;
        workspace.run(&job, |_| {
            let netlist = workspace.read(NETLIST)?;
            if !netlist.trim_end().ends_with("endmodule") {
                return Err(format!("{NETLIST} is cut off"));
            }
            let kinds = netlist.lines().filter_map(|line| line.split_whitespace().next());
            let ffs = kinds
                .filter(|kind| self.library.flip_flops().any(|name| name == kind.trim_start_matches('\\')))
                .count();
            let files = vec![library.clone(), Input { name: NETLIST.into(), digest: files::digest([netlist]) }];
            let (yosys, models) = (self.synthesis.yosys.clone(), CellModels::Liberty(library.name.clone()));
            Ok(Synthesised {
                area: Figures { ffs: Some(ffs as u64), ..reader::area(&workspace.read(STATISTICS)?)? },
                mapped: Some(Mapped { yosys, files: files.clone(), models, is_wrapped: false }),
                files,
            })
        })
    }

    fn router(&self) -> Option<&dyn Router> {
        self.timer.as_ref().map(|timer| timer as &dyn Router)
    }

    fn tools(&self) -> Vec<&Tool> {
        [&self.synthesis.yosys].into_iter().chain(self.timer.iter().map(|timer| &timer.sta)).collect()
    }
}

impl Router for Timer {
    fn response(&self) -> Response {
        Response { first_target: 5000, patience: 0 }
    }

    fn has_seeds(&self) -> bool {
        false
    }

    fn route(&self, workspace: &Workspace, design: &Synthesised, period: Picoseconds, _seed: u32) -> Attempted<Routed> {
        let (period, name) = (nanoseconds(period), format!("time-{:.3}ns", nanoseconds(period)));
        let data = serde_json::json!({ "top": ModuleName::standard(), "library": self.library, "period": format!("{period:.3}") });
        let script = workspace.write(&format!("{name}.tcl"), &TIMING.render(&data)?)?;
        let own = ["-no_init", "-no_splash", "-exit", &script.name].map(String::from);
        let commands = vec![Command { tool: &self.sta, arguments: [&self.flags[..], &own].concat() }];
        let job = Job::new(&name, commands, design.files.iter().cloned().chain([script]).collect(), &[]);
        workspace.run(&job, |ran| {
            let timing = reader::timing(&workspace.read(&job.log_name())?, period)?;
            let figures = Figures { area: design.area.area, ..timing };
            Ok(Routed { figures, untimed: None, seconds: Some(ran.seconds), cached: ran.cached })
        })
    }
}
