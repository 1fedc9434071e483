//! Hands each job to the place where processes run.

use std::path::Path;
use std::time::Duration;

use crate::error::Result;
use crate::flow::job::{Attempted, Fault, Job, Launcher, Ran};
use crate::{files, interrupt};

pub enum Ending {
    Exited { status: i32, seconds: f64 },
    TimedOut,
}

/// A place where processes run.
pub trait Executor: Sync {
    /// Runs the job's script, which is in `folder`, and waits for its end.
    fn execute(&self, folder: &Path, job: &Job, timeout: Duration) -> Result<Ending>;
}

pub struct Dispatcher<'a> {
    pub executor: &'a dyn Executor,
    pub timeout: Duration,
}

impl Launcher for Dispatcher<'_> {
    fn launch(&self, folder: &Path, job: &Job, accept: &mut dyn FnMut(Ran) -> bool) -> Attempted<()> {
        interrupt::check()?;
        files::write(&folder.join(job.script_name()), job.script())?;
        let log = Some(folder.join(job.log_name()));
        match self.executor.execute(folder, job, self.timeout)? {
            Ending::Exited { status, seconds } => {
                accept(Ran { status, seconds, cached: false });
                Ok(())
            }
            Ending::TimedOut => Err(Fault::Timeout {
                cause: format!("{}: no result after {} s", job.name, self.timeout.as_secs_f64()),
                log,
            }),
        }
    }
}
