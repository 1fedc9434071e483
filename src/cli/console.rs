//! Results to standard output; progress to standard error, as a bar or as plain log lines.

use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressState, ProgressStyle};

use crate::runner::progress::Progress;
use crate::runner::row::{Row, WARNING};
use shiftadd_spec::{Error, Result};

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
    for row in rows.iter().filter(|row| !row.is_ok() || row.verdict.message.is_some()) {
        let message = row.verdict.message.as_deref().unwrap_or_default();
        let (start, message) = message.strip_prefix(WARNING).map_or(("", message), |rest| (WARNING, rest));
        say(&format!("{start}{}: {message}", row.label()));
    }
    rows.iter().any(|row| !row.is_ok())
}

/// Progress counts in so many parts.
const WHOLE: u64 = 1_000_000;

pub struct Console {
    /// Whether each task leaves a line.
    logs_tasks: bool,
    bar: ProgressBar,
    tally: Mutex<Tally>,
}

/// Each is what is done, and all.
#[derive(Default)]
struct Tally {
    tasks: [usize; 2],
    work: [f64; 2],
}

impl Console {
    pub fn new(logs_tasks: bool) -> Self {
        let left = |state: &ProgressState, text: &mut dyn std::fmt::Write| {
            _ = text.write_str(&time_left(state.elapsed(), state.pos()))
        };
        let style = ProgressStyle::with_template("[{bar:24}] {msg} {elapsed}{left}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ").with_key("left", left);
        Self {
            logs_tasks,
            bar: ProgressBar::new(WHOLE).with_style(style).with_finish(ProgressFinish::AndClear),
            tally: Mutex::default(),
        }
    }

    fn tally(&self) -> MutexGuard<'_, Tally> {
        self.tally.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// At the pace so far. Empty before anything is done, and at the end.
fn time_left(elapsed: Duration, done: u64) -> String {
    match done {
        1..WHOLE => format!(", about {} left", HumanDuration(elapsed.mul_f64((WHOLE - done) as f64 / done as f64))),
        _ => String::new(),
    }
}

impl Progress for Console {
    fn begin(&self, tasks: usize, work: f64) {
        *self.tally() = Tally { tasks: [0, tasks], work: [0.0, work] };
        self.bar.set_message(format!("0/{tasks}"));
        if std::io::stderr().is_terminal() {
            self.bar.enable_steady_tick(Duration::from_millis(500));
        }
    }

    fn advance(&self, work: f64) {
        let [done, all] = &mut self.tally().work;
        *done += work;
        self.bar.set_position((*done / *all * WHOLE as f64) as u64);
    }

    fn finish_task(&self, summary: &str) {
        let [done, all] = &mut self.tally().tasks;
        *done += 1;
        self.bar.set_message(format!("{done}/{all}"));
        if self.logs_tasks {
            let is_told = self.bar.is_hidden() && done < all;
            let left = if is_told { time_left(self.bar.elapsed(), self.bar.position()) } else { String::new() };
            self.bar.suspend(|| say(&format!("[{done}/{all}{left}] {summary}")));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_follows_the_pace_so_far() {
        let after_a_minute = |done| time_left(Duration::from_secs(60), done);
        assert_eq!([0, WHOLE / 4, WHOLE].map(after_a_minute), ["", ", about 3 minutes left", ""]);
    }
}
