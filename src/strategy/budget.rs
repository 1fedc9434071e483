//! How long a solver may go on: a count of work, or the clock where the user set a limit.

use std::time::{Duration, Instant};

use crate::interrupt;

#[derive(Debug, Clone, Copy)]
pub struct Budget {
    effort: u64,
    deadline: Option<Instant>,
}

impl Budget {
    pub fn new(effort: u32, time_limit: Option<Duration>) -> Self {
        Self { effort: effort.into(), deadline: time_limit.and_then(|limit| Instant::now().checked_add(limit)) }
    }

    /// The same budget, with `fraction` of the time that is left.
    pub fn share(self, fraction: f64) -> Self {
        let now = Instant::now();
        let sooner = |deadline: Instant| now + deadline.saturating_duration_since(now).mul_f64(fraction);
        Self { deadline: self.deadline.map(sooner), ..self }
    }

    /// A meter for one solver, whose default allowance is `work` in its own unit.
    pub fn meter(self, work: u64) -> Meter {
        let allowed = if self.deadline.is_some() { u64::MAX } else { work.saturating_mul(self.effort) };
        Meter { allowed, spent: 0, started: Instant::now(), deadline: self.deadline }
    }
}

#[derive(Debug, Clone)]
pub struct Meter {
    allowed: u64,
    spent: u64,
    started: Instant,
    deadline: Option<Instant>,
}

impl Meter {
    pub fn spend(&mut self, work: u64) {
        self.spent = self.spent.saturating_add(work);
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn left(&self) -> u64 {
        self.allowed.saturating_sub(self.spent)
    }

    pub fn is_exhausted(&self) -> bool {
        self.left() == 0 || interrupt::requested() || self.deadline.is_some_and(|end| Instant::now() >= end)
    }

    /// Lends at most `work` to a part of the job, and books what it spent.
    pub fn lend<T>(&mut self, work: u64, part: impl FnOnce(&mut Meter) -> T) -> T {
        let mut loan = Meter { allowed: work.min(self.left()), spent: 0, ..*self };
        let result = part(&mut loan);
        self.spend(loan.spent);
        result
    }

    /// The share of the budget that is gone, from 0 to 1.
    pub fn progress(&self) -> f64 {
        let share = match self.deadline {
            Some(end) => self.started.elapsed().as_secs_f64() / (end - self.started).as_secs_f64().max(1e-9),
            None => self.spent as f64 / self.allowed.max(1) as f64,
        };
        share.min(1.0)
    }
}
