//! Runs each job through `sbatch`, on a file system that the nodes share.
//!
//! A job is named after its folder, so a restarted run finds it in the queue. It leaves a receipt
//! when it ends, so the queue is needed only for the jobs that end badly.

mod queue;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::dispatch::{Ending, Executor};
use crate::error::{Error, Result};
use crate::input::settings::SlurmSettings;
use crate::tools::job::{Job, quoted};
use crate::{files, interrupt};
use queue::{Queue, command};

/// How long a network file system may take to show the receipt of a job that completed.
const FILE_LAG: Duration = Duration::from_secs(90);
const RECEIPT_POLL: Duration = Duration::from_millis(250);
/// What `sbatch` says of troubles that pass.
const PASSING: [&str; 3] = ["timed out", "temporarily", "Unable to contact"];

pub struct Slurm {
    flags: Vec<String>,
    retries: u32,
    queue: Queue,
    in_flight: Mutex<BTreeSet<String>>,
}

/// What the job's own script recorded.
struct Receipt {
    path: PathBuf,
    key: String,
}

impl Receipt {
    fn read(&self, timeout: Duration) -> Option<Ending> {
        let text = std::fs::read_to_string(&self.path).ok()?;
        let [key, status, started, ended] = text.split_whitespace().collect::<Vec<_>>()[..] else { return None };
        let (status, seconds) = (status.parse().ok()?, ended.parse::<f64>().ok()? - started.parse::<f64>().ok()?);
        let timed_out = status == 137 && seconds >= timeout.as_secs_f64();
        (key == self.key).then_some(if timed_out { Ending::TimedOut } else { Ending::Exited { status, seconds } })
    }
}

impl Slurm {
    pub fn new(
        settings: &SlurmSettings,
        threads: u32,
        timeout: Duration,
        retries: u32,
        poll: Duration,
    ) -> Result<Self> {
        let time = settings.time.clone().unwrap_or_else(|| (timeout.as_secs() / 60 + 2).to_string());
        let named = [
            ("partition", &settings.partition),
            ("account", &settings.account),
            ("mem", &settings.memory),
            ("licenses", &settings.licenses),
            ("time", &Some(time)),
            ("cpus-per-task", &Some(threads.to_string())),
        ];
        let flags = named.iter().filter_map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?)));
        // Retries are ours, so that they are bounded.
        let fixed = ["--parsable", "--no-requeue", "--output=/dev/null"].map(String::from);
        Ok(Self { flags: flags.chain(fixed).collect(), retries, queue: Queue::new(poll)?, in_flight: Mutex::default() })
    }

    fn in_flight(&self) -> MutexGuard<'_, BTreeSet<String>> {
        self.in_flight.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn submit(&self, name: &str, folder: &Path, job: &Job, receipt: &Receipt, timeout: Duration) -> Result<String> {
        job.clear_outputs(folder)?;
        files::remove_if_present(&receipt.path)?;
        let [folder, script, path] =
            [folder, Path::new(&job.script_name()), &receipt.path].map(|it| quoted(&it.to_string_lossy()));
        let batch = format!(
            "#!/bin/sh\ncd {folder} || exit\nstarted=$(date +%s.%N)\ntimeout -s KILL {} /bin/sh {script}\n\
             echo \"{} $? $started $(date +%s.%N)\" > {path}.new && mv {path}.new {path}\n",
            timeout.as_secs_f64(),
            receipt.key,
        );
        let arguments = [&self.flags[..], &[format!("--job-name={name}")]].concat();
        let mut attempts = 0;
        loop {
            match command("sbatch", &arguments, &batch) {
                Ok(answer) => return Ok(answer.trim().split(';').next().unwrap_or_default().into()),
                Err(error)
                    if attempts < self.retries && PASSING.iter().any(|mark| error.to_string().contains(mark)) =>
                {
                    attempts += 1;
                    std::thread::sleep(Duration::from_secs(attempts.into()));
                    interrupt::check()?;
                    // The job may have arrived although the answer did not.
                    if let Some(id) = self.queue.find(name, true)? {
                        return Ok(id);
                    }
                }
                Err(error) => return Err(error),
            }
        }
    }

    fn wait(&self, id: &str, receipt: &Receipt, timeout: Duration) -> Result<Ending> {
        let since = Instant::now();
        let mut completed: Option<Instant> = None;
        loop {
            interrupt::check()?;
            let state = self.queue.ending(id, since)?;
            let ending = receipt.read(timeout);
            // A tool that died of a signal may have been ended by Slurm, which only the queue knows.
            let is_clear = !matches!(ending, Some(Ending::Exited { status: 128.., .. }));
            match (ending, state.as_deref()) {
                (Some(ending), _) if is_clear => return Ok(ending),
                (Some(ending), Some("COMPLETED" | "GONE")) => return Ok(ending),
                (_, Some("TIMEOUT")) => return Ok(Ending::TimedOut),
                (_, Some("OUT_OF_MEMORY")) => return Ok(Ending::Exited { status: 137, seconds: 0.0 }),
                (_, Some("COMPLETED")) if completed.get_or_insert_with(Instant::now).elapsed() < FILE_LAG => {}
                (_, Some(state)) => {
                    return Ok(Ending::Lost(format!("Slurm job {id} ended as {state} without a result")));
                }
                (_, None) => {}
            }
            std::thread::sleep(RECEIPT_POLL);
        }
    }
}

impl Executor for Slurm {
    fn execute(&self, folder: &Path, job: &Job, timeout: Duration) -> Result<Ending> {
        let folder = folder.canonicalize().map_err(|error| Error::in_file(folder, error))?;
        let receipt = Receipt { path: folder.join(format!("{}.receipt", job.name)), key: job.key() };
        let name = format!("shiftadd-{}", &files::digest([receipt.path.as_os_str().as_encoded_bytes()])[..16]);
        let mut adopted = self.queue.find(&name, false)?;
        let mut ending = receipt.read(timeout).filter(|ending| matches!(ending, Ending::Exited { status: 0, .. }));
        for _ in 0..=self.retries {
            if ending.as_ref().is_some_and(|ending| !matches!(ending, Ending::Lost(_))) {
                break;
            }
            let id = adopted.take().map_or_else(|| self.submit(&name, &folder, job, &receipt, timeout), Ok)?;
            self.in_flight().insert(id.clone());
            ending = Some(self.wait(&id, &receipt, timeout)?);
            self.in_flight().remove(&id);
        }
        files::remove_if_present(&receipt.path)?;
        Ok(match ending {
            Some(Ending::Lost(cause)) => Ending::Lost(format!("{cause}, after {} retries", self.retries)),
            ending => ending.unwrap_or(Ending::TimedOut),
        })
    }
}

impl Drop for Slurm {
    fn drop(&mut self) {
        let ids: Vec<_> = self.in_flight().iter().cloned().collect();
        if !ids.is_empty() {
            // A job that can't be cancelled is adopted by the next run.
            let _ = command("scancel", &ids, "");
        }
    }
}
