//! Verilog to measurements: one back end per tool, the scraping of its reports, and the sweep.

mod aiger;
pub mod custom;
pub mod job;
mod nextpnr;
pub mod scrape;
pub mod sweep;
pub mod target;
pub mod tools;
pub mod verify;
pub mod vivado;
mod xilinx;
mod yosys;

use job::{Attempted, Input, Workspace};
use scrape::Figures;
use sweep::{Picoseconds, Response};

/// What a back end needs to know about a design.
#[derive(Debug, Clone)]
pub struct Design {
    pub verilog: String,
    pub allows_dsp: bool,
    pub input_width: u32,
    pub output_widths: Vec<u64>,
}

/// The work that all clock targets and seeds of a design share.
#[derive(Debug, Clone)]
pub struct Synthesised {
    /// Empty where the area depends on the clock target.
    pub area: Figures,
    /// The files that place and route reads.
    pub files: Vec<Input>,
}

/// A tool chain for one part.
pub trait Backend: Sync {
    fn synthesise(&self, workspace: &Workspace, design: &Design) -> Attempted<Synthesised>;

    /// `None` for a back end that measures area alone.
    fn router(&self) -> Option<&dyn Router>;

    fn tools(&self) -> Vec<&tools::Tool>;
}

/// One place-and-route run.
#[derive(Debug, Clone)]
pub struct Routed {
    /// It has no fmax where no path runs between two registers.
    pub figures: Figures,
    pub seconds: Option<f64>,
    pub cached: bool,
}

pub trait Router: Sync {
    fn response(&self) -> Response;

    fn has_seeds(&self) -> bool;

    fn route(&self, workspace: &Workspace, design: &Synthesised, period: Picoseconds, seed: u32) -> Attempted<Routed>;
}
