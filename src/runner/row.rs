//! The rows of `results.csv` and `sweep.csv`. What was not measured is `None`.

use std::hash::Hash;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::check::Proof;
use crate::circuit::Estimate;
use crate::device::Device;
use crate::error::Result;
use crate::flow::backend::Routed;
use crate::flow::figures::{Figures, rounded};
use crate::flow::sweep::{Picoseconds, Timing, nanoseconds};
use crate::tools::job::Fault;

/// The version of the result tables and of the folder around them.
pub const FORMAT: u32 = 1;
/// It starts a remark that simulation would differ from synthesis.
pub const WARNING: &str = "warning: ";

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    #[default]
    Ok,
    Failed,
    Timeout,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Failed => "failed",
            Self::Timeout => "timeout",
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub instance: String,
    pub strategy: String,
    pub target: String,
    pub input_width: Option<u32>,
    pub adders: Option<u64>,
    pub bit_adds: Option<u64>,
    pub depth: Option<u64>,
    pub latency: Option<u64>,
    pub luts: Option<u64>,
    pub ffs: Option<u64>,
    pub dsps: Option<u64>,
    pub period_ns: Option<f64>,
    pub fmax_mhz: Option<f64>,
    pub fmax_min_mhz: Option<f64>,
    pub fmax_max_mhz: Option<f64>,
    pub rank_bit_adds: Option<u64>,
    pub rank_luts: Option<u64>,
    pub pareto: Option<bool>,
    pub verified: Option<bool>,
    pub status: Status,
    pub message: Option<String>,
    pub tools: Option<String>,
    pub signed: Option<bool>,
    pub pipeline: Option<u32>,
    /// The file that the instance came from, without its ending.
    pub suite: Option<String>,
    /// How each exact step of a three-step strategy ended.
    pub steps: Option<String>,
    /// The design's folder and the failed job's log, within the result folder.
    pub folder: Option<String>,
    pub log: Option<String>,
    pub format: Option<u32>,
    pub clock_mhz: Option<f64>,
    /// Whether `fmax_mhz` is at least the clock.
    pub meets_clock: Option<bool>,
    /// By the device's model, before any tool ran.
    pub estimated_luts: Option<u64>,
    pub estimated_ffs: Option<u64>,
    pub estimated_mhz: Option<f64>,
    /// Whether every exact step in `steps` finished.
    pub steps_finished: Option<bool>,
    pub proof: Option<Proof>,
    /// Cells of block and distributed RAM.
    pub rams: Option<u64>,
    pub constants_digest: Option<String>,
    /// The seeds whose sweep broke off. The figures are those of the others.
    pub failed_seeds: Option<u32>,
    pub netlist_proof: Option<Proof>,
    /// Both are empty for whole products.
    pub output_bits: Option<String>,
    pub rounding: Option<String>,
    /// Flow control and left-out registers; empty for the plain ports.
    pub ports: Option<String>,
    /// Adders plus word registers, were there a register after every adder.
    pub operations: Option<u64>,
    /// The strategy that won for `best`.
    pub chosen: Option<String>,
    /// Of standard cells, in the library's unit.
    pub area: Option<f64>,
    pub power_mw: Option<f64>,
    pub rank_area: Option<u64>,
    /// Through the cells alone, without any routing.
    pub logic_delay_ns: Option<f64>,
    /// The inputs on which the mapped netlist was tried, and was right.
    pub netlist_samples: Option<u64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SweepRow {
    pub instance: String,
    pub strategy: String,
    pub target: String,
    pub seed: u32,
    pub period_ns: f64,
    pub met: Option<bool>,
    pub fmax_mhz: Option<f64>,
    pub seconds: Option<f64>,
    pub cached: Option<bool>,
    pub input_width: Option<u32>,
    pub signed: Option<bool>,
    pub output_bits: Option<String>,
    pub rounding: Option<String>,
}

/// What a design competes on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Group<'a> {
    pub instance: &'a str,
    pub target: &'a str,
    pub input_width: Option<u32>,
    pub signed: bool,
    /// The output's bits and their rounding.
    pub part: Option<(&'a str, &'a str)>,
}

impl<'a> Group<'a> {
    fn new(
        names: [&'a String; 2],
        input: (Option<u32>, Option<bool>),
        [bits, rounding]: [&'a Option<String>; 2],
    ) -> Self {
        let part = bits.as_deref().map(|bits| (bits, rounding.as_deref().unwrap_or_default()));
        Self { instance: names[0], target: names[1], input_width: input.0, signed: input.1.unwrap_or(false), part }
    }
}

impl SweepRow {
    pub fn group(&self) -> Group<'_> {
        let Self { instance, target, input_width, signed, output_bits, rounding, .. } = self;
        Group::new([instance, target], (*input_width, *signed), [output_bits, rounding])
    }
}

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
    /// Its label with its main figures, or with the cause of its failure.
    pub fn summary(&self) -> String {
        let figures = [
            self.luts.map(|luts| format!("{luts} LUTs")),
            self.area.map(|area| format!("area {area}")),
            self.ffs.map(|ffs| format!("{ffs} FFs")),
            self.fmax_mhz.map(|mhz| format!("{mhz} MHz")),
            self.proof.map(|proof| proof.name().into()),
        ];
        let failure = self.message.clone().filter(|_| !self.is_ok());
        format!(
            "{}: {}",
            self.label(),
            failure.unwrap_or_else(|| Vec::from_iter(figures.into_iter().flatten()).join(", "))
        )
    }

    pub fn label(&self) -> String {
        format!("{} {} {}", self.instance, self.strategy, self.target).trim_end().into()
    }

    pub fn group(&self) -> Group<'_> {
        let Self { instance, target, input_width, signed, output_bits, rounding, .. } = self;
        Group::new([instance, target], (*input_width, *signed), [output_bits, rounding])
    }

    /// What makes two rows the same design.
    pub fn key(&self) -> impl Ord + Hash + Copy + '_ {
        let pace = (self.pipeline, self.clock_mhz.map(f64::to_bits));
        (&self.instance, &self.strategy, self.group(), pace, &self.ports)
    }

    /// Fills in what a row that was stored without `steps_finished` says in words alone.
    pub fn migrate(&mut self) {
        let in_words = self.steps.as_ref().map(|steps| steps.split(", ").all(|step| step.ends_with("finished")));
        self.steps_finished = self.steps_finished.or(in_words);
    }

    /// LUTs, or the area of standard cells.
    pub fn size(&self) -> Option<f64> {
        self.luts.map(|luts| luts as f64).or(self.area)
    }

    pub fn is_ok(&self) -> bool {
        self.status == Status::Ok
    }

    /// Records the first fault of a design. `Err` is one that ends the run.
    pub fn fail(&mut self, fault: &Fault, root: &Path) -> Result<()> {
        let (status, cause, log) = match fault {
            Fault::Failed { cause, log } => (Status::Failed, cause, log),
            Fault::Timeout { cause, log } => (Status::Timeout, cause, log),
            Fault::Fatal(error) => return Err(error.clone()),
        };
        if self.is_ok() {
            self.status = status;
            self.message = Some(cause.chars().take(500).collect());
            self.log = log.as_ref().and_then(|log| log.strip_prefix(root).ok()).map(|log| log.display().to_string());
        }
        Ok(())
    }

    /// Says something about a design that has not failed.
    pub fn remark(&mut self, remark: &str) {
        self.message = Some(self.message.take().map_or(remark.into(), |earlier| format!("{earlier}; {remark}")));
    }

    pub fn set_estimate(&mut self, estimate: &Estimate, device: &Device) {
        (self.estimated_luts, self.estimated_ffs) = (device.has_luts().then_some(estimate.luts), Some(estimate.ffs));
        self.estimated_mhz = Some(rounded(estimate.mhz(), 2));
    }

    pub fn set_area(&mut self, area: &Figures) {
        (self.luts, self.ffs, self.dsps, self.rams) = (area.luts, area.ffs, area.dsps, area.rams);
        (self.area, self.power_mw, self.logic_delay_ns) = (area.area, area.power_mw, area.logic_delay_ns);
    }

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
            let (count, cause) = (broken.len(), failed.message.unwrap_or_default());
            self.remark(&format!("{count} seed(s) failed, and the figures are the others'; seed {seed}: {cause}"));
            self.log = failed.log;
        }
        self.failed_seeds = (!trials.is_empty()).then_some(broken.len() as u32);
        Ok(())
    }

    /// Takes the timing of each seed from its tightest run that met the target, or else from its only one.
    /// A design whose sweep broke off gets none, since the tightest is not known.
    fn set_timing(&mut self, trials: &[Trial]) {
        let mut runs: Vec<_> =
            trials.iter().filter_map(|trial| Some((trial, &trial.routed.as_ref()?.figures))).collect();
        if let Some((_, untimed)) = runs.iter().find(|(_, figures)| figures.met.is_none() && self.is_ok()) {
            self.set_area(untimed);
            self.remark(match self.target.starts_with("ice40") && self.dsps > Some(0) {
                true => "nextpnr-ice40 leaves a DSP block's multiplier out of its timing, so there is no fmax",
                false => "no path runs between two registers, so there is no fmax",
            });
            return;
        }
        runs.sort_by_key(|(trial, figures)| (trial.seed, figures.met != Some(true), trial.period));
        runs.dedup_by_key(|(trial, _)| trial.seed);
        let in_time = runs.iter().filter(|(_, figures)| figures.met == Some(true));
        let Some((tightest, figures)) = in_time.min_by_key(|(trial, _)| trial.period).filter(|_| self.is_ok()) else {
            if self.is_ok() && !trials.is_empty() {
                (self.status, self.message) = (Status::Failed, Some("no clock target was met".into()));
            }
            return;
        };
        self.set_area(figures);
        self.period_ns = Some(nanoseconds(tightest.period));
        let mut fmax: Vec<f64> = runs.iter().filter_map(|(_, figures)| figures.fmax_mhz).collect();
        let median = median(&mut fmax);
        [self.fmax_mhz, self.fmax_min_mhz, self.fmax_max_mhz] =
            [median, fmax.first().copied(), fmax.last().copied()].map(|mhz| mhz.map(|mhz| rounded(mhz, 2)));
        self.meets_clock = self.fmax_mhz.zip(self.clock_mhz).map(|(fmax, clock)| fmax >= clock);
    }

    pub fn sweep_row(&self, trial: &Trial) -> SweepRow {
        let routed = trial.routed.as_ref();
        SweepRow {
            instance: self.instance.clone(),
            strategy: self.strategy.clone(),
            target: self.target.clone(),
            seed: trial.seed,
            period_ns: nanoseconds(trial.period),
            met: routed.and_then(|routed| routed.figures.met),
            fmax_mhz: routed.and_then(|routed| routed.figures.fmax_mhz).map(|mhz| rounded(mhz, 2)),
            seconds: routed.and_then(|routed| routed.seconds).map(|seconds| rounded(seconds, 3)),
            cached: Some(routed.is_some_and(|routed| routed.cached)),
            input_width: self.input_width,
            signed: self.signed,
            output_bits: self.output_bits.clone(),
            rounding: self.rounding.clone(),
        }
    }
}

/// Sorts the values, too.
pub fn median(values: &mut [f64]) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    Some((values.get(values.len() / 2)? + values[(values.len() - 1) / 2]) / 2.0)
}
