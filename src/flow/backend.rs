//! What every tool chain offers.

use super::figures::Figures;
use super::sweep::{Picoseconds, Response};
use crate::flow::verify::Mapped;
use crate::input::hdl::Verilog;
use crate::tools::Tool;
use crate::tools::job::{Attempted, Input, Workspace};
use crate::tools::yosys::Traits;
use shiftadd_spec::Spec;

/// What a design is made of, as far as synthesis cares.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Makeup {
    Chains,
    /// Gates or tables too.
    ChainsAndLogic,
    /// Tables of which one reads another, and perhaps all else.
    ChainedTables,
    /// A product or a user's module.
    Unknown,
}

/// What a back end needs to know about a design.
#[derive(Debug, Clone)]
pub struct DesignSource {
    pub verilog: Verilog,
    pub allows_dsp: bool,
    pub makeup: Makeup,
    pub spec: Spec,
}

impl DesignSource {
    pub fn traits(&self, has_dsps: bool) -> Traits {
        const WIDEST_UNSTALLED: u32 = 64;
        Traits {
            dsp: self.allows_dsp && has_dsps,
            is_chains: self.makeup == Makeup::Chains,
            is_wide: self.makeup == Makeup::Chains
                && self.spec.inputs.iter().any(|input| input.bits() > WIDEST_UNSTALLED),
            needs_old_writer: matches!(self.makeup, Makeup::ChainsAndLogic | Makeup::ChainedTables),
            has_chained_tables: self.makeup == Makeup::ChainedTables,
        }
    }
}

/// The work that all clock targets and seeds of a design share.
#[derive(Debug, Clone)]
pub struct Synthesised {
    /// Empty where the area depends on the clock target.
    pub area: Figures,
    /// The files that place and route reads.
    pub files: Vec<Input>,
    /// `None` where the tool leaves no netlist that Yosys reads.
    pub mapped: Option<Mapped>,
}

/// A tool chain for one part.
pub trait Backend: Sync {
    fn synthesise(&self, workspace: &Workspace, design: &DesignSource) -> Attempted<Synthesised>;

    /// `None` for a back end that measures area alone.
    fn router(&self) -> Option<&dyn Router>;

    fn tools(&self) -> Vec<&Tool>;
}

/// One place-and-route run.
#[derive(Debug, Clone)]
pub struct Routed {
    /// It has no fmax where no path runs between two registers.
    pub figures: Figures,
    /// Why it has none, where that is the tool's doing.
    pub untimed: Option<String>,
    pub seconds: Option<f64>,
    pub cached: bool,
}

pub trait Router: Sync {
    fn response(&self) -> Response;

    fn has_seeds(&self) -> bool;

    fn route(&self, workspace: &Workspace, design: &Synthesised, period: Picoseconds, seed: u32) -> Attempted<Routed>;
}
