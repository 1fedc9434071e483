//! What users can set. Each flag is also a key of the same name in an experiment file.

use super::programs::ToolSettings;
use super::target::{self, Target};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use shiftadd_circuit::Constraints;
use shiftadd_solve::megahertz;
use shiftadd_spec::{Error, Interface, JobKind, Reset};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};

use super::number::Notation;
use super::widths::{self, InputWidths};

#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[command(next_help_heading = "Design")]
pub struct DesignSettings {
    /// NAME[:W][,key=value]..., as in search, csd:8 or chunk:12,reconstruct=sat (repeats)
    #[arg(short, long, value_name = "SPEC")]
    pub strategy: Option<Vec<String>>,
    /// Only the instances whose names match (repeats)
    #[arg(long, value_name = "GLOB")]
    pub instance: Option<Vec<String>>,
    /// The constants are a matrix: each row is an output, and each column an input
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    pub matrix: Option<bool>,
    /// The constants are the taps of a FIR filter, that of the newest sample first
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    pub fir: Option<bool>,
    /// Bits of the input, or of each column's, where s8 and u8 also give the sign [default: 16]
    #[arg(long, value_name = "N,...")]
    pub input_width: Option<InputWidths>,
    /// The input is two's complement
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    pub signed: Option<bool>,
    /// Read real coefficients, and round them to N bits after the point
    #[arg(long, value_name = "N")]
    pub fraction_bits: Option<u32>,
    /// The radix of digits without a prefix: 2, 8, 10 or 16 [default: 10, or as the kind of file says]
    #[arg(long, value_name = "N")]
    pub radix: Option<u32>,
    /// The constants are two's complement words of N bits
    #[arg(long, value_name = "N")]
    pub word_bits: Option<u32>,
    /// The words are one number, the most significant first
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    pub join: Option<bool>,
    /// The words are one number, the least significant first, as a library's limbs are
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    pub least_first: Option<bool>,
    /// Take this declaration, variable, key or column of a file (repeats)
    #[arg(long, value_name = "NAME")]
    #[serde(deserialize_with = "one_or_more")]
    pub name: Option<Vec<String>>,
    /// Keep only these bits of each result; without HI, all from LO up
    #[arg(long, value_name = "[HI]:LO")]
    pub output_bits: Option<String>,
    /// What the kept bits may be: floor, nearest, even, faithful or below:N [default: floor]
    #[arg(long, value_name = "MODE")]
    pub rounding: Option<String>,
    /// What becomes of a result past the kept bits: wrap, saturate or relu [default: wrap]
    #[arg(long, value_name = "MODE")]
    pub overflow: Option<String>,
    /// Add these before any bits are dropped: one for each output, or one for all
    #[arg(long, value_name = "B,...")]
    #[serde(deserialize_with = "number_list")]
    pub bias: Option<String>,
    /// Each output is the remainder modulo this number, expression or file
    #[arg(long, value_name = "M", allow_hyphen_values = true)]
    #[serde(deserialize_with = "number_list")]
    pub modulo: Option<String>,
    /// A remainder may be any congruent number below K times the modulus [default: 1]
    #[arg(long, value_name = "K")]
    pub lazy: Option<u32>,
    /// Each output is the quotient by this number, expression or file. With --modulo, each quotient is followed by its remainder
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    #[serde(deserialize_with = "number_list")]
    pub divide_by: Option<String>,
    /// Promise that no input is above this number, expression or file. It also sets the default width
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    #[serde(deserialize_with = "number_list")]
    pub input_max: Option<String>,
    /// Add `x_pass` and `y_pass`, a bus that is delayed with the data
    #[arg(long, value_name = "BITS")]
    pub pass_through: Option<u32>,
    /// Add `en`, which holds every register while low
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    pub enable: Option<bool>,
    /// Add `x_valid` and `y_valid`
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    pub valid: Option<bool>,
    /// Add `rst`, active high, which clears the valid bits and a filter's history
    #[arg(long, value_name = "KIND", value_parser = reset_parser())]
    pub reset: Option<Reset>,
    /// Leave out the input's register
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    pub no_input_register: Option<bool>,
    /// Leave out the outputs' registers
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    pub no_output_register: Option<bool>,
    /// Leave out the `keep` attributes, so that synthesis may merge adders
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    pub no_keep: Option<bool>,
    /// Add a register after every N levels of adders; 0 for none
    #[arg(long, value_name = "N")]
    pub pipeline: Option<u32>,
    /// Place registers and cut carry chains to meet this clock, in the fewest LUTs and flip-flops
    #[arg(long, value_name = "MHZ", value_parser = megahertz)]
    #[serde(deserialize_with = "frequency")]
    pub clock: Option<f64>,
    /// Under a clock, the most clock edges from the input to the outputs
    #[arg(long, value_name = "N")]
    pub max_latency: Option<u32>,
    /// Use up to N DSP blocks, where they save LUTs [default: 0]
    #[arg(long, value_name = "N")]
    pub dsps: Option<u32>,
    /// Plan and estimate with the delays that `shiftadd fit` wrote to this file
    #[arg(long, value_name = "FILE")]
    pub delays: Option<PathBuf>,
    /// Solve each design for this long, instead of for a fixed amount of work
    #[arg(long, value_name = "SECONDS")]
    pub time_limit: Option<f64>,
    /// Seed of the search [default: 0]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Refuse a larger instance; a long constant counts for more than its bits [default: 3000000]
    #[arg(long, value_name = "N")]
    pub max_total_bits: Option<u64>,
    /// Solvers or tools at a time [default: all cores, or as many routers as fit in memory]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<usize>,
}

fn frequency<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
    match toml::Value::deserialize(deserializer)? {
        toml::Value::String(text) => megahertz(&text),
        other => megahertz(&other.to_string()),
    }
    .map(Some)
    .map_err(D::Error::custom)
}

pub(super) fn number_list<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    Ok(Some(widths::as_list(&toml::Value::deserialize(deserializer)?)))
}

pub(super) fn one_or_more<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Vec<String>>, D::Error> {
    match toml::Value::deserialize(deserializer)? {
        toml::Value::String(name) => Ok(Some(vec![name])),
        other => other.try_into().map_err(D::Error::custom),
    }
}

impl DesignSettings {
    pub fn interface(&self) -> Interface {
        let [enable, valid, no_input_register, no_output_register, no_keep] =
            [self.enable, self.valid, self.no_input_register, self.no_output_register, self.no_keep]
                .map(Option::unwrap_or_default);
        let (reset, pass_through) = (self.reset, self.pass_through.unwrap_or(0));
        Interface { enable, valid, reset, no_input_register, no_output_register, no_keep, pass_through }
    }

    pub fn constraints(&self) -> Constraints {
        let Self { pipeline, clock: clock_mhz, max_latency, dsps, .. } = *self;
        Constraints { pipeline, clock_mhz, max_latency, max_depth: None, dsps }
    }

    pub fn job(&self) -> shiftadd_spec::Result<JobKind> {
        job_of(self.matrix, self.fir, JobKind::Products)
    }

    pub fn notation(&self) -> Notation {
        let Self { fraction_bits, radix, word_bits, join, least_first, .. } = *self;
        let least_first = least_first == Some(true);
        Notation {
            fraction_bits,
            radix,
            word_bits,
            join: join == Some(true) || least_first,
            least_first,
            matrix: self.matrix == Some(true),
        }
    }
}

/// `lower` holds unless these say otherwise.
pub fn job_of(matrix: Option<bool>, fir: Option<bool>, lower: JobKind) -> shiftadd_spec::Result<JobKind> {
    match (matrix, fir, lower) {
        (Some(true), Some(true), _) => {
            Err(Error::invalid("the constants are a matrix or a filter's taps; give one of matrix and fir"))
        }
        (Some(true), ..) => Ok(JobKind::Matrix),
        (_, Some(true), _) => Ok(JobKind::Filter),
        (Some(false), _, JobKind::Matrix) | (_, Some(false), JobKind::Filter) => Ok(JobKind::Products),
        _ => Ok(lower),
    }
}

pub fn reset_parser() -> impl TypedValueParser<Value = Reset> {
    let kinds = [PossibleValue::new("sync").help("At a clock edge"), PossibleValue::new("async").help("At once")];
    PossibleValuesParser::new(kinds).map(|kind| if kind == "sync" { Reset::Sync } else { Reset::Async })
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SweepKind {
    /// Follow the slack
    Adaptive,
    /// Tighten the clock one step at a time
    Linear,
}

#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[command(next_help_heading = "Flow")]
pub struct FlowSettings {
    #[arg(long, value_name = "NAME")]
    #[arg(help = format!("{} (repeats) [default: {}]", target::choices(), Target::default_name()))]
    pub target: Option<Vec<String>>,
    /// Leave out the standard cells whose names match, as in '*lpflow*' (repeats)
    #[arg(long, value_name = "PATTERN")]
    #[serde(deserialize_with = "one_or_more")]
    pub dont_use: Option<Vec<String>>,
    /// Stop after synthesis, so that there is an area and no fmax
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    pub no_route: Option<bool>,
    /// Place and route each design with this many seeds [default: 3]
    #[arg(long, value_name = "N")]
    pub seeds: Option<u32>,
    /// The first of those seeds [default: 1]
    #[arg(long, value_name = "N")]
    pub first_seed: Option<u32>,
    /// How clock targets are chosen [default: adaptive]
    #[arg(long)]
    pub sweep: Option<SweepKind>,
    /// The grid of clock targets [default: 0.125]
    #[arg(long, value_name = "NS")]
    pub step: Option<f64>,
    /// How often a design that misses its clock is built again for a tighter one [default: 3]
    #[arg(long, value_name = "N")]
    pub rebuilds: Option<u32>,
    /// Also check each netlist after Yosys has mapped it
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    pub check_netlist: Option<bool>,
    /// The longest that one tool may run [default: 3600]
    #[arg(long, value_name = "SECONDS")]
    pub timeout: Option<f64>,
    /// Further flags for a tool or one of its commands, as in synth_ecp5=-nowidelut (repeats)
    #[arg(long, value_name = "PLACE=FLAGS")]
    pub flag: Option<Vec<String>>,
    /// Your own Tcl template for a family of targets (repeats)
    #[arg(long, value_name = "FAMILY=FILE", value_parser = |text: &str| TemplateFile::try_from(text.to_string()))]
    pub template: Option<Vec<TemplateFile>>,
    /// Threads of each Vivado run [default: 1]
    #[arg(long, value_name = "N")]
    pub threads: Option<u32>,
    /// The site of the buffer that will drive the clock, for Vivado's skew, as in BUFGCTRL_X0Y0
    #[arg(long, value_name = "SITE")]
    pub clock_buffer: Option<String>,
    /// Where results are remembered [default: shiftadd/results in the user's cache]
    #[arg(long, value_name = "DIR", env = "SHIFTADD_CACHE")]
    pub cache: Option<PathBuf>,
    /// Neither read nor write the cache
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    pub no_cache: Option<bool>,
    /// Where tools run [default: local]
    #[arg(long)]
    pub executor: Option<ExecutorKind>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ExecutorKind {
    Local,
    Slurm,
}

#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[command(next_help_heading = "Slurm")]
pub struct SlurmSettings {
    /// The partition to submit to
    #[arg(long, value_name = "NAME")]
    pub partition: Option<String>,
    /// The account to charge
    #[arg(long, value_name = "NAME")]
    pub account: Option<String>,
    /// Each job's memory, as in 8G
    #[arg(long, value_name = "SIZE")]
    pub memory: Option<String>,
    /// Each job's time, as sbatch takes it [default: a little over --timeout]
    #[arg(long, value_name = "TIME")]
    pub time: Option<String>,
    /// Each job's licences, as in vivado:1
    #[arg(long, alias = "licences", value_name = "LIST")]
    #[serde(alias = "licences")]
    pub licenses: Option<String>,
    /// Jobs in the queue at a time [default: 50]
    #[arg(long, value_name = "N")]
    pub max_in_flight: Option<usize>,
    /// How often a lost job is submitted again [default: 3]
    #[arg(long, value_name = "N")]
    pub retries: Option<u32>,
    /// The time between two looks at the queue [default: 10]
    #[arg(long, value_name = "SECONDS")]
    pub poll: Option<f64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct TemplateFile {
    pub family: String,
    pub path: PathBuf,
}

impl TryFrom<String> for TemplateFile {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let (family, path) = text.split_once('=').ok_or("write FAMILY=FILE, as in ecp5=mine.tcl")?;
        Ok(Self { family: family.into(), path: path.into() })
    }
}

impl From<TemplateFile> for String {
    fn from(template: TemplateFile) -> Self {
        format!("{}={}", template.family, template.path.display())
    }
}

#[derive(Debug, Clone, Default)]
pub struct Settings {
    pub design: DesignSettings,
    pub flow: FlowSettings,
    pub slurm: SlurmSettings,
    pub tools: ToolSettings,
}

/// Fills each field of `$upper` that is not set from `$lower`. A field left out does not compile.
macro_rules! fill {
    ($kind:ident, $upper:expr, $lower:expr; $($field:ident),*) => {
        $kind { $($field: $upper.$field.or($lower.$field)),* }
    };
}

impl Settings {
    /// These settings, and `lower` wherever they are silent.
    pub fn over(self, mut lower: Self) -> Self {
        // Both place the registers, so the one that is given here replaces the other too.
        if self.design.clock.is_some() {
            lower.design.pipeline = None;
        } else if self.design.pipeline.is_some() {
            (lower.design.clock, lower.design.max_latency) = (None, None);
        }
        if [self.design.matrix, self.design.fir].contains(&Some(true)) {
            (lower.design.matrix, lower.design.fir) = (None, None);
        }
        Self {
            design: fill!(DesignSettings, self.design, lower.design;
                strategy, instance, matrix, fir, input_width, signed, fraction_bits, radix, word_bits, join, least_first, name,
                output_bits, rounding, overflow, bias, modulo, lazy, divide_by, input_max, pass_through, enable, valid, reset,
                no_input_register, no_output_register, no_keep, pipeline, clock, max_latency, dsps, delays, time_limit, seed,
                max_total_bits, jobs),
            flow: fill!(FlowSettings, self.flow, lower.flow;
                target, dont_use, no_route, seeds, first_seed, sweep, step, rebuilds, check_netlist, timeout, flag, template, threads, clock_buffer, cache,
                no_cache, executor),
            slurm: fill!(SlurmSettings, self.slurm, lower.slurm;
                partition, account, memory, time, licenses, max_in_flight, retries, poll),
            tools: self.tools.over(lower.tools),
        }
    }

    /// Every file and folder, so that those of an experiment file can be taken from its folder.
    pub fn paths_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let templates = self.flow.template.iter_mut().flatten().map(|template| &mut template.path);
        templates.chain(&mut self.flow.cache).chain(&mut self.design.delays)
    }

    /// The same for the library that a target names.
    pub fn move_libraries(&mut self, moved: impl Fn(&Path) -> PathBuf) {
        for target in self.flow.target.iter_mut().flatten() {
            if let Some((family, library)) = target::library_of(target) {
                let whole = moved(Path::new(library));
                let each = library.split(',').map(|path| moved(Path::new(path)).display().to_string());
                let paths = if whole.exists() { whole.display().to_string() } else { Vec::from_iter(each).join(",") };
                *target = format!("{family}:{paths}");
            }
        }
    }

    pub fn programs_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        self.tools.paths.0.values_mut()
    }
}
