//! Is this text what its spec says? Yosys elaborates it, and the prover takes it from there.

pub mod claims;
mod elaborate;
mod given;
mod icarus;

pub use elaborate::{CellModels, Mapped};
pub use given::{Reader, refusal};

use crate::input::hdl::Sources;
use crate::rtl::HdlModule;
use crate::tools::job::{Attempted, Workspace};
use crate::tools::{Program, Tool, Toolbox};
use elaborate::SOURCE_JOB;
use icarus::Icarus;
use shiftadd_prove::Verdict;
use shiftadd_spec::Cancel;
use shiftadd_spec::Result;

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

    pub fn check(&self, workspace: &Workspace, module: &HdlModule, cancel: &Cancel) -> Attempted<Verdict> {
        match self {
            Self::Yosys(reader) => {
                let claim = claims::of_source(module);
                Ok(reader.elaborator.read(workspace, &module.portable()?, &claim.top)?.judge(&claim, cancel)?)
            }
            Self::Icarus(icarus) => icarus.check(workspace, SOURCE_JOB, module),
        }
    }
}
