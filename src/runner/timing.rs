//! A row's timing, from its place-and-route runs.

use std::path::Path;

use shiftadd_spec::Result;

use super::row::{Row, Status, SweepRow};
use crate::flow::backend::Routed;
use crate::flow::figures::rounded;
use crate::flow::sweep::{Picoseconds, Timing, nanoseconds};
use crate::tools::job::Fault;

/// One place-and-route run of a design.
#[derive(Debug, Clone)]
pub struct Trial {
    pub seed: u32,
    pub period: Picoseconds,
    /// `None` where the run failed.
    pub routed: Option<Routed>,
}

impl Trial {
    pub fn timing(&self) -> Option<Timing> {
        let figures = &self.routed.as_ref()?.figures;
        Some(Timing { met: figures.met?, fmax_mhz: figures.fmax_mhz? })
    }
}

impl Row {
    /// Takes the timing of the seeds whose sweep did not break off. The design fails if there is none.
    pub fn set_seeds(&mut self, trials: &[Trial], broken: &[(u32, Fault)], root: &Path) -> Result<()> {
        let is_whole = |trial: &&Trial| broken.iter().all(|(seed, _)| *seed != trial.seed);
        let whole: Vec<_> = trials.iter().filter(is_whole).cloned().collect();
        let mut failed = self.clone();
        broken.iter().try_for_each(|(_, fault)| failed.fail(fault, root))?;
        if whole.is_empty() {
            *self = failed.clone();
        } else {
            self.set_timing(&whole);
        }
        if let Some((seed, _)) = broken.first().filter(|_| self.is_ok()) {
            let (count, cause) = (broken.len(), failed.verdict.message.unwrap_or_default());
            self.remark(&format!("{count} seed(s) failed, and the figures are the others'; seed {seed}: {cause}"));
            self.verdict.log = failed.verdict.log;
        }
        self.measured.failed_seeds = (!trials.is_empty()).then_some(broken.len() as u32);
        Ok(())
    }

    /// Takes the timing of each seed from its tightest run that met the target, or else from its only one.
    /// A design whose sweep broke off gets none, since the tightest is not known.
    fn set_timing(&mut self, trials: &[Trial]) {
        let mut runs: Vec<_> =
            trials.iter().filter_map(|trial| Some((trial, &trial.routed.as_ref()?.figures))).collect();
        if let Some((trial, untimed)) = runs.iter().find(|(_, figures)| figures.met.is_none() && self.is_ok()) {
            self.set_area(untimed);
            let cause = trial.routed.as_ref().and_then(|routed| routed.untimed.as_deref());
            self.remark(&format!("{}, so there is no fmax", cause.unwrap_or("no path runs between two registers")));
            return;
        }
        runs.sort_by_key(|(trial, figures)| (trial.seed, figures.met != Some(true), trial.period));
        runs.dedup_by_key(|(trial, _)| trial.seed);
        let in_time = runs.iter().filter(|(_, figures)| figures.met == Some(true));
        let Some((tightest, figures)) = in_time.min_by_key(|(trial, _)| trial.period).filter(|_| self.is_ok()) else {
            if self.is_ok() && !trials.is_empty() {
                (self.verdict.status, self.verdict.message) = (Status::Failed, Some("no clock target was met".into()));
            }
            return;
        };
        self.set_area(figures);
        self.measured.period_ns = Some(nanoseconds(tightest.period));
        let mut fmax: Vec<f64> = runs.iter().filter_map(|(_, figures)| figures.fmax_mhz).collect();
        let median = median(&mut fmax);
        [self.measured.fmax_mhz, self.measured.fmax_min_mhz, self.measured.fmax_max_mhz] =
            [median, fmax.first().copied(), fmax.last().copied()].map(|mhz| mhz.map(|mhz| rounded(mhz, 2)));
        self.verdict.meets_clock = self.measured.fmax_mhz.zip(self.key.clock_mhz).map(|(fmax, clock)| fmax >= clock);
    }

    pub fn sweep_row(&self, trial: &Trial) -> SweepRow {
        let routed = trial.routed.as_ref();
        SweepRow {
            instance: self.key.instance.clone(),
            strategy: self.key.strategy.clone(),
            target: self.key.target.clone(),
            seed: trial.seed,
            period_ns: nanoseconds(trial.period),
            met: routed.and_then(|routed| routed.figures.met),
            fmax_mhz: routed.and_then(|routed| routed.figures.fmax_mhz).map(|mhz| rounded(mhz, 2)),
            seconds: routed.and_then(|routed| routed.seconds).map(|seconds| rounded(seconds, 3)),
            cached: Some(routed.is_some_and(|routed| routed.cached)),
            input_width: self.key.input_width,
            signed: self.key.signed,
            output_bits: self.key.output_bits.clone(),
            rounding: self.key.rounding.clone(),
            job: self.key.job.clone(),
            overflow: self.key.overflow.clone(),
            input_widths: self.key.input_widths.clone(),
            modulo: self.key.modulo.clone(),
            lazy: self.key.lazy,
            divide_by: self.key.divide_by.clone(),
            input_max: self.key.input_max.clone(),
        }
    }
}

/// Sorts the values, too.
pub fn median(values: &mut [f64]) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    Some((values.get(values.len() / 2)? + values[(values.len() - 1) / 2]) / 2.0)
}
