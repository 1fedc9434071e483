//! How long work may go on: a count of ticks, or the clock where the user set a limit.
//!
//! Each way to divide a budget means the same for both.

use std::time::{Duration, Instant};

use shiftadd_spec::Cancel;

/// Work is counted in ticks. Solvers weigh their steps so that this many take about a second.
pub const SECOND: u64 = 100_000_000;
/// Work is overdue a little after its limit, so that a short limit leaves small designs as they are.
const GRACE: Duration = Duration::from_millis(150);

#[derive(Debug, Clone)]
pub struct Budget {
    allowed: u64,
    spent: u64,
    started: Instant,
    deadline: Option<Instant>,
    /// The same for all parts of one design.
    overdue_at: Option<Instant>,
    cancel: Cancel,
}

/// The parts of a budget, which are used one after another.
pub struct Portions {
    whole: Budget,
    /// Those still to come, the next last.
    weights: Vec<f64>,
    total: f64,
}

impl Default for Budget {
    /// Without any limit.
    fn default() -> Self {
        Self::new(None, &Cancel::default())
    }
}

impl Budget {
    /// For one design, from now. Without a time limit, each solver sets its own ticks by `counted`.
    pub fn new(time_limit: Option<Duration>, cancel: &Cancel) -> Self {
        let started = Instant::now();
        let deadline = time_limit.and_then(|limit| started.checked_add(limit));
        let overdue_at = deadline.zip(time_limit).and_then(|(end, limit)| end.checked_add(limit / 10 + GRACE));
        Self { allowed: u64::MAX, spent: 0, started, deadline, overdue_at, cancel: cancel.clone() }
    }

    pub fn of_ticks(ticks: u64) -> Self {
        Self::default().counted(ticks)
    }

    /// So many ticks, unless a time limit replaces them.
    pub fn counted(&self, ticks: u64) -> Self {
        Self { allowed: if self.is_timed() { u64::MAX } else { ticks }, ..self.part(1.0, 1.0) }
    }

    pub fn is_timed(&self) -> bool {
        self.deadline.is_some()
    }

    #[inline]
    pub fn spend(&mut self, ticks: u64) {
        self.spent = self.spent.saturating_add(ticks);
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// The ticks that are left; under a time limit, an estimate.
    #[inline]
    pub fn left(&self) -> u64 {
        let by_clock = |end: Instant| end.saturating_duration_since(Instant::now()).as_secs_f64() * SECOND as f64;
        self.allowed.saturating_sub(self.spent).min(self.deadline.map_or(u64::MAX, |end| by_clock(end) as u64))
    }

    /// The share that is gone, from 0 to 1.
    #[inline]
    pub fn progress(&self) -> f64 {
        let share = match self.deadline {
            Some(end) => self.started.elapsed().as_secs_f64() / (end - self.started).as_secs_f64().max(1e-9),
            None => self.spent as f64 / self.allowed.max(1) as f64,
        };
        share.min(1.0)
    }

    #[inline]
    pub fn is_exhausted(&self) -> bool {
        self.left() == 0 || self.cancel.is_requested()
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancel.is_requested()
    }

    /// Whether even the steps that count no ticks must now take their quickest way to a right circuit.
    pub fn is_overdue(&self) -> bool {
        self.cancel.is_requested() || self.overdue_at.is_some_and(|end| Instant::now() >= end)
    }

    /// Lends at most `ticks` to a part of the job, and books what it spent.
    pub fn lend<T>(&mut self, ticks: u64, part: impl FnOnce(&mut Self) -> T) -> T {
        let allowed = ticks.min(self.allowed.saturating_sub(self.spent));
        self.book(Self { allowed, spent: 0, ..self.clone() }, part)
    }

    /// Like `lend`, with a fraction of what is left.
    pub fn share<T>(&mut self, fraction: f64, part: impl FnOnce(&mut Self) -> T) -> T {
        self.book(self.part(fraction, fraction), part)
    }

    /// Divides what is left among steps that follow each other. Time that one does not use goes to the rest.
    pub fn split(&self, weights: &[f64]) -> Portions {
        Portions { whole: self.clone(), weights: weights.iter().rev().copied().collect(), total: weights.iter().sum() }
    }

    /// Divides what is left equally among `workers`, of which `at_once` run side by side. Each calls for its part as it starts.
    pub fn among(&self, workers: usize, at_once: usize) -> impl Fn() -> Self + Sync + use<> {
        let each = self.part(1.0 / workers as f64, 1.0 / workers.div_ceil(at_once).max(1) as f64);
        let end_of_all = self.deadline;
        move || {
            let started = Instant::now();
            let deadline = each.deadline.map(|end| started + (end - each.started)).min(end_of_all);
            Self { started, deadline, ..each.clone() }
        }
    }

    /// Keeps this share of the time for work that follows and counts no ticks.
    pub fn reserving(&self, share: f64) -> Self {
        self.part(1.0, 1.0 - share)
    }

    /// A separate budget from now on, with these fractions of the ticks and of the time that are left.
    fn part(&self, of_ticks: f64, of_time: f64) -> Self {
        let started = Instant::now();
        let sooner = |end: Instant| started + end.saturating_duration_since(started).mul_f64(of_time);
        let allowed = match self.allowed {
            u64::MAX => u64::MAX,
            allowed => (allowed.saturating_sub(self.spent) as f64 * of_ticks) as u64,
        };
        Self { allowed, spent: 0, started, deadline: self.deadline.map(sooner), ..self.clone() }
    }

    fn book<T>(&mut self, mut loan: Self, part: impl FnOnce(&mut Self) -> T) -> T {
        let result = part(&mut loan);
        self.spend(loan.spent);
        result
    }
}

impl Portions {
    /// The next one, which starts now. After the last they are empty.
    pub fn begin(&mut self) -> Budget {
        let rest: f64 = self.weights.iter().sum();
        match self.weights.pop().filter(|&weight| weight > 0.0) {
            Some(weight) => self.whole.part(weight / self.total, weight / rest),
            None => Budget { allowed: 0, ..self.whole.part(0.0, 0.0) },
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering;

    use super::*;

    #[test]
    fn ticks_and_time_divide_alike() {
        const DAY: u64 = 86_400;
        let timed = Budget::new(Some(Duration::from_secs(DAY)), &Cancel::default());
        for whole in [Budget::of_ticks(DAY * SECOND), timed] {
            let hours = |part: Budget| (part.left() as f64 / (3600 * SECOND) as f64).round();
            assert_eq!(hours(whole.split(&[1.0, 5.0]).begin()), 4.0);
            assert_eq!(hours(whole.among(3, 1)()), 8.0);
            assert_eq!(hours(whole.clone().share(0.25, |part| part.clone())), 6.0);
            assert_eq!(hours(whole.among(4, 2)()), if whole.is_timed() { 12.0 } else { 6.0 });
            assert_eq!(hours(whole.counted(3600 * SECOND)), if whole.is_timed() { 24.0 } else { 1.0 });
        }
        let mut portions = Budget::of_ticks(60).split(&[1.0, 0.0, 2.0]);
        assert_eq!([(); 4].map(|()| portions.begin().left()), [20, 0, 40, 0]);
    }

    #[test]
    fn cancelling_stops_every_part_and_no_other_budget() {
        let cancel = Cancel::default();
        let part = Budget::new(None, &cancel).counted(100).split(&[1.0, 1.0]).begin().among(2, 2)();
        assert!(!part.is_exhausted() && !part.is_overdue());
        cancel.flag().store(true, Ordering::Relaxed);
        assert!(part.is_exhausted() && part.is_overdue() && !Budget::default().is_overdue());
    }
}
