//! How long a solver may go on: a count of work, or the clock where the user set a limit.

use std::time::{Duration, Instant};

use crate::interrupt::{self, Cutoff};

/// Work is counted in ticks. Solvers weigh their steps so that this many take about a second.
pub const SECOND: u64 = 100_000_000;

#[derive(Debug, Clone)]
pub struct Budget {
    allowed: u64,
    spent: u64,
    started: Instant,
    deadline: Option<Instant>,
    /// For the heuristics, which keep no books.
    pub cutoff: Cutoff,
}

impl Budget {
    pub fn of_ticks(ticks: u64) -> Self {
        Self::new(ticks, None, Cutoff::default())
    }

    /// A time limit replaces the ticks.
    pub fn new(ticks: u64, time_limit: Option<Duration>, cutoff: Cutoff) -> Self {
        let started = Instant::now();
        let deadline =
            time_limit.and_then(|limit| started.checked_add(limit)).map(|end| end.min(cutoff.0.unwrap_or(end)));
        Self { allowed: if deadline.is_some() { u64::MAX } else { ticks }, spent: 0, started, deadline, cutoff }
    }

    pub fn is_timed(&self) -> bool {
        self.deadline.is_some()
    }

    pub fn spend(&mut self, ticks: u64) {
        self.spent = self.spent.saturating_add(ticks);
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// The ticks that are left; under a time limit, an estimate.
    pub fn left(&self) -> u64 {
        let by_clock = |end: Instant| end.saturating_duration_since(Instant::now()).as_secs_f64() * SECOND as f64;
        self.allowed.saturating_sub(self.spent).min(self.deadline.map_or(u64::MAX, |end| by_clock(end) as u64))
    }

    /// The share that is gone, from 0 to 1.
    pub fn progress(&self) -> f64 {
        let share = match self.deadline {
            Some(end) => self.started.elapsed().as_secs_f64() / (end - self.started).as_secs_f64().max(1e-9),
            None => self.spent as f64 / self.allowed.max(1) as f64,
        };
        share.min(1.0)
    }

    pub fn is_exhausted(&self) -> bool {
        self.left() == 0 || interrupt::requested()
    }

    /// Lends at most `ticks` to a part of the job, and books what it spent.
    pub fn lend<T>(&mut self, ticks: u64, part: impl FnOnce(&mut Self) -> T) -> T {
        let allowed = ticks.min(self.allowed.saturating_sub(self.spent));
        self.book(Self { allowed, spent: 0, ..*self }, part)
    }

    /// Like `lend`, with a fraction of the ticks or of the time that is left.
    pub fn share<T>(&mut self, fraction: f64, part: impl FnOnce(&mut Self) -> T) -> T {
        self.book(self.fraction(fraction), part)
    }

    /// A separate budget, whose spending is not booked here.
    pub fn fraction(&self, fraction: f64) -> Self {
        let started = Instant::now();
        let sooner = |end: Instant| started + end.saturating_duration_since(started).mul_f64(fraction);
        let allowed = (self.allowed.saturating_sub(self.spent) as f64 * fraction) as u64;
        Self { allowed, spent: 0, started, deadline: self.deadline.map(sooner), cutoff: self.cutoff }
    }

    fn book<T>(&mut self, mut loan: Self, part: impl FnOnce(&mut Self) -> T) -> T {
        let result = part(&mut loan);
        self.spend(loan.spent);
        result
    }
}
