//! The Yosys jobs that turn a design's text, or its mapped netlist, into what is judged.

use super::claims;
use crate::input::hdl::Verilog;
use crate::template::Template;
use crate::tools::Tool;
use crate::tools::job::{Attempted, Input, Job, Workspace};
use crate::tools::yosys::Script;
use serde_json::json;
use shiftadd_prove::{Claim, Elaborated, PRIMITIVES};
use std::borrow::Cow;

pub const SOURCE_JOB: &str = "verify";
const RESULT: &str = "elaborated.json";
const DRIVERS: &str = "drivers.il";
static READ_SOURCE: Template =
    Template::new(concat!(include_str!("../../../tcl/read_source.tcl"), include_str!("../../../tcl/elaborate.tcl")));
static READ_MAPPED: Template =
    Template::new(concat!(include_str!("../../../tcl/read_mapped.tcl"), include_str!("../../../tcl/elaborate.tcl")));

pub struct Elaborator {
    pub yosys: Tool,
}

/// A netlist of a target's cells.
#[derive(Debug, Clone)]
pub struct Mapped {
    /// The one that mapped it, and so has its cells.
    pub yosys: Tool,
    pub files: Vec<Input>,
    pub models: CellModels,
    /// Whether the design is flattened into the wrapper that fits it to three pins.
    pub is_wrapped: bool,
}

#[derive(Debug, Clone)]
pub enum CellModels {
    /// A file in Yosys's own library.
    OfYosys(&'static str),
    /// The path of a Liberty file.
    Liberty(String),
}

impl Elaborator {
    pub fn read(&self, workspace: &Workspace, design: &Verilog, top: &str) -> Attempted<Elaborated> {
        let mut inputs = workspace.write_design(design)?;
        let texts = || design.included().chain([&design.text]);
        let has_primitives = texts().any(|text| ["LUT6_2", "CARRY4"].iter().any(|name| text.contains(name)));
        inputs.extend(has_primitives.then(|| workspace.write("primitives.v", PRIMITIVES)).transpose()?);
        let script = Script { top: top.into(), ..Script::new(&self.yosys, Cow::Borrowed(&READ_SOURCE)) };
        let data = json!({ "primitives": has_primitives });
        let job = script.job(workspace, SOURCE_JOB, data, inputs, &[RESULT, DRIVERS])?;
        elaborate(workspace, &job, top)
    }
}

impl Mapped {
    /// With the claim as it holds for this netlist.
    pub fn read(&self, workspace: &Workspace, claim: Claim) -> Attempted<(Elaborated, Claim)> {
        let claim = if self.is_wrapped { claims::within_pins(claim) } else { claim };
        let script = Script { top: claim.top.clone(), ..Script::new(&self.yosys, Cow::Borrowed(&READ_MAPPED)) };
        let data = match &self.models {
            CellModels::OfYosys(file) => json!({ "library": null, "models": file }),
            CellModels::Liberty(path) => json!({ "library": path }),
        };
        let job = script.job(workspace, "verify-netlist", data, self.files.clone(), &[RESULT])?;
        Ok((elaborate(workspace, &job, &claim.top)?, claim))
    }
}

fn elaborate(workspace: &Workspace, job: &Job, top: &str) -> Attempted<Elaborated> {
    workspace.run(job, |_| {
        let rtlil = job.outputs.iter().find(|name| *name == DRIVERS).map(|name| workspace.read(name)).transpose()?;
        Elaborated::parse(&workspace.read(RESULT)?, rtlil.as_deref(), top)
    })
}
