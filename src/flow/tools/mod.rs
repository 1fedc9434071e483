//! Finds each tool: at the path that the user set, on PATH, or in the private environment.

mod install;
mod probe;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::input::settings::ToolSettings;
use install::Environment;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Program {
    Yosys,
    NextpnrEcp5,
    NextpnrIce40,
    Vivado,
    Iverilog,
}

impl Program {
    pub const ALL: [Self; 5] = [Self::Yosys, Self::NextpnrEcp5, Self::NextpnrIce40, Self::Vivado, Self::Iverilog];

    pub fn name(self) -> &'static str {
        match self {
            Self::Yosys => "yosys",
            Self::NextpnrEcp5 => "nextpnr-ecp5",
            Self::NextpnrIce40 => "nextpnr-ice40",
            Self::Vivado => "vivado",
            Self::Iverilog => "iverilog",
        }
    }

    /// The version of the PyPI package `yowasp-NAME`, where there is one.
    pub fn pinned(self) -> Option<&'static str> {
        match self {
            Self::Yosys => Some("0.71.0.0.post1285"),
            Self::NextpnrEcp5 | Self::NextpnrIce40 => Some("0.11.1.0.post826"),
            Self::Vivado | Self::Iverilog => None,
        }
    }

    fn yowasp_name(self) -> String {
        format!("yowasp-{}", self.name())
    }

    fn set_path(self, settings: &ToolSettings) -> Option<&Path> {
        match self {
            Self::Yosys => settings.yosys.as_deref(),
            Self::NextpnrEcp5 => settings.nextpnr_ecp5.as_deref(),
            Self::NextpnrIce40 => settings.nextpnr_ice40.as_deref(),
            Self::Vivado => settings.vivado.as_deref(),
            Self::Iverilog => settings.iverilog.as_deref(),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Tool {
    pub program: Program,
    pub path: PathBuf,
    /// All that it says of its version, down to the commit.
    pub version: String,
    pub has_tcl: bool,
}

impl Tool {
    /// The name and version of each tool, once.
    pub fn labels<'a>(tools: impl Iterator<Item = &'a Tool>) -> Vec<String> {
        let labels: BTreeSet<_> = tools.map(|tool| format!("{} {}", tool.program.name(), tool.version)).collect();
        labels.into_iter().collect()
    }
}

pub struct Toolbox<'a> {
    pub settings: &'a ToolSettings,
    /// Where versions are remembered, so that a cached run starts no tool.
    pub memo: Option<PathBuf>,
    /// Tells the user about work that takes a while.
    pub announce: &'a dyn Fn(&str),
}

impl Toolbox<'_> {
    fn locate(&self, program: Program) -> Result<Option<PathBuf>> {
        if let Some(path) = program.set_path(self.settings) {
            let found = which::which(path)
                .map_err(|_| Error::in_file(path, format!("set as {}, and is no executable file", program.name())))?;
            return Ok(Some(found));
        }
        let on_path = which::which(program.name()).or_else(|_| which::which(program.yowasp_name())).ok();
        Ok(on_path.or_else(|| match program {
            Program::Vivado => which::which(Path::new(&std::env::var_os("XILINX_VIVADO")?).join("bin/vivado")).ok(),
            _ => Environment::of_user().ok()?.installed(program),
        }))
    }

    pub fn find(&self, program: Program) -> Result<Option<Tool>> {
        let describe = |path: PathBuf| {
            let path = std::path::absolute(&path).map_err(|error| Error::in_file(&path, error))?;
            probe::describe(program, path, self.memo.as_deref())
        };
        self.locate(program)?.map(describe).transpose()
    }

    /// Finds a tool, or installs it where that is possible and allowed.
    pub fn require(&self, program: Program) -> Result<Tool> {
        if let Some(tool) = self.find(program)? {
            return Ok(tool);
        }
        let name = program.name();
        let missing = format!("{name} was not found; put it on PATH, or give --{name} PATH");
        match program.pinned() {
            _ if program == Program::Vivado => {
                return Err(Error::invalid(format!("{missing}, set XILINX_VIVADO, or run elsewhere with --export")));
            }
            None => return Err(Error::invalid(missing)),
            Some(_) if self.settings.no_install == Some(true) => {
                return Err(Error::invalid(format!("{missing}, or run `shiftadd tools install`")));
            }
            Some(_) => self.install(program)?,
        }
        self.find(program)?.ok_or_else(|| Error::invalid(missing))
    }

    /// Puts the pinned build into the private environment, unless it is there.
    pub fn install(&self, program: Program) -> Result<()> {
        Environment::of_user()?.install(program, self.announce)
    }
}
