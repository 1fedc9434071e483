//! Runs a job on this machine, in a process group that can't outlive us.

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

use super::dispatch::{Executor, JobEnding};
use crate::tools::job::Job;
use shiftadd_spec::{Cancel, Error, Result};

/// A watcher reads a pipe that only we hold, and kills the group when it closes: after `kill -9` too.
const SUPERVISOR: &str = r#"exec 3<&0 </dev/null; (read -r _ <&3; kill -s KILL 0) & exec /bin/sh "$0" 3<&-"#;
const POLL: Duration = Duration::from_millis(100);

pub struct Local(pub Cancel);

/// Ends a process group when it goes out of scope.
struct ProcessGroup(Vec<u32>);

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        for &leader in &self.0 {
            let _ = killpg(Pid::from_raw(leader as i32), Signal::SIGKILL);
        }
    }
}

impl Executor for Local {
    fn execute(&self, folder: &Path, job: &Job, timeout: Duration) -> Result<JobEnding> {
        job.clear_outputs(folder)?;
        let cannot = |error| Error::in_file(&folder.join(job.script_name()), format!("can't be run: {error}"));
        let (lifeline, _held) = std::io::pipe().map_err(cannot)?;
        let command = duct::cmd!("/bin/sh", "-c", SUPERVISOR, format!("./{}", job.script_name()));
        let command = command.dir(folder).stdin_file(lifeline).stdout_null().stderr_null().unchecked();
        let in_own_group = command.before_spawn(|command| {
            command.process_group(0);
            Ok(())
        });
        let started = Instant::now();
        let child = in_own_group.start().map_err(cannot)?;
        let _group = ProcessGroup(child.pids());
        loop {
            let ended = child.wait_timeout(POLL.min(timeout)).map_err(cannot)?;
            if let Some(status) = ended.map(|output| output.status) {
                let status = status.code().unwrap_or(128 + status.signal().unwrap_or(0));
                return Ok(JobEnding::Exited { status, seconds: started.elapsed().as_secs_f64() });
            }
            self.0.check()?;
            if started.elapsed() >= timeout {
                return Ok(JobEnding::TimedOut);
            }
        }
    }
}
