//! The Slurm commands, and one shared view of the queue that is refreshed now and then.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

/// How long the controller may be out of reach before the run gives up.
const LONGEST_OUTAGE: Duration = Duration::from_secs(900);
const ENDED: [&str; 9] =
    ["COMPLETED", "CANCELLED", "FAILED", "TIMEOUT", "NODE_FAIL", "PREEMPTED", "BOOT_FAIL", "DEADLINE", "OUT_OF_MEMORY"];

/// The command's output, or its complaint.
pub fn command(program: &str, arguments: &[String], input: &str) -> Result<String> {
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

struct Snapshot {
    /// When it was asked for.
    taken: Instant,
    last_attempt: Instant,
    /// Each job's state and name, by its id.
    jobs: HashMap<String, (String, String)>,
}

impl Snapshot {
    fn take() -> Result<Self> {
        let taken = Instant::now();
        let arguments = ["--me", "--all", "--states=all", "--noheader", "--format=%i %T %j"].map(String::from);
        let job = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
            [id, state, name] => Some((id.into(), (state.into(), name.into()))),
            _ => None,
        };
        Ok(Self {
            taken,
            last_attempt: Instant::now(),
            jobs: command("squeue", &arguments, "")?.lines().filter_map(job).collect(),
        })
    }
}

pub struct Queue {
    interval: Duration,
    snapshot: Mutex<Snapshot>,
}

impl Queue {
    pub fn new(interval: Duration) -> Result<Self> {
        Ok(Self { interval, snapshot: Mutex::new(Snapshot::take()?) })
    }

    fn look<T>(&self, refresh: bool, read: impl FnOnce(&Snapshot) -> T) -> Result<T> {
        let mut snapshot = self.snapshot.lock().unwrap_or_else(PoisonError::into_inner);
        if refresh || snapshot.last_attempt.elapsed() >= self.interval {
            match Snapshot::take() {
                Ok(fresh) => *snapshot = fresh,
                Err(error) if refresh || snapshot.taken.elapsed() > LONGEST_OUTAGE => return Err(error),
                Err(_) => snapshot.last_attempt = Instant::now(),
            }
        }
        Ok(read(&snapshot))
    }

    /// The id of a job of this name that has not ended.
    pub fn find(&self, name: &str, refresh: bool) -> Result<Option<String>> {
        self.look(refresh, |snapshot| {
            let mut live = snapshot.jobs.iter().filter(|(_, job)| job.1 == name && !ENDED.contains(&job.0.as_str()));
            live.next().map(|(id, _)| id.clone())
        })
    }

    /// The state that a job ended in, which is known to have existed `since` then.
    pub fn ending(&self, id: &str, since: Instant) -> Result<Option<String>> {
        self.look(false, |snapshot| match snapshot.jobs.get(id) {
            Some((state, _)) => ENDED.contains(&state.as_str()).then(|| state.clone()),
            None => (snapshot.taken > since).then(|| "GONE".into()),
        })
    }
}
