//! Runs each job through `sbatch`, on a file system that the nodes share.
//!
//! A job is named after its folder, so a restarted run finds it in the queue. It leaves a receipt
//! when it ends, so the queue is needed only for the jobs that end badly.

mod commands;
mod queue;
mod receipt;

use shiftadd_spec::Cancel;
use std::collections::BTreeSet;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

use super::dispatch::{Executor, JobEnding};
use crate::files;
use crate::input::settings::SlurmSettings;
use crate::tools::job::Job;
use commands::{LONGEST_OUTAGE, Patience, Trouble};
use queue::{JobId, JobState, Queue};
use receipt::{Receipt, ReceiptState};
use shiftadd_spec::{Error, Result};

/// How long a network file system may take to show the files of a job that has ended.
const FILE_LAG: Duration = Duration::from_secs(90);
const RECEIPT_POLL: Duration = Duration::from_millis(250);
/// A reason to wait can pass at once, so one that is hopeless must be seen in this many views of the queue.
const HOPELESS_VIEWS: usize = 3;

pub struct Slurm {
    flags: Vec<String>,
    /// The minutes that we ask for where the user names no time.
    own_time: Option<u64>,
    /// Whether those were too many, so that the partition's default must do.
    is_time_refused: AtomicBool,
    retries: u32,
    queue: Queue,
    in_flight: Mutex<BTreeSet<JobId>>,
    announce: fn(&str),
    said_limit: Once,
}

/// One job on its way through Slurm.
struct Errand<'a> {
    name: String,
    folder: &'a Path,
    job: &'a Job<'a>,
    receipt: Receipt,
}

enum SlurmOutcome {
    Ended(JobEnding),
    /// It can't start, for this reason.
    Stuck(String),
}

impl Slurm {
    pub fn new(
        settings: &SlurmSettings,
        threads: u32,
        timeout: Duration,
        retries: u32,
        poll: Duration,
        announce: fn(&str),
        cancel: &Cancel,
    ) -> Result<Self> {
        let named = [
            ("partition", &settings.partition),
            ("account", &settings.account),
            ("mem", &settings.memory),
            ("licenses", &settings.licenses),
            ("time", &settings.time),
            ("cpus-per-task", &Some(threads.to_string())),
        ];
        let flags = named.iter().filter_map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?)));
        // Retries are ours, so that they are bounded.
        let fixed = ["--parsable", "--no-requeue", "--output=/dev/null"].map(String::from);
        Ok(Self {
            flags: flags.chain(fixed).collect(),
            own_time: settings.time.is_none().then(|| timeout.as_secs() / 60 + 2),
            is_time_refused: AtomicBool::new(false),
            retries,
            queue: Queue::new(poll, announce, cancel)?,
            in_flight: Mutex::default(),
            announce,
            said_limit: Once::new(),
        })
    }

    fn in_flight(&self) -> MutexGuard<'_, BTreeSet<JobId>> {
        self.in_flight.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn time_to_ask(&self) -> Option<u64> {
        self.own_time.filter(|_| !self.is_time_refused.load(Ordering::Relaxed))
    }

    fn give_up_own_time(&self, minutes: u64, reason: &str) {
        if !self.is_time_refused.swap(true, Ordering::Relaxed) {
            (self.announce)(&format!(
                "Slurm allows no job of {minutes} minutes ({reason}), so jobs get its default time; --time sets another"
            ));
        }
    }

    /// `None` where the job has run already, although sbatch gave no answer.
    fn submit(&self, errand: &Errand) -> Result<Option<JobId>> {
        errand.job.clear_outputs(errand.folder)?;
        files::remove_if_present(&errand.receipt.path)?;
        let mut patience = Patience::new(self.queue.interval);
        loop {
            let minutes = self.time_to_ask();
            let own = minutes
                .map(|minutes| format!("--time={minutes}"))
                .into_iter()
                .chain([format!("--job-name={}", errand.name)]);
            let arguments = Vec::from_iter(self.flags.iter().cloned().chain(own));
            let error = match commands::run("sbatch", &arguments, &errand.receipt.batch_script(errand.job)) {
                Ok(answer) => return JobId::parse(&answer).map(Some),
                Err(error) => error,
            };
            let trouble = Trouble::of(&error.to_string());
            match (trouble, minutes) {
                (Trouble::TimeLimit, Some(minutes)) => self.give_up_own_time(minutes, &error.to_string()),
                (Trouble::TimeLimit | Trouble::Lasting, _) => return Err(error),
                (Trouble::Outage, _) => {}
                _ => self
                    .said_limit
                    .call_once(|| (self.announce)(&format!("waiting for room in Slurm's queue: {error}"))),
            }
            patience.pause(&self.queue.cancel)?;
            self.queue.catch_up(Instant::now())?;
            // The job may have arrived although the answer did not.
            let arrived = self.queue.find(&errand.name);
            if arrived.is_some() || errand.receipt.read().is_some() {
                return Ok(arrived);
            }
            if trouble != Trouble::Outage && self.queue.is_busy() {
                (patience.since, patience.attempts) = (Instant::now(), 0);
            } else if patience.since.elapsed() > LONGEST_OUTAGE
                || trouble == Trouble::UnnamedLimit && patience.attempts > 10
            {
                return Err(error);
            }
        }
    }

    fn wait(&self, id: Option<&JobId>, receipt: &Receipt) -> Result<SlurmOutcome> {
        let (since, mut ended, mut hopeless_views) = (Instant::now(), None::<Instant>, BTreeSet::new());
        let mut is_late = || ended.get_or_insert_with(Instant::now).elapsed() >= FILE_LAG;
        loop {
            self.queue.cancel.check()?;
            let state = id.map_or(Ok(JobState::Ended("GONE".into())), |id| self.queue.state(id, since))?;
            let ended_as = if let JobState::Ended(state) = &state { state.as_str() } else { "" };
            let ended_well = ["COMPLETED", "GONE"].contains(&ended_as);
            // A tool that died of a signal may have been ended by Slurm, which only the queue knows.
            let is_final =
                |it: &ReceiptState| ended_well || !matches!(it.ending, JobEnding::Exited { status: 128.., .. });
            let lost =
                |cause: &str| JobEnding::Lost(format!("Slurm job {} {cause}", id.map_or("".into(), JobId::to_string)));
            let ending = match (receipt.read().filter(is_final), ended_as) {
                (Some(ReceiptState { ending, has_files: true }), _) => Some(ending),
                (Some(_), _) => is_late().then(|| lost("wrote files that never appeared here")),
                (None, "") => None,
                (None, "TIMEOUT") => Some(JobEnding::TimedOut),
                (None, "OUT_OF_MEMORY") => Some(JobEnding::Exited { status: 137, seconds: 0.0 }),
                (None, state) => {
                    (!ended_well || is_late()).then(|| lost(&format!("ended as {state} without a result")))
                }
            };
            match (ending, state) {
                (Some(ending), _) => return Ok(SlurmOutcome::Ended(ending)),
                (None, JobState::Pending(reason, seen)) if commands::never_starts(&reason) => {
                    hopeless_views.insert(seen);
                    if hopeless_views.len() == HOPELESS_VIEWS {
                        return Ok(SlurmOutcome::Stuck(reason));
                    }
                }
                _ => hopeless_views.clear(),
            }
            std::thread::sleep(RECEIPT_POLL);
        }
    }

    /// Submits the job unless it is `adopted`, and sees it to its end.
    fn attempt(&self, errand: &Errand, adopted: Option<JobId>) -> Result<JobEnding> {
        let minutes = self.time_to_ask();
        let id = adopted.map_or_else(|| self.submit(errand), |id| Ok(Some(id)))?;
        self.in_flight().extend(id.clone());
        let outcome = self.wait(id.as_ref(), &errand.receipt)?;
        self.in_flight().retain(|other| Some(other) != id.as_ref());
        let reason = match outcome {
            SlurmOutcome::Ended(ending) => return Ok(ending),
            SlurmOutcome::Stuck(reason) => reason,
        };
        cancel(&Vec::from_iter(id));
        if let Some(minutes) = minutes.filter(|_| Trouble::of(&reason) == Trouble::TimeLimit) {
            self.give_up_own_time(minutes, &reason);
            return self.attempt(errand, None);
        }
        let mend = "change --time, --memory, --threads, --partition or --account";
        Err(Error::invalid(format!("Slurm can never start our jobs: they wait for the reason {reason}; {mend}")))
    }
}

impl Executor for Slurm {
    fn execute(&self, folder: &Path, job: &Job, timeout: Duration) -> Result<JobEnding> {
        let folder = folder.canonicalize().map_err(|error| Error::in_file(folder, error))?;
        let receipt = Receipt::of(&folder, job, timeout);
        let name = format!("shiftadd-{}", &files::digest([receipt.path.as_os_str().as_encoded_bytes()])[..16]);
        let errand = Errand { name, folder: &folder, job, receipt };
        let mut ending = match errand.receipt.read() {
            Some(ReceiptState { ending: ending @ JobEnding::Exited { status: 0, .. }, has_files: true }) => ending,
            _ => self.attempt(&errand, self.queue.find(&errand.name))?,
        };
        for _ in 0..self.retries {
            if matches!(ending, JobEnding::Lost(_)) {
                ending = self.attempt(&errand, None)?;
            }
        }
        files::remove_if_present(&errand.receipt.path)?;
        Ok(match ending {
            JobEnding::Lost(cause) => JobEnding::Lost(format!("{cause}, after {} retries", self.retries)),
            ending => ending,
        })
    }
}

/// A job that can't be cancelled is adopted by the next run.
fn cancel(ids: &[JobId]) {
    for ids in ids.chunk_by(|a, b| a.cluster == b.cluster) {
        let arguments = queue::cluster_flag(&ids[0].cluster).into_iter().chain(ids.iter().map(|id| id.number.clone()));
        let _ = commands::run("scancel", &Vec::from_iter(arguments), "");
    }
}

impl Drop for Slurm {
    fn drop(&mut self) {
        cancel(&Vec::from_iter(self.in_flight().iter().cloned()));
    }
}
