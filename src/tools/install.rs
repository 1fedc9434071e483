//! A private Python environment with the pinned YoWASP builds.

use std::fs::File;
use std::path::PathBuf;

use super::probe;
use crate::files;
use crate::input::programs::Program;
use shiftadd_spec::{Error, Result};

pub struct Environment {
    folder: PathBuf,
}

impl Environment {
    pub fn of_user() -> Result<Self> {
        Ok(Self { folder: files::user_cache()?.join("tools") })
    }

    fn executable(&self, name: &str) -> PathBuf {
        self.folder.join("venv/bin").join(name)
    }

    /// Written last, so that an installation that was cut short is done again.
    fn receipt(&self, program: Program) -> PathBuf {
        self.folder.join(format!("{}.installed", program.name()))
    }

    /// The pinned build that came with our wheel, or else the one in here.
    pub fn installed(&self, program: Program) -> Option<PathBuf> {
        of_wheel(program).or_else(|| self.own(program))
    }

    fn own(&self, program: Program) -> Option<PathBuf> {
        let complete = std::fs::read_to_string(self.receipt(program)).ok()? == program.pinned()?;
        Some(self.executable(&program.yowasp_name()))
            .filter(|path| complete && path.is_file() && self.executable("python").exists())
    }

    pub fn install(&self, program: Program, announce: &dyn Fn(&str)) -> Result<()> {
        let Some(version) = program.pinned() else { return Ok(()) };
        if of_wheel(program).is_some() {
            return Ok(());
        }
        let package = format!("{}=={version}", program.yowasp_name());
        let in_folder = |error| Error::in_file(&self.folder, error);
        std::fs::create_dir_all(&self.folder).map_err(in_folder)?;
        let lock = File::create(self.folder.join("lock")).map_err(in_folder)?;
        lock.lock().map_err(in_folder)?;
        if self.installed(program).is_some() {
            return Ok(());
        }
        let name = program.name();
        let cannot = |cause: String, mend: &str| {
            Error::invalid(format!(
                "{name} can't be installed: {cause}\n{mend}, or install {name} yourself and put it on PATH"
            ))
        };
        announce(&format!("installing {package} from PyPI into {} (--no-install forbids this)", self.folder.display()));
        let python = self.executable("python");
        if !python.exists() || !self.executable("pip").exists() {
            let mend = "Install Python 3 with its venv module (on Debian: python3-venv)";
            let system = which::which("python3").map_err(|_| cannot("python3 is not on PATH".into(), mend))?;
            run(duct::cmd!(system, "-m", "venv", "--clear", self.folder.join("venv")))
                .map_err(|cause| cannot(cause, mend))?;
        }
        run(duct::cmd!(python, "-m", "pip", "install", "--disable-pip-version-check", "--retries", "2", &package))
            .map_err(|cause| cannot(cause, "Check the network and pip's configuration"))?;
        announce(&format!("{} compiles itself once; that can take a minute", program.yowasp_name()));
        probe::version(program, &self.executable(&program.yowasp_name()))?;
        files::write(&self.receipt(program), version)
    }
}

/// pip puts it beside this program, in a folder that need not be on PATH.
fn of_wheel(program: Program) -> Option<PathBuf> {
    let own = std::env::current_exe().ok()?;
    let (folder, name) = (own.parent()?, program.yowasp_name());
    let prefix = glob::Pattern::escape(folder.parent()?.to_str()?);
    let receipt =
        format!("{prefix}/lib*/python*/*-packages/{}-{}.dist-info", name.replace('-', "_"), program.pinned()?);
    glob::glob(&receipt).ok()?.next().map(|_| folder.join(name)).filter(|path| path.is_file())
}

/// `Err` holds the command's last words.
fn run(command: duct::Expression) -> std::result::Result<(), String> {
    let output = command
        .stdin_null()
        .stderr_to_stdout()
        .stdout_capture()
        .unchecked()
        .run()
        .map_err(|error| error.to_string())?;
    let text = String::from_utf8_lossy(&output.stdout);
    let last_words =
        || text.lines().rev().find(|line| !line.trim().is_empty()).map_or(output.status.to_string(), String::from);
    if output.status.success() { Ok(()) } else { Err(last_words()) }
}
