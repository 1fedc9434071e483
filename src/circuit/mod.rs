//! Bits and clock cycles: a graph lowered to carry chains and registers, and its estimate.
//!
//! Each pass has a file, and takes a circuit and gives one. `build` has their order.

mod architecture;
mod bias;
mod bits;
mod build;
mod carries;
mod carry_save;
mod estimate;
mod goal;
mod heap;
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
mod table;
#[cfg(test)]
mod tests;
mod trim;
mod words;
mod zeros;

pub use bits::{Bits, Source};
pub use build::{Counts, bit_adds};
pub use estimate::Estimate;
pub use goal::{Adders, Brief, Clock, Goal, OUTER_REGISTERS, Style};
pub use netlist::{Cell, Circuit, Gate, Kind, Label, Sum};
pub use residue::agree_from;
