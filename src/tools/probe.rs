//! Asks a tool for its version.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::program::Tool;
use crate::files;
use crate::input::programs::Program;
use shiftadd_spec::{Error, Result};

/// A YoWASP build compiles itself when it is first started.
const LONGEST_ANSWER: Duration = Duration::from_secs(900);

/// With a `memo`, the answer is remembered for as long as the file is unchanged.
pub fn describe(program: Program, path: PathBuf, memo: Option<&Path>) -> Result<Tool> {
    let memo = memo.zip(identity(program, &path)).map(|(folder, identity)| folder.join(identity));
    let remembered = memo.as_ref().and_then(|file| serde_json::from_slice(&std::fs::read(file).ok()?).ok());
    let (version, has_tcl): (String, bool) = match remembered {
        Some(answer) => answer,
        None => {
            let has_tcl = || ask(&path, &["-p", "help tcl"]).is_ok_and(|help| help.contains("tcl <filename>"));
            let answer = (version(program, &path)?, program == Program::Yosys && has_tcl());
            if let Some(file) = memo {
                // Without the memo the next run asks again, and nothing else is lost.
                let _ = files::write(&file, serde_json::json!(answer).to_string());
            }
            answer
        }
    };
    Ok(Tool { program, path, version, has_tcl })
}

fn identity(program: Program, path: &Path) -> Option<String> {
    let file = std::fs::metadata(path).ok()?;
    let stamp = format!(
        "{:?}",
        (program.name(), path.canonicalize().ok()?, file.size(), file.mtime(), file.ctime(), file.ctime_nsec())
    );
    Some(files::digest([stamp]))
}

pub fn version(program: Program, path: &Path) -> Result<String> {
    let flag = match program {
        Program::Yosys | Program::Iverilog => "-V",
        Program::Vivado | Program::Sta => "-version",
        Program::Nextpnr(_) | Program::Ghdl => "--version",
    };
    let answer = ask(path, &[flag]).map_err(|cause| Error::in_file(path, format!("does not run: {cause}")))?;
    let first_line = || answer.lines().map(str::trim).find(|line| !line.is_empty()).map(String::from);
    program
        .version_in(&answer)
        .or_else(first_line)
        .ok_or_else(|| Error::in_file(path, format!("does not tell its version; is it {}?", program.name())))
}

fn ask(path: &Path, arguments: &[&str]) -> std::result::Result<String, String> {
    let command = duct::cmd(path, arguments).stdin_null().stderr_to_stdout().stdout_capture().unchecked();
    let child = command.start().map_err(|error| error.to_string())?;
    let Some(output) = child.wait_timeout(LONGEST_ANSWER).map_err(|error| error.to_string())? else {
        let _ = child.kill();
        return Err("no answer".into());
    };
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    if output.status.success() {
        Ok(text)
    } else {
        Err(format!("{} {}", output.status, text.lines().last().unwrap_or_default()))
    }
}
