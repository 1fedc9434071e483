//! One shared view of the queue, which is refreshed now and then.

use shiftadd_spec::Cancel;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::commands::{self, LONGEST_OUTAGE, Patience, Trouble};
use shiftadd_spec::{Error, Result, excerpt};

const ENDED: [&str; 9] =
    ["COMPLETED", "CANCELLED", "FAILED", "TIMEOUT", "NODE_FAIL", "PREEMPTED", "BOOT_FAIL", "DEADLINE", "OUT_OF_MEMORY"];

/// A number means a job only within its cluster.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct JobId {
    /// `None` for the local one.
    pub cluster: Option<String>,
    pub number: String,
}

impl JobId {
    /// From what `sbatch --parsable` prints. A site's plugins may print lines of their own.
    pub fn parse(answer: &str) -> Result<Self> {
        let id = |line: &str| {
            let (number, cluster) =
                line.split_once(';').map_or((line, None), |(number, rest)| (number, Some(rest.into())));
            number.parse::<u64>().ok().map(|_| Self { cluster, number: number.into() })
        };
        let id = answer.lines().rev().map(str::trim).find_map(id);
        id.ok_or_else(|| Error::invalid(format!("sbatch printed no job's number, but {}", excerpt(answer.trim()))))
    }
}

impl fmt::Display for JobId {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}", self.number)?;
        self.cluster.iter().try_for_each(|cluster| write!(formatter, " on {cluster}"))
    }
}

pub fn cluster_flag(cluster: &Option<String>) -> Option<String> {
    cluster.as_ref().map(|cluster| format!("--clusters={cluster}"))
}

#[derive(Clone)]
struct QueueEntry {
    state: String,
    name: String,
    reason: String,
}

impl QueueEntry {
    fn is_live(&self) -> bool {
        !ENDED.contains(&self.state.as_str())
    }
}

pub enum JobState {
    /// With its reason, and when that was read.
    Pending(String, Instant),
    Running,
    /// `GONE` for a job that the queue has forgotten.
    Ended(String),
}

struct QueueView {
    clusters: BTreeSet<Option<String>>,
    /// When the jobs were asked for.
    taken: Instant,
    last_attempt: Instant,
    jobs: BTreeMap<JobId, QueueEntry>,
}

impl QueueView {
    fn refresh(&mut self) -> Result<()> {
        let (taken, mut jobs) = (Instant::now(), BTreeMap::new());
        for cluster in &self.clusters {
            let own = ["--me", "--all", "--states=all", "--noheader", "--format=%i %T %j %r"].map(String::from);
            let listing = commands::run("squeue", &Vec::from_iter(own.into_iter().chain(cluster_flag(cluster))), "");
            self.last_attempt = Instant::now();
            for line in listing?.lines() {
                if let [number, state, name, ref reason @ ..] = line.split_whitespace().collect::<Vec<_>>()[..] {
                    let entry = QueueEntry { state: state.into(), name: name.into(), reason: reason.join(" ") };
                    jobs.insert(JobId { cluster: cluster.clone(), number: number.into() }, entry);
                }
            }
        }
        (self.taken, self.jobs) = (taken, jobs);
        Ok(())
    }
}

pub struct Queue {
    pub cancel: Cancel,
    pub interval: Duration,
    view: Mutex<QueueView>,
    announce: fn(&str),
}

impl Queue {
    pub fn new(interval: Duration, announce: fn(&str), cancel: &Cancel) -> Result<Self> {
        // sbatch sends jobs there, so an earlier run's jobs may be there too.
        let named = std::env::var("SBATCH_CLUSTERS").or_else(|_| std::env::var("SLURM_CLUSTERS")).unwrap_or_default();
        let named = named.split(',').filter(|name| !["", "all"].contains(name)).map(|name| Some(name.to_string()));
        let (clusters, now) = (named.chain([None]).collect(), Instant::now());
        let queue = Self {
            cancel: cancel.clone(),
            interval,
            view: Mutex::new(QueueView { clusters, taken: now, last_attempt: now, jobs: BTreeMap::new() }),
            announce,
        };
        queue.catch_up(now)?;
        Ok(queue)
    }

    fn view(&self) -> MutexGuard<'_, QueueView> {
        self.view.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits, through an outage, until the view is newer than `moment`.
    pub fn catch_up(&self, moment: Instant) -> Result<()> {
        let (mut view, mut patience) = (self.view(), Patience::new(self.interval));
        while view.taken <= moment {
            match view.refresh() {
                Err(error)
                    if Trouble::of(&error.to_string()) == Trouble::Outage && moment.elapsed() < LONGEST_OUTAGE =>
                {
                    if patience.attempts == 0 {
                        (self.announce)(&format!("waiting for Slurm's controller: {error}"));
                    }
                    patience.pause(&self.cancel)?;
                }
                ending => ending?,
            }
        }
        Ok(())
    }

    /// The job of this name that has not ended.
    pub fn find(&self, name: &str) -> Option<JobId> {
        self.view().jobs.iter().find(|(_, job)| job.name == name && job.is_live()).map(|(id, _)| id.clone())
    }

    /// Whether the user has jobs, whose end may make room for another.
    pub fn is_busy(&self) -> bool {
        self.view().jobs.values().any(QueueEntry::is_live)
    }

    /// Of a job that is known to have existed `since` then.
    pub fn state(&self, id: &JobId, since: Instant) -> Result<JobState> {
        let mut view = self.view();
        if view.clusters.insert(id.cluster.clone()) || view.last_attempt.elapsed() >= self.interval {
            view.refresh().or_else(|error| if view.taken.elapsed() > LONGEST_OUTAGE { Err(error) } else { Ok(()) })?;
        }
        Ok(match view.jobs.get(id) {
            Some(job) if !job.is_live() => JobState::Ended(job.state.clone()),
            Some(job) if job.state == "PENDING" => JobState::Pending(job.reason.clone(), view.taken),
            None if view.taken > since => JobState::Ended("GONE".into()),
            _ => JobState::Running,
        })
    }
}
