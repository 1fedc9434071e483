//! Finds the tightest clock target that a design meets, on a grid.
//!
//! `tcl/export.sh.hbs` has the same rules for a machine without us, and a test holds both to the same targets.

use std::collections::BTreeMap;

use crate::input::settings::SweepKind;

pub type Picoseconds = u64;

pub fn nanoseconds(period: Picoseconds) -> f64 {
    period as f64 / 1000.0
}

/// A sweep that takes more runs than this has met a tool that makes no sense.
pub const MOST_RUNS: usize = 400;
/// How many steps above the first estimate the linear sweep starts.
pub const LINEAR_MARGIN: u64 = 4;

/// How a tool's result depends on the target.
#[derive(Debug, Clone, Copy)]
pub struct Response {
    pub first_target: Picoseconds,
    /// How many steps below the tightest target met are tried although the slack says no.
    pub patience: u64,
}

impl Response {
    /// The row of misses that ends the linear sweep.
    pub fn linear_patience(self) -> u64 {
        2 * self.patience + 1
    }
}

/// What one run tells the sweep.
#[derive(Debug, Clone, Copy)]
pub struct Timing {
    pub met: bool,
    pub fmax_mhz: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Sweep {
    pub kind: SweepKind,
    pub step: Picoseconds,
}

/// The runs so far, by grid point.
#[derive(Default)]
struct Trials {
    met: BTreeMap<u64, bool>,
    /// The grid point that the last run's slack points to.
    estimate: u64,
}

impl Trials {
    fn tightest(&self) -> Option<u64> {
        self.met.iter().find(|(_, met)| **met).map(|(point, _)| *point)
    }

    fn is_new(&self, point: u64) -> bool {
        point > 0 && !self.met.contains_key(&point)
    }

    fn new_from(&self, start: u64) -> Option<u64> {
        (start..).find(|&point| self.is_new(point))
    }

    fn next_adaptive(&self, patience: u64) -> Option<u64> {
        let Some(tightest) = self.tightest() else { return self.new_from(self.estimate) };
        let by_slack = Some(self.estimate).filter(|&point| point < tightest && self.is_new(point));
        by_slack.or_else(|| (tightest.saturating_sub(patience)..tightest).rev().find(|&point| self.is_new(point)))
    }

    /// Down from `start`, until a row of misses is as long as the patience.
    fn next_linear(&self, start: u64, patience: u64) -> Option<u64> {
        let mut misses = 0;
        for point in (1..=start).rev() {
            match self.met.get(&point) {
                None => return Some(point),
                Some(true) => misses = 0,
                Some(false) if misses + 1 == patience => break,
                Some(false) => misses += 1,
            }
        }
        self.tightest().is_none().then(|| self.new_from(start.max(self.estimate))).flatten()
    }
}

impl Sweep {
    pub fn first_target(self, response: Response) -> Picoseconds {
        response.first_target.div_ceil(self.step) * self.step
    }

    /// Calls `attempt` with one target after another. It ends the sweep by giving no timing.
    pub fn run<E>(
        self,
        response: Response,
        mut attempt: impl FnMut(Picoseconds) -> Result<Option<Timing>, E>,
    ) -> Result<(), E> {
        let mut trials = Trials::default();
        let mut next = Some(self.first_target(response) / self.step);
        let mut linear_start = None;
        while let Some(point) = next.filter(|_| trials.met.len() < MOST_RUNS) {
            let Some(timing) = attempt(point * self.step)? else { break };
            trials.met.insert(point, timing.met);
            let achieved = (1e6 / timing.fmax_mhz).min(1e9).round() as Picoseconds;
            trials.estimate = achieved.div_ceil(self.step);
            next = match self.kind {
                SweepKind::Adaptive => trials.next_adaptive(response.patience),
                SweepKind::Linear => trials.next_linear(
                    *linear_start.get_or_insert(trials.estimate + LINEAR_MARGIN),
                    response.linear_patience(),
                ),
            };
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_sweeps_find_a_fixed_delay_and_the_adaptive_one_in_two_runs() {
        for delay in (100..40_000).step_by(125).chain((101..40_000).step_by(333)) {
            for (kind, most_runs) in [(SweepKind::Adaptive, 2), (SweepKind::Linear, 7)] {
                let mut tried = Vec::new();
                let attempt = |period| {
                    tried.push(period);
                    Ok::<_, ()>(Some(Timing { met: period >= delay, fmax_mhz: 1e6 / delay as f64 }))
                };
                Sweep { kind, step: 125 }.run(Response { first_target: 5000, patience: 0 }, attempt).unwrap();
                assert!(tried.len() <= most_runs, "{kind:?} at {delay}: {tried:?}");
                assert_eq!(tried.into_iter().filter(|&period| period >= delay).min(), Some(delay.div_ceil(125) * 125));
            }
        }
    }
}
