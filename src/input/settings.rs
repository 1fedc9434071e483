//! What users can set. Each flag is also a key of the same name in an experiment file.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde::{Deserialize, Serialize};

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
    /// Bits of the input [default: 16]
    #[arg(long, value_name = "N")]
    pub input_width: Option<u32>,
    /// The input is two's complement
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    pub signed: Option<bool>,
    /// Read real coefficients, and round them to N bits after the point
    #[arg(long, value_name = "N")]
    pub fraction_bits: Option<u32>,
    /// Add a register after every N levels of adders; 0 for none
    #[arg(long, value_name = "N")]
    pub pipeline: Option<u32>,
    /// Solve each design for this long, instead of for a fixed amount of work
    #[arg(long, value_name = "SECONDS")]
    pub time_limit: Option<f64>,
    /// Seed of the search [default: 0]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Solvers or tools at a time [default: all cores]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<usize>,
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
    /// ecp5, ice40, xilinx or vivado, with an optional :PART (repeats) [default: ecp5]
    #[arg(long, value_name = "NAME")]
    pub target: Option<Vec<String>>,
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
    /// The longest that one tool may run [default: 3600]
    #[arg(long, value_name = "SECONDS")]
    pub timeout: Option<f64>,
}

#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[command(next_help_heading = "Tools")]
pub struct ToolSettings {
    /// The Yosys to use
    #[arg(long, value_name = "PATH", env = "SHIFTADD_YOSYS", global = true)]
    pub yosys: Option<PathBuf>,
    /// The nextpnr-ecp5 to use
    #[arg(long, value_name = "PATH", env = "SHIFTADD_NEXTPNR_ECP5", global = true)]
    pub nextpnr_ecp5: Option<PathBuf>,
    /// The Icarus Verilog to use
    #[arg(long, value_name = "PATH", env = "SHIFTADD_IVERILOG", global = true)]
    pub iverilog: Option<PathBuf>,
    /// Never install a missing tool
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    pub no_install: Option<bool>,
}

#[derive(Debug, Clone, Default)]
pub struct Settings {
    pub design: DesignSettings,
    pub flow: FlowSettings,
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
    pub fn over(self, lower: Self) -> Self {
        Self {
            design: fill!(DesignSettings, self.design, lower.design;
                strategy, instance, input_width, signed, fraction_bits, pipeline, time_limit, seed, jobs),
            flow: fill!(FlowSettings, self.flow, lower.flow; target, seeds, first_seed, sweep, step, timeout),
            tools: fill!(ToolSettings, self.tools, lower.tools; yosys, nextpnr_ecp5, iverilog, no_install),
        }
    }

    /// Every path, so that those of an experiment file can be taken from its folder.
    pub fn paths_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let tools = &mut self.tools;
        [&mut tools.yosys, &mut tools.nextpnr_ecp5, &mut tools.iverilog].into_iter().flatten()
    }
}
