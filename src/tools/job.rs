//! A tool run as a shell script in a folder, so that it can be cached, sent away or redone by hand.

use std::path::{Path, PathBuf};

use super::log::{cause_of_exit, with_first_error};
use super::program::Tool;
use crate::files;
use crate::input::hdl::Verilog;
use shiftadd_spec::Error;

pub const SOURCE: &str = "design.v";

/// Why a step gave no result.
#[derive(Debug, Clone)]
pub enum Fault {
    /// This design failed, and the others go on.
    Failed {
        cause: String,
        log: Option<PathBuf>,
    },
    Timeout {
        cause: String,
        log: Option<PathBuf>,
    },
    /// The whole run must stop.
    Fatal(Error),
}

impl Fault {
    pub fn reworded(self, reword: impl Fn(&str) -> String) -> Self {
        match self {
            Self::Failed { cause, log } => Self::Failed { cause: reword(&cause), log },
            other => other,
        }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

pub type Attempted<T> = Result<T, Fault>;

/// A file that a job reads.
#[derive(Debug, Clone)]
pub struct Input {
    pub name: String,
    pub digest: String,
}

/// One tool with its arguments.
#[derive(Debug, Clone)]
pub struct Command<'a> {
    pub tool: &'a Tool,
    pub arguments: Vec<String>,
}

#[derive(Debug, Clone)]
pub struct Job<'a> {
    /// The stem of the script's and the log's names.
    pub name: String,
    pub commands: Vec<Command<'a>>,
    pub inputs: Vec<Input>,
    /// The files that it writes besides its logs.
    pub outputs: Vec<String>,
    /// A log that the tool writes itself, where it prints little.
    pub own_log: Option<String>,
    /// The output that takes what the tool prints, apart from its complaints.
    pub printed_to: Option<String>,
}

impl<'a> Job<'a> {
    pub fn new(name: &str, commands: Vec<Command<'a>>, inputs: Vec<Input>, outputs: &[&str]) -> Self {
        let outputs = outputs.iter().map(|output| output.to_string()).collect();
        Self { name: name.into(), commands, inputs, outputs, own_log: None, printed_to: None }
    }

    pub fn script_name(&self) -> String {
        format!("{}.sh", self.name)
    }

    pub fn log_name(&self) -> String {
        format!("{}.log", self.name)
    }

    pub fn script(&self) -> String {
        let mut script =
            format!("#!/bin/sh\nset -e\ncd \"$(dirname \"$0\")\"\nexec > {} 2>&1\n", quoted(&self.log_name()));
        for Command { tool, arguments } in &self.commands {
            script.extend(tool.program.environment().map(|setting| format!("export {setting}\n")));
            let program = tool.path.to_string_lossy();
            let words: Vec<_> =
                [&*program].into_iter().chain(arguments.iter().map(String::as_str)).map(quoted).collect();
            let redirection = self.printed_to.as_ref().map_or(String::new(), |file| format!(" > {}", quoted(file)));
            script += &format!("{}{redirection}\n", words.join(" "));
        }
        script
    }

    /// Its outputs and its logs.
    pub fn products(&self) -> impl Iterator<Item = String> {
        self.outputs.iter().chain(&self.own_log).cloned().chain([self.log_name()])
    }

    /// Removes what an earlier run of this job left, so that it is never taken for a new result.
    pub fn clear_outputs(&self, folder: &Path) -> Result<(), Error> {
        self.products().try_for_each(|name| files::remove_if_present(&folder.join(name)))
    }

    /// A digest of all that affects the result. Where the tool is installed does not.
    pub fn key(&self) -> String {
        let commands = self
            .commands
            .iter()
            .map(|command| files::digest([&command.tool.version].into_iter().chain(&command.arguments)));
        let arguments = self.commands.iter().flat_map(|command| &command.arguments);
        let named = arguments.flat_map(|word| digests_of_files_in(word.split_once('=').map_or(word, |(_, path)| path)));
        let inputs = self.inputs.iter().map(|input| files::digest([&input.name, &input.digest]));
        files::digest(commands.chain(named).chain(inputs).chain(self.products()))
    }
}

/// The content of each file that the text names by an absolute path, since a tool may read it.
fn digests_of_files_in(text: &str) -> Vec<String> {
    let is_edge = |c: char| "\"'{}[];\n".contains(c);
    let names = text.split(is_edge).chain(text.split(|c: char| is_edge(c) || c.is_whitespace()));
    let files = names.map(Path::new).filter(|path| path.is_absolute() && path.is_file());
    files.filter_map(|path| Some(files::digest([std::fs::read(path).ok()?]))).collect()
}

/// A word for the shell.
pub fn quoted(word: &str) -> String {
    shlex::try_quote(&word.replace('\0', "")).map(String::from).unwrap_or_default()
}

/// A job whose script ended by itself.
#[derive(Debug, Clone, Copy)]
pub struct Ran {
    pub status: i32,
    pub seconds: f64,
    pub cached: bool,
}

/// Runs jobs somewhere, or recalls their results.
pub trait Launcher: Sync {
    /// Leaves the job's files in `folder`, and shows them to `accept`.
    /// Only a result that is accepted may be remembered.
    fn launch(&self, folder: &Path, job: &Job, accept: &mut dyn FnMut(Ran) -> bool) -> Attempted<()>;
}

/// A folder in which jobs run. Tools get relative paths only, which the YoWASP builds need.
#[derive(Clone)]
pub struct Workspace<'a> {
    pub folder: PathBuf,
    pub launcher: &'a dyn Launcher,
}

impl Workspace<'_> {
    pub fn inside(&self, name: &str) -> Self {
        Self { folder: self.folder.join(name), launcher: self.launcher }
    }

    pub fn write(&self, name: &str, text: &str) -> Attempted<Input> {
        files::write(&self.folder.join(name), text)?;
        Ok(Input { name: name.into(), digest: files::digest([text]) })
    }

    /// A user's script may read further files.
    pub fn write_script(&self, name: &str, text: &str) -> Attempted<Input> {
        let Input { name, digest } = self.write(name, text)?;
        Ok(Input { name, digest: files::digest([digest].into_iter().chain(digests_of_files_in(text))) })
    }

    pub fn write_design(&self, design: &Verilog) -> Attempted<Vec<Input>> {
        Ok([vec![self.write(SOURCE, &design.text)?], self.write_companions(design)?].concat())
    }

    pub fn write_companions(&self, design: &Verilog) -> Attempted<Vec<Input>> {
        design.companions.iter().map(|(name, text)| self.write(name, text)).collect()
    }

    pub fn read(&self, name: &str) -> Result<String, String> {
        read_text(&self.folder, name)
    }

    /// Runs a job, and takes its result with `read` if it ended well.
    pub fn run<T>(&self, job: &Job, read: impl Fn(Ran) -> Result<T, String>) -> Attempted<T> {
        let mut result = Err(String::new());
        self.launcher.launch(&self.folder, job, &mut |ran| {
            let log = || self.read(&self.telling_log(job)).unwrap_or_default();
            result = match ran.status {
                0 => read(ran).map_err(|cause| with_first_error(cause, &log())),
                status => Err(cause_of_exit(status, &log())),
            };
            result.is_ok()
        })?;
        result.map_err(|cause| Fault::Failed {
            cause: format!("{}: {cause}", job.name),
            log: Some(self.folder.join(self.telling_log(job))),
        })
    }

    /// The name of what a job printed, or of its tool's own log where only that says something.
    fn telling_log(&self, job: &Job) -> String {
        let tells = |name: &String| self.read(name).is_ok_and(|log| !log.trim().is_empty());
        job.own_log.clone().filter(|own| !tells(&job.log_name()) && tells(own)).unwrap_or(job.log_name())
    }
}

pub fn read_text(folder: &Path, name: &str) -> Result<String, String> {
    let bytes = std::fs::read(folder.join(name)).map_err(|_| format!("the tool wrote no {name}"))?;
    Ok(String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into()))
}
