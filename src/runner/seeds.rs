//! The place-and-route runs of one design: one for each seed, and then the sweep of the fastest.
//!
//! Where the result does not depend on the clock target, that sweep is one run, which confirms the period.

use super::timing::Trial;
use super::workers::in_parallel;
use crate::flow::backend::Routed;
use crate::flow::sweep::{Picoseconds, Response, Sweep, Timing};
use crate::input::settings::SweepKind;
use crate::tools::job::{Attempted, Fault};
use shiftadd_spec::Result;

pub struct Seeds<'a> {
    pub sweep: Sweep,
    pub response: Response,
    pub route: &'a (dyn Fn(Picoseconds, u32) -> Attempted<Routed> + Sync),
}

/// The runs of one seed so far.
struct Runs {
    seed: u32,
    trials: Vec<Trial>,
    fault: Option<Fault>,
}

/// A seed whose runs broke off.
pub type Broken = (u32, Fault);

impl Seeds<'_> {
    pub fn run(&self, seeds: &[u32], threads: usize) -> Result<(Vec<Trial>, Vec<Broken>)> {
        let begin = |&seed: &u32| {
            let mut runs = Runs { seed, trials: Vec::new(), fault: None };
            match self.sweep.kind {
                SweepKind::Adaptive => _ = self.timing(&mut runs, self.sweep.first_target(self.response))?,
                SweepKind::Linear => self.sweep.run(self.response, |period| self.timing(&mut runs, period))?,
            }
            Ok(runs)
        };
        let mut all = in_parallel(seeds, threads, begin)?;
        let mut by_speed =
            Vec::from_iter(all.iter_mut().filter_map(|runs| Some((runs.trials[0].timing()?.fmax_mhz, runs))));
        by_speed.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, runs) in by_speed {
            self.sweep.run(self.response, |period| self.timing(runs, period))?;
            if runs.fault.is_none() {
                break;
            }
        }
        let broken = all.iter().filter_map(|runs| Some((runs.seed, runs.fault.clone()?))).collect();
        Ok((all.into_iter().flat_map(|runs| runs.trials).collect(), broken))
    }

    /// Runs the tool, unless it has had this target. `None` ends the seed's sweep, and `Err` the whole run.
    fn timing(&self, runs: &mut Runs, period: Picoseconds) -> Result<Option<Timing>> {
        if runs.trials.iter().all(|trial| trial.period != period) {
            let routed = (self.route)(period, runs.seed);
            if let Err(Fault::Fatal(error)) = routed {
                return Err(error);
            }
            runs.fault = routed.as_ref().err().cloned();
            runs.trials.push(Trial { seed: runs.seed, period, routed: routed.ok() });
        }
        Ok(runs.trials.iter().find(|trial| trial.period == period).and_then(Trial::timing))
    }
}
