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
mod trim;
mod words;
mod zeros;

pub use bits::{Bits, Source};
pub use build::{attempt, bit_adds, build, refusal};
pub use estimate::Estimate;
pub use goal::{Clock, Goal, OUTER_REGISTERS};
pub use netlist::{Cell, Circuit, Kind, Sum};
pub use residue::agree_from;
