//! Vivado in batch mode. The clock is there before synthesis, so each target is a whole run.

pub mod log;
pub mod reader;

use std::collections::BTreeMap;

use super::backend::{Backend, DesignSource, Routed, Router, Synthesised};
use super::custom::{Custom, VIVADO_COMMANDS};
use super::figures::{Figures, Scraped};
use super::sweep::{Picoseconds, Response, nanoseconds};
use crate::rtl::ModuleName;
use crate::template::Template;
use crate::tools::Tool;
use crate::tools::job::{Attempted, Command, Fault, Input, Job, SOURCE, Workspace};
use reader::{route_status, timing, utilization};
use shiftadd_spec::Result;

const SCRIPT: &str = "run.tcl";
pub const JOB: &str = "route";
pub const REPORTS: [&str; 3] = ["route_status.rpt", "utilization.rpt", "timing.rpt"];
/// A target that is too tight shows what the design can do; a loose one makes Vivado stop early.
pub const RESPONSE: Response = Response { first_target: 2000, patience: 2 };

/// About what one run takes.
pub const MEMORY_BYTES: u64 = 3 << 30;

/// All that a run needs but the tool.
pub struct VivadoRecipe {
    /// Without DSP blocks, and with them.
    scripts: [String; 2],
    pub arguments: Vec<String>,
    clock_buffer: Option<String>,
    /// Whether a run ends after synthesis. It then has no timing, so it is a design's only one.
    pub no_route: bool,
}

impl VivadoRecipe {
    pub fn new(template: &Template, part: &str, custom: &Custom) -> Result<Self> {
        let flags = BTreeMap::from(VIVADO_COMMANDS.map(|command| (command, custom.flags(command).join(" "))));
        let script = |dsp: bool| {
            let data = serde_json::json!({
                "source": format!("../{SOURCE}"),
                "top": ModuleName::standard(),
                "part": part,
                "dsp": dsp,
                "route": !custom.no_route,
                "threads": custom.threads,
                "flags": flags,
            });
            template.render(&data).map_err(|error| error.at("the template for vivado"))
        };
        let own = ["-mode", "batch", "-source", &format!("../{SCRIPT}"), "-nojournal", "-notrace"].map(String::from);
        Ok(Self {
            scripts: [script(false)?, script(true)?],
            arguments: [&own[..], &custom.flags("vivado")].concat(),
            clock_buffer: custom.clock_buffer.clone(),
            no_route: custom.no_route,
        })
    }

    /// Out of context, Vivado knows the clock's delay and skew only if it is told where the buffer is.
    pub fn clock_constraints(&self, period_ns: &str) -> String {
        let source = self.clock_buffer.as_ref().map(|site| format!("\nset_property HD.CLK_SRC {site} [get_ports clk]"));
        format!("create_clock -name clk -period {period_ns} [get_ports clk]{}", source.unwrap_or_default())
    }

    /// Writes the files that the runs of a design share.
    pub fn prepare(&self, workspace: &Workspace, design: &DesignSource) -> Attempted<Vec<Input>> {
        // Vivado only warns where it does not find a memory's file.
        let memories = design.verilog.companions.keys().filter(|name| name.ends_with(".mem"));
        let script = memories.map(|name| format!("read_mem ../{name}\n")).collect::<String>()
            + &self.scripts[usize::from(design.allows_dsp)];
        Ok([workspace.write_design(&design.verilog)?, vec![workspace.write_script(SCRIPT, &script)?]].concat())
    }
}

/// The cause of a failure, with the mend where we know one.
pub fn advised(cause: String) -> String {
    let lacks_licence = cause.to_lowercase().contains("licen");
    let advice = "; a part that needs no paid licence is `--target vivado:xc7a100tcsg324-1`";
    if lacks_licence { cause + advice } else { cause }
}

/// What a run that ended well gives, from the reports that `read` has.
pub fn outcome(
    read: impl Fn(&str) -> std::result::Result<String, String>,
    period: Picoseconds,
    no_route: bool,
) -> std::result::Result<Routed, String> {
    let figures = if no_route { area(&read(REPORTS[1])?) } else { routed_figures(read, period) }?;
    let untimed = no_route.then(|| "it is not routed".into());
    Ok(Routed { figures, untimed, seconds: None, cached: false })
}

fn area(report: &str) -> Scraped {
    let area = utilization(report)?;
    area.luts.and(area.ffs).and(area.dsps).map(|_| area).ok_or_else(|| format!("{} is cut off", REPORTS[1]))
}

/// A run that is not fully routed has neither area nor timing.
fn routed_figures(read: impl Fn(&str) -> std::result::Result<String, String>, period: Picoseconds) -> Scraped {
    let [routes, utilization, summary] = REPORTS.map(read);
    if let Some(nets @ 1..) = route_status(&routes?)?.unrouted {
        return Err(format!("{nets} net(s) are unrouted or have routing errors"));
    }
    let area = area(&utilization?)?;
    let timing = timing(&summary?)?.unwrap_or_default();
    if timing.wns_ns.is_some() && timing.period_ns.is_none_or(|said| (said - nanoseconds(period)).abs() > 0.0015) {
        return Err(format!("{} does not show a clock of {} ns", REPORTS[2], nanoseconds(period)));
    }
    Ok(timing.with_area(&area))
}

pub struct Vivado {
    pub recipe: VivadoRecipe,
    pub tool: Tool,
}

impl Backend for Vivado {
    fn synthesise(&self, workspace: &Workspace, design: &DesignSource) -> Attempted<Synthesised> {
        Ok(Synthesised { area: Figures::default(), files: self.recipe.prepare(workspace, design)?, mapped: None })
    }

    fn router(&self) -> Option<&dyn Router> {
        Some(self)
    }

    fn tools(&self) -> Vec<&Tool> {
        vec![&self.tool]
    }
}

impl Router for Vivado {
    fn response(&self) -> Response {
        RESPONSE
    }

    fn has_seeds(&self) -> bool {
        false
    }

    fn route(&self, workspace: &Workspace, design: &Synthesised, period: Picoseconds, _seed: u32) -> Attempted<Routed> {
        let period_ns = format!("{:.3}", nanoseconds(period));
        let workspace = workspace.inside(&format!("{period_ns}ns"));
        let clock = workspace.write("clock.xdc", &(self.recipe.clock_constraints(&period_ns) + "\n"))?;
        let commands = vec![Command { tool: &self.tool, arguments: self.recipe.arguments.clone() }];
        let reports = if self.recipe.no_route { &REPORTS[1..2] } else { &REPORTS };
        let job = Job::new(JOB, commands, design.files.iter().cloned().chain([clock]).collect(), reports);
        let routed = workspace.run(&job, |ran| {
            let routed = outcome(|name| workspace.read(name), period, self.recipe.no_route)?;
            Ok(Routed { seconds: Some(ran.seconds), cached: ran.cached, ..routed })
        });
        routed.map_err(|fault| match fault {
            Fault::Failed { cause, log } => Fault::Failed { cause: advised(cause), log },
            other => other,
        })
    }
}
