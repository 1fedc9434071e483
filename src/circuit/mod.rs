//! Bits and clock cycles: a graph lowered to carry chains and registers, and its estimate.
//!
//! Each pass has a file, and takes a circuit and gives one. `build` has their order.

mod bits;
mod build;
mod carries;
mod estimate;
mod goal;
mod json;
mod levels;
mod lower;
mod netlist;
mod paths;
mod preflow;
mod program;
mod prune;
mod registers;
mod residue;
mod restart;
mod schedule;
mod signs;
mod slices;
#[cfg(test)]
mod tests;
mod zeros;

pub use bits::{Bits, Source};
pub use build::{attempt, build, plain, refusal};
pub use estimate::Estimate;
pub use goal::{Clock, Goal};
pub use netlist::{BASE_LATENCY, Cell, Circuit, Kind, Sum};
