//! Results to standard output; progress to standard error, as a bar or as plain log lines.

use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::Mutex;

use indicatif::{ProgressBar, ProgressStyle};

use crate::error::{Error, Result};
use crate::runner::progress::Progress;
use crate::runner::row::Row;

/// A reader that has seen enough is no error.
pub fn print(text: &str) -> Result<()> {
    let mut output = std::io::stdout().lock();
    match output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Error::invalid(error).at("standard output")),
        _ => Ok(()),
    }
}

pub fn say(text: &str) {
    let _ = std::io::stderr().write_all(format!("{text}\n").as_bytes());
}

/// Each row's cause or remark. Returns whether any design failed.
pub fn say_failures(rows: &[Row]) -> bool {
    for row in rows.iter().filter(|row| !row.is_ok() || row.message.is_some()) {
        say(&format!("{}: {}", row.label(), row.message.as_deref().unwrap_or_default()));
    }
    rows.iter().any(|row| !row.is_ok())
}

pub struct Console {
    /// Whether each task gets a line where there is no terminal.
    logs_tasks: bool,
    bar: Mutex<ProgressBar>,
}

impl Console {
    pub fn new(logs_tasks: bool) -> Self {
        Self { logs_tasks, bar: Mutex::new(ProgressBar::hidden()) }
    }

    fn bar(&self) -> std::sync::MutexGuard<'_, ProgressBar> {
        self.bar.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }
}

impl Progress for Console {
    fn begin(&self, phase: &str, tasks: usize) {
        let style = ProgressStyle::with_template("{prefix:>15} [{bar:24}] {pos}/{len} {elapsed} {wide_msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        let bar = ProgressBar::new(tasks as u64).with_style(style).with_prefix(phase.to_string());
        if std::io::stderr().is_terminal() && tasks > 0 {
            bar.enable_steady_tick(std::time::Duration::from_millis(500));
        }
        std::mem::replace(&mut *self.bar(), bar).finish_and_clear();
    }

    fn finish_task(&self, summary: &str) {
        let bar = self.bar();
        bar.inc(1);
        let (done, all) = (bar.position(), bar.length().unwrap_or(0));
        if !bar.is_hidden() {
            bar.set_message(summary.to_string());
        } else if self.logs_tasks {
            say(&format!("{} {done}/{all}: {summary}", bar.prefix()));
        }
        if done == all {
            bar.finish_and_clear();
        }
    }
}
