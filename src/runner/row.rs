//! The rows of `results.csv` and `sweep.csv`. What was not measured is `None`.

use std::hash::Hash;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::flow::figures::{Figures, rounded};
use crate::tools::job::Fault;
use shiftadd_circuit::Estimate;
use shiftadd_circuit::device::Device;
use shiftadd_prove::Proof;
use shiftadd_spec::{Result, Spec};

/// The version of the result tables and of the folder around them.
pub const FORMAT: u32 = 1;
/// It starts a remark that simulation would differ from synthesis.
pub const WARNING: &str = "warning: ";
pub const NO_WIRE_LOAD: &str = "none";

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

/// It is flat only in a table, whose order `columns` has.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
pub struct Row {
    #[serde(flatten)]
    pub key: RowKey,
    #[serde(flatten)]
    pub estimate: RowEstimate,
    #[serde(flatten)]
    pub measured: Measurement,
    #[serde(flatten)]
    pub verdict: RowVerdict,
    #[serde(flatten)]
    pub origin: Origins,
}

/// Which design it is.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
pub struct RowKey {
    pub instance: String,
    pub strategy: String,
    pub target: String,
    pub input_width: Option<u32>,
    pub signed: Option<bool>,
    /// Both are empty for whole products.
    pub output_bits: Option<String>,
    pub rounding: Option<String>,
    pub pipeline: Option<u32>,
    pub clock_mhz: Option<f64>,
    /// Flow control and left-out registers; empty for the plain ports.
    pub ports: Option<String>,
    /// `matrix` or `fir`; empty for products.
    pub job: Option<String>,
    /// Empty where results wrap.
    pub overflow: Option<String>,
    /// As in `s8,u4`, where the inputs differ. `input_width` is then the widest, and `signed` whether any is.
    pub input_widths: Option<String>,
    /// In decimal digits, which may be many.
    pub modulo: Option<String>,
    pub lazy: Option<u32>,
    pub divide_by: Option<String>,
    pub input_max: Option<String>,
    /// The budget of DSP blocks; empty for none.
    pub max_dsps: Option<u32>,
}

impl RowKey {
    /// The columns that follow from a spec.
    pub fn of(spec: &Spec) -> Self {
        let (part, inputs) = (spec.part(), spec.port_inputs());
        let differ = inputs.iter().any(|input| *input != inputs[0]);
        Self {
            input_width: inputs.iter().map(|input| input.bits()).max(),
            signed: Some(inputs.iter().any(|input| input.is_signed())),
            output_bits: part.map(|part| part.bits_text()),
            rounding: part.map(|part| part.rounding().to_string()),
            ports: spec.interface.summary(),
            job: spec.job.name().map(String::from),
            overflow: spec.output.clamps().then(|| spec.output.overflow().to_string()),
            input_widths: differ.then(|| Vec::from_iter(inputs.iter().map(ToString::to_string)).join(",")),
            modulo: spec.modulus().map(|(modulus, _)| modulus.to_string()),
            lazy: spec.modulus().map(|(_, multiples)| multiples).filter(|multiples| *multiples > 1),
            divide_by: spec.divisor().map(ToString::to_string),
            input_max: spec.input_max.as_ref().map(ToString::to_string),
            ..Self::default()
        }
    }
}

/// What is known before any tool runs.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
pub struct RowEstimate {
    pub adders: Option<u64>,
    pub bit_adds: Option<u64>,
    pub depth: Option<u64>,
    pub latency: Option<u64>,
    /// Adders plus word registers, were there a register after every adder.
    pub operations: Option<u64>,
    /// How each exact step of a three-step strategy ended, and whether all finished.
    pub steps: Option<String>,
    pub steps_finished: Option<bool>,
    /// The strategy that won for `best`.
    pub chosen: Option<String>,
    /// By the device's model.
    pub estimated_luts: Option<u64>,
    pub estimated_ffs: Option<u64>,
    pub estimated_mhz: Option<f64>,
    /// Each of these may take one more LUT under Vivado. Empty without ternary adders.
    pub ternary_bits_into_logic: Option<u64>,
}

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
pub struct Measurement {
    pub luts: Option<u64>,
    pub ffs: Option<u64>,
    pub dsps: Option<u64>,
    /// Cells of block and distributed RAM.
    pub rams: Option<u64>,
    /// Of standard cells, in the library's unit.
    pub area: Option<f64>,
    pub power_mw: Option<f64>,
    /// The library's model of wires that its timing had, or `none`.
    pub wire_load: Option<String>,
    /// Through the cells alone, without any routing.
    pub logic_delay_ns: Option<f64>,
    pub period_ns: Option<f64>,
    pub fmax_mhz: Option<f64>,
    pub fmax_min_mhz: Option<f64>,
    pub fmax_max_mhz: Option<f64>,
    /// The seeds whose sweep broke off. The figures are those of the others.
    pub failed_seeds: Option<u32>,
}

/// Whether it is right, and how it stands.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
pub struct RowVerdict {
    pub status: Status,
    pub message: Option<String>,
    /// That of the failed job, within the result folder.
    pub log: Option<String>,
    pub verified: Option<bool>,
    pub proof: Option<Proof>,
    pub netlist_proof: Option<Proof>,
    /// The inputs on which the mapped netlist was tried, and was right.
    pub netlist_samples: Option<u64>,
    /// Whether `fmax_mhz` is at least the clock.
    pub meets_clock: Option<bool>,
    pub rank_bit_adds: Option<u64>,
    pub rank_luts: Option<u64>,
    pub rank_area: Option<u64>,
    pub pareto: Option<bool>,
}

/// Where it came from.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
pub struct Origins {
    pub tools: Option<String>,
    /// The file that the instance came from, without its ending.
    pub suite: Option<String>,
    pub constants_digest: Option<String>,
    /// The design's, within the result folder.
    pub folder: Option<String>,
    pub format: Option<u32>,
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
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
    pub job: Option<String>,
    pub overflow: Option<String>,
    pub input_widths: Option<String>,
    pub modulo: Option<String>,
    pub lazy: Option<u32>,
    pub divide_by: Option<String>,
    pub input_max: Option<String>,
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
    pub job: Option<&'a str>,
    pub overflow: Option<&'a str>,
    pub input_widths: Option<&'a str>,
    pub modulo: Option<&'a str>,
    pub lazy: Option<u32>,
    pub divide_by: Option<&'a str>,
    pub input_max: Option<&'a str>,
}

/// Of a row of either table.
macro_rules! group_of {
    ($key:expr) => {
        Group {
            instance: &$key.instance,
            target: &$key.target,
            input_width: $key.input_width,
            signed: $key.signed.unwrap_or(false),
            part: $key.output_bits.as_deref().map(|bits| (bits, $key.rounding.as_deref().unwrap_or_default())),
            job: $key.job.as_deref(),
            overflow: $key.overflow.as_deref(),
            input_widths: $key.input_widths.as_deref(),
            modulo: $key.modulo.as_deref(),
            lazy: $key.lazy,
            divide_by: $key.divide_by.as_deref(),
            input_max: $key.input_max.as_deref(),
        }
    };
}

impl SweepRow {
    pub fn group(&self) -> Group<'_> {
        group_of!(self)
    }
}

impl Row {
    /// Its label with its main figures, or with the cause of its failure.
    pub fn summary(&self) -> String {
        let figures = [
            self.measured.luts.map(|luts| format!("{luts} LUTs")),
            self.measured.area.map(|area| format!("area {area}")),
            self.measured.ffs.map(|ffs| format!("{ffs} FFs")),
            self.measured.fmax_mhz.map(|mhz| format!("{mhz} MHz")),
            self.verdict.proof.map(|proof| proof.name().into()),
        ];
        let failure = self.verdict.message.clone().filter(|_| !self.is_ok());
        format!(
            "{}: {}",
            self.label(),
            failure.unwrap_or_else(|| Vec::from_iter(figures.into_iter().flatten()).join(", "))
        )
    }

    pub fn label(&self) -> String {
        format!("{} {} {}", self.key.instance, self.key.strategy, self.key.target).trim_end().into()
    }

    pub fn group(&self) -> Group<'_> {
        group_of!(self.key)
    }

    /// Its key, as something that sorts.
    pub fn identity(&self) -> impl Ord + Hash + Copy + '_ {
        let pace = (self.key.pipeline, self.key.clock_mhz.map(f64::to_bits), self.key.max_dsps);
        (&self.key.instance, &self.key.strategy, self.group(), pace, &self.key.ports)
    }

    /// Fills in what a row that was stored without `steps_finished` says in words alone.
    pub fn migrate(&mut self) {
        let in_words =
            self.estimate.steps.as_ref().map(|steps| steps.split(", ").all(|step| step.ends_with("finished")));
        self.estimate.steps_finished = self.estimate.steps_finished.or(in_words);
    }

    /// LUTs, or the area of standard cells.
    pub fn size(&self) -> Option<f64> {
        self.measured.luts.map(|luts| luts as f64).or(self.measured.area)
    }

    /// In words, if it takes more DSP blocks than it may.
    pub fn over_budget(&self) -> Option<String> {
        let (dsps, most) = self.measured.dsps.zip(self.key.max_dsps)?;
        (dsps > most.into()).then(|| format!("takes {dsps} DSP blocks, and its budget is {most}"))
    }

    pub fn is_ok(&self) -> bool {
        self.verdict.status == Status::Ok
    }

    /// Records the first fault of a design. `Err` is one that ends the run.
    pub fn fail(&mut self, fault: &Fault, root: &Path) -> Result<()> {
        let (status, cause, log) = match fault {
            Fault::Failed { cause, log } => (Status::Failed, cause, log),
            Fault::Timeout { cause, log } => (Status::Timeout, cause, log),
            Fault::Fatal(error) => return Err(error.clone()),
        };
        if self.is_ok() {
            self.verdict.status = status;
            self.verdict.message = Some(cause.chars().take(500).collect());
            self.verdict.log =
                log.as_ref().and_then(|log| log.strip_prefix(root).ok()).map(|log| log.display().to_string());
        }
        Ok(())
    }

    /// Says something about a design that has not failed.
    pub fn remark(&mut self, remark: &str) {
        self.verdict.message =
            Some(self.verdict.message.take().map_or(remark.into(), |earlier| format!("{earlier}; {remark}")));
    }

    pub fn set_estimate(&mut self, estimate: &Estimate, device: &Device) {
        (self.estimate.estimated_luts, self.estimate.estimated_ffs) =
            (device.has_luts().then_some(estimate.luts), Some(estimate.ffs));
        self.estimate.estimated_mhz = Some(rounded(estimate.mhz(), 2));
    }

    pub fn set_area(&mut self, area: &Figures) {
        (self.measured.luts, self.measured.ffs, self.measured.dsps, self.measured.rams) =
            (area.luts, area.ffs, area.dsps, area.rams);
        (self.measured.area, self.measured.power_mw, self.measured.logic_delay_ns) =
            (area.area, area.power_mw, area.logic_delay_ns);
    }
}
