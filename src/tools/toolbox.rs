//! Finds each tool: at the path that the user set, on PATH, or in the private environment.

use std::path::{Path, PathBuf};

use super::install::Environment;
use super::probe;
use super::program::Tool;
use crate::input::programs::Program;
use crate::input::programs::ToolSettings;
use shiftadd_spec::{Error, Result};

pub struct Toolbox<'a> {
    pub settings: &'a ToolSettings,
    /// Where the versions of the pinned builds are remembered, which are slow to start.
    pub memo: Option<PathBuf>,
    /// Tells the user about work that takes a while.
    pub announce: &'a dyn Fn(&str),
}

impl Toolbox<'_> {
    fn pins(&self, program: Program) -> bool {
        self.settings.pinned == Some(true) && program.pinned().is_some()
    }

    fn locate(&self, program: Program) -> Result<Option<PathBuf>> {
        if let Some(path) = self.settings.paths.0.get(program.name()) {
            let found = which::which(path)
                .map_err(|_| Error::in_file(path, format!("set as {}, and is no executable file", program.name())))?;
            return Ok(Some(found));
        }
        let on_path = which::which(program.name()).or_else(|_| which::which(program.yowasp_name())).ok();
        let on_path = on_path.filter(|_| !self.pins(program));
        Ok(on_path.or_else(|| match program {
            Program::Vivado => which::which(Path::new(&std::env::var_os("XILINX_VIVADO")?).join("bin/vivado")).ok(),
            _ => Environment::of_user().ok()?.installed(program),
        }))
    }

    pub fn find(&self, program: Program) -> Result<Option<Tool>> {
        let describe = |path: PathBuf| {
            let path = std::path::absolute(&path).map_err(|error| Error::in_file(&path, error))?;
            // Any other file may be a wrapper, which stays the same while the tool behind it changes.
            let is_pinned = Environment::of_user().is_ok_and(|own| own.installed(program).as_ref() == Some(&path));
            probe::describe(program, path, self.memo.as_deref().filter(|_| is_pinned))
        };
        self.locate(program)?.map(describe).transpose()
    }

    /// The pinned build, if the private environment has it. It is not started, and goes by its package's version.
    pub fn installed(&self, program: Program) -> Option<Tool> {
        let path = std::path::absolute(Environment::of_user().ok()?.installed(program)?).ok()?;
        Some(Tool { program, path, version: program.pinned()?.into(), has_tcl: false })
    }

    /// Finds a tool, or installs it where that is possible and allowed.
    pub fn require(&self, program: Program) -> Result<Tool> {
        if let Some(tool) = self.find(program)? {
            return tool.usable();
        }
        let name = program.name();
        let missing = match self.pins(program) {
            true => format!("the pinned {name} is not installed; give --pinned=false, or --{name} PATH"),
            false => format!("{name} was not found; put it on PATH, or give --{name} PATH"),
        };
        match program.pinned() {
            _ if program == Program::Vivado => {
                return Err(Error::invalid(format!("{missing}, set XILINX_VIVADO, or run elsewhere with --export")));
            }
            _ if program == Program::Sta => {
                return Err(Error::invalid(format!("{missing}; Debian has OpenSTA as `opensta`")));
            }
            None => return Err(Error::invalid(missing)),
            Some(_) if self.settings.no_install == Some(true) => {
                let family = program.family().filter(|_| !program.is_standard());
                let family = family.map_or(String::new(), |family| format!(" {}", family.name));
                return Err(Error::invalid(format!("{missing}, or run `shiftadd tools install{family}`")));
            }
            Some(_) => self.install(program)?,
        }
        self.find(program)?.ok_or_else(|| Error::invalid(missing))
    }

    /// One on PATH that is older than 0.N gives way to the pinned build. One that the user named stays.
    pub fn require_yosys(&self, oldest: Option<u32>) -> Result<Tool> {
        let yosys = self.require(Program::Yosys)?;
        if self.settings.paths.0.contains_key(Program::Yosys.name())
            || !oldest.is_some_and(|it| yosys.is_older_than(it))
        {
            return Ok(yosys);
        }
        let settings = &ToolSettings { pinned: Some(true), ..self.settings.clone() };
        Toolbox { settings, memo: self.memo.clone(), announce: self.announce }.require(Program::Yosys)
    }

    /// Puts the pinned build into the private environment, unless it is there.
    pub fn install(&self, program: Program) -> Result<()> {
        Environment::of_user()?.install(program, self.announce)
    }
}
