//! Takes a job's result from the cache, or hands the job to the place where processes run.

use std::path::Path;
use std::time::Duration;

use super::cache::{Cache, Shelf};
use crate::files;
use crate::tools::job::{Attempted, Fault, Job, Launcher, Ran};
use shiftadd_spec::{Cancel, Result};

pub enum JobEnding {
    Exited {
        status: i32,
        seconds: f64,
    },
    TimedOut,
    /// The place lost the job, for this reason.
    Lost(String),
}

/// A place where processes run.
pub trait Executor: Sync {
    /// Runs the job's script, which is in `folder`, and waits for its end.
    fn execute(&self, folder: &Path, job: &Job, timeout: Duration) -> Result<JobEnding>;
}

pub struct Dispatcher<'a> {
    pub executor: &'a dyn Executor,
    pub cache: Option<&'a Cache>,
    pub timeout: Duration,
    pub cancel: &'a Cancel,
}

impl Dispatcher<'_> {
    /// Puts a remembered job's files in place. An entry holds the job's seconds, then its files.
    fn restore(&self, folder: &Path, job: &Job, key: &str) -> Result<Option<Ran>> {
        let parts = self.cache.and_then(|cache| cache.load(Shelf::Jobs, key)).unwrap_or_default();
        let Some(seconds) = parts.first().and_then(|text| str::from_utf8(text).ok()?.parse().ok()) else {
            return Ok(None);
        };
        job.products().zip(&parts[1..]).try_for_each(|(name, bytes)| files::write(&folder.join(name), bytes))?;
        Ok(Some(Ran { status: 0, seconds, cached: true }))
    }

    fn remember(&self, folder: &Path, job: &Job, key: &str, seconds: f64) -> Result<()> {
        let Some(cache) = self.cache else { return Ok(()) };
        let products = job.products().map(|name| std::fs::read(folder.join(name)).unwrap_or_default());
        cache.store(
            Shelf::Jobs,
            key,
            &[seconds.to_string().into_bytes()].into_iter().chain(products).collect::<Vec<_>>(),
        )
    }
}

impl Launcher for Dispatcher<'_> {
    fn launch(&self, folder: &Path, job: &Job, accept: &mut dyn FnMut(Ran) -> bool) -> Attempted<()> {
        self.cancel.check()?;
        files::write(&folder.join(job.script_name()), job.script())?;
        let key = job.key();
        if self.restore(folder, job, &key)?.is_some_and(&mut *accept) {
            return Ok(());
        }
        let log = Some(folder.join(job.log_name()));
        match self.executor.execute(folder, job, self.timeout)? {
            JobEnding::Exited { status, seconds } if accept(Ran { status, seconds, cached: false }) => {
                Ok(self.remember(folder, job, &key, seconds)?)
            }
            JobEnding::Exited { .. } => Ok(self.cancel.check()?),
            JobEnding::TimedOut => Err(Fault::Timeout {
                cause: format!("{}: no result after {} s", job.name, self.timeout.as_secs_f64()),
                log,
            }),
            JobEnding::Lost(cause) => Err(Fault::Failed { cause: format!("{}: {cause}", job.name), log }),
        }
    }
}
