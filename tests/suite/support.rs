//! A scratch folder to run the binary in, and ways to read what it wrote.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

pub const BUTTERWORTH: &str = "463334903173 115833725829 695002354689";

pub type Record = HashMap<String, String>;

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A strategy with a small budget that is counted, so that a failure replays. Flags may follow it.
pub fn quick(spec: &str) -> String {
    let has_budget = !["multiplier", "table", "compressor"].iter().any(|name| spec.starts_with(name));
    let (spec, flags) = spec.split_once(' ').unwrap_or((spec, ""));
    format!("-s {spec}{} {flags}", if has_budget { ",effort=0.01" } else { "" })
}

pub fn stand_in(name: &str) -> PathBuf {
    in_project("tests/stand_ins").join(name)
}

#[derive(Debug)]
pub struct Ended {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ended {
    #[track_caller]
    pub fn with(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}\n{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn ok(self) -> String {
        self.with(0).out
    }

    /// Bad input, and a message with each of these parts.
    #[track_caller]
    pub fn refused(self, parts: &[&str]) {
        assert_holds(&self.with(2).err, parts);
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.ok()).unwrap()
    }
}

#[track_caller]
pub fn assert_holds(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
}

pub trait Finish {
    fn fed(&mut self, input: &[u8]) -> Ended;

    fn finish(&mut self) -> Ended {
        self.fed(b"")
    }
}

impl Finish for Command {
    fn fed(&mut self, input: &[u8]) -> Ended {
        let piped = self.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = piped.spawn().unwrap_or_else(|error| panic!("{self:?}: {error}; tests/run installs it"));
        let _ = child.stdin.take().unwrap().write_all(input);
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into();
        Ended { status: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::Builder::new().prefix("shiftadd test ").tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn script(&self, name: &str, body: &str) {
        self.write(name, format!("#!/bin/sh\n{body}\n"));
        std::fs::set_permissions(self.path(name), PermissionsExt::from_mode(0o755)).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn table(&self, name: &str) -> Vec<Record> {
        records(&self.read(name))
    }

    /// Any program, with arguments split as a shell would.
    pub fn program(&self, program: impl AsRef<OsStr>, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(shlex::split(arguments).unwrap()).current_dir(self.0.path());
        command
    }

    /// A pinned tool takes seconds to tell its version, so all tests share that part of the cache.
    pub fn share_tool_versions(&self) {
        let shared = Path::new(env!("CARGO_TARGET_TMPDIR")).join("tool versions");
        for folder in [&shared, &self.path("cache")] {
            std::fs::create_dir_all(folder).unwrap();
        }
        let _ = std::os::unix::fs::symlink(shared, self.path("cache/tools"));
    }

    fn shiftadd(&self, arguments: &str) -> Command {
        let mut command = self.program(env!("CARGO_BIN_EXE_shiftadd"), arguments);
        command.env("SHIFTADD_CACHE", self.path("cache"));
        command
    }

    pub fn command(&self, arguments: &str) -> Command {
        if arguments.starts_with("run ") {
            self.share_tool_versions();
        }
        self.shiftadd(arguments)
    }

    pub fn run(&self, arguments: &str) -> Ended {
        self.command(arguments).finish()
    }

    /// With stand-ins for Yosys and nextpnr, which answer at once. They note their calls in `calls`.
    pub fn mocked(&self, arguments: &str) -> Command {
        let mut command = self.shiftadd(arguments);
        command.env("SHIFTADD_YOSYS", stand_in("yosys")).env("SHIFTADD_NEXTPNR_ECP5", stand_in("nextpnr"));
        command.env("STAND_IN_CALLS", self.path("calls"));
        command
    }

    /// With the stand-in for Vivado, which runs our Tcl.
    pub fn under_vivado(&self, arguments: &str) -> Command {
        let mut command = self.mocked(arguments);
        command.env("SHIFTADD_VIVADO", stand_in("vivado"));
        command
    }

    /// How often a stand-in was started.
    pub fn calls(&self) -> usize {
        std::fs::read_to_string(self.path("calls")).map_or(0, |calls| calls.lines().count())
    }

    /// With no FPGA tool on PATH, so that the pinned builds do all the work.
    pub fn bare(&self, arguments: &str) -> Command {
        std::fs::create_dir_all(self.path("bin")).unwrap();
        let _ = std::os::unix::fs::symlink(which::which("dirname").unwrap(), self.path("bin/dirname"));
        let mut command = self.command(arguments);
        command.env("PATH", self.path("bin"));
        command
    }

    /// The designs that `solve` prints, after the independent checker has accepted them.
    #[track_caller]
    pub fn solve(&self, arguments: &str) -> Vec<Value> {
        let text = self.run(&format!("solve {arguments} --format json")).ok();
        self.checker("check_graph.py", "").fed(text.as_bytes()).ok();
        serde_json::from_str::<Value>(&text).unwrap()["designs"].as_array().unwrap().clone()
    }

    pub fn checker(&self, name: &str, arguments: &str) -> Command {
        self.program(in_project("tests/checkers").join(name), arguments)
    }
}

pub fn records(text: &str) -> Vec<Record> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

#[track_caller]
pub fn row<'a>(rows: &'a [Record], strategy: &str) -> &'a Record {
    rows.iter().find(|row| row["strategy"] == strategy).unwrap_or_else(|| panic!("no {strategy} in {rows:?}"))
}

#[track_caller]
pub fn figure(row: &Record, column: &str) -> f64 {
    row[column].parse().unwrap_or_else(|_| panic!("no {column} in {row:?}"))
}

#[track_caller]
pub fn count(design: &Value, key: &str) -> u64 {
    design[key].as_u64().unwrap_or_else(|| panic!("no {key} in {design}"))
}

#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(120), "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// Whether the process has ended, though it may not be reaped yet.
pub fn is_gone(pid: &str) -> bool {
    std::fs::read_to_string(format!("/proc/{}/stat", pid.trim())).map_or(true, |stat| stat.contains(") Z "))
}
