//! Is this text the product? Yosys elaborates it, and `judge` takes it from there.

mod algebra;
mod claim;
mod control;
mod counterexample;
mod drivers;
mod elaborate;
mod gates;
mod given;
mod icarus;
mod judge;
mod logic;
mod miter;
mod netlist;
mod primitives;
mod registers;
mod rewriting;
mod samples;
mod sat;
mod simulate;
mod stimulus;
mod unroll;
mod verdict;

pub use claim::{Claim, ClaimedOutput, Proof, Verdict};
pub use elaborate::Mapped;
pub use given::{Reader, is_wrong_circuit};

use crate::error::Result;
use crate::input::hdl::Sources;
use crate::rtl::HdlModule;
use crate::tools::job::{Attempted, Workspace};
use crate::tools::{Program, Tool, Toolbox};
use elaborate::SOURCE_JOB;
use icarus::Icarus;

pub enum Checker {
    Yosys(Reader),
    Icarus(Icarus),
}

impl Checker {
    /// With the tools that the `outside` designs need.
    pub fn find(toolbox: &Toolbox, outside: &[&Sources]) -> Result<Self> {
        // A Yosys that is named and does not run is an error. Only a missing one has a substitute.
        let yosys = toolbox
            .find(Program::Yosys)?
            .map(Tool::usable)
            .transpose()?
            .map_or_else(|| toolbox.require(Program::Yosys), Ok);
        match yosys {
            Ok(yosys) => Reader::new(yosys, toolbox, outside).map(Self::Yosys),
            Err(missing) => {
                let compiler = toolbox.find(Program::Iverilog)?.ok_or(missing)?;
                (toolbox.announce)("there is no Yosys, so nothing is proved: Icarus only samples each design");
                Ok(Self::Icarus(Icarus::new(compiler)))
            }
        }
    }

    pub fn tools(&self) -> Vec<&Tool> {
        match self {
            Self::Yosys(reader) => reader.tools().collect(),
            Self::Icarus(icarus) => vec![&icarus.compiler],
        }
    }

    pub fn check(&self, workspace: &Workspace, module: &HdlModule) -> Attempted<Verdict> {
        match self {
            Self::Yosys(reader) => {
                let claim = Claim::of_source(module);
                Ok(reader.elaborator.read(workspace, &module.portable()?, &claim.top)?.judge(&claim)?)
            }
            Self::Icarus(icarus) => icarus.check(workspace, SOURCE_JOB, module),
        }
    }
}

/// Judges a netlist against the claim that `y0` is 3 times a 2-bit `x`, one clock edge later.
#[cfg(any(test, feature = "fuzz"))]
pub fn fuzz(json: &str) {
    let claim = Claim {
        top: "a".into(),
        clock: "clk".into(),
        input: "x".into(),
        format: crate::graph::InputFormat::unsigned(2).expect("a width"),
        kept: Default::default(),
        outputs: vec![ClaimedOutput {
            port: crate::input::hdl::Selection::whole("y0".into()),
            constant: 3.into(),
            latency: 1,
        }],
        interface: Default::default(),
        ties: Vec::new(),
        is_ours: json.len().is_multiple_of(2),
    };
    let _ = netlist::Netlist::parse(json, &claim.top).map(|netlist| judge::judge(&netlist, &claim));
}
