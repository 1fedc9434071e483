//! Slurm's commands, and what their complaints mean.

use shiftadd_spec::Cancel;
use std::time::{Duration, Instant};

use shiftadd_spec::{Error, Result};

/// How long the controller may be out of reach before the run gives up.
pub const LONGEST_OUTAGE: Duration = Duration::from_secs(900);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
const OUTAGE: [&str; 7] = [
    "timed out",
    "temporarily",
    "Unable to contact",
    "Zero Bytes",
    "Connection re",
    "standby mode",
    "Transport endpoint",
];

/// The command's output, or its complaint.
pub fn run(program: &str, arguments: &[String], input: &str) -> Result<String> {
    // These would narrow what squeue shows.
    let filters = ["SQUEUE_PARTITION", "SQUEUE_ACCOUNT", "SQUEUE_NAMES", "SQUEUE_QOS", "SQUEUE_LICENSES"];
    let command = filters.into_iter().fold(duct::cmd(program, arguments), |command, name| command.env_remove(name));
    let output = command.stdin_bytes(input).stdout_capture().stderr_capture().unchecked().run();
    let output = output.map_err(|error| {
        Error::invalid(format!("{program} can't be run: {error}; --executor slurm needs it on PATH"))
    })?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into());
    }
    Err(Error::invalid(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim())))
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Trouble {
    Outage,
    /// There are too many jobs in the queue.
    SubmitLimit,
    /// Some limit, which may be that one.
    UnnamedLimit,
    /// Or what may be one: Slurm 22 gives a job that is too long the reason `PartitionConfig`.
    TimeLimit,
    Lasting,
}

impl Trouble {
    /// Of a command's complaint, or of the reason why a job waits.
    pub fn of(text: &str) -> Self {
        let has = |marks: &[&str]| marks.iter().any(|mark| text.contains(mark));
        if has(&OUTAGE) {
            Self::Outage
        } else if has(&["SubmitJob", "MaxJobCount"]) {
            Self::SubmitLimit
        } else if has(&["PartitionTimeLimit", "PartitionConfig", "WallDurationPerJob", "time limit is invalid"]) {
            Self::TimeLimit
        } else if has(&["job submit limit"]) && !has(&["error: QOS", "error: Assoc"]) {
            Self::UnnamedLimit
        } else {
            Self::Lasting
        }
    }
}

/// Whether a job that waits for this reason asks for what it can never get.
pub fn never_starts(reason: &str) -> bool {
    let marks = [
        "PartitionTimeLimit",
        "PartitionNodeLimit",
        "PartitionConfig",
        "BadConstraints",
        "Invalid",
        "NotAllowed",
        "PerJob",
        "PerNode",
        "MaxMemPerLimit",
        "QOSMin",
    ];
    marks.iter().any(|mark| reason.contains(mark))
}

/// Pauses that grow, between the attempts at one thing.
pub struct Patience {
    pub since: Instant,
    pub attempts: u32,
    pause: Duration,
}

impl Patience {
    pub fn new(first_pause: Duration) -> Self {
        Self { since: Instant::now(), attempts: 0, pause: first_pause.min(Duration::from_secs(1)) }
    }

    pub fn pause(&mut self, cancel: &Cancel) -> Result<()> {
        let end = Instant::now() + self.pause;
        (self.attempts, self.pause) = (self.attempts + 1, LONGEST_PAUSE.min(self.pause * 3 / 2));
        while Instant::now() < end {
            cancel.check()?;
            std::thread::sleep(Duration::from_millis(50));
        }
        Ok(())
    }
}
