//! Bits and clock cycles: the cells between the inputs' registers and the outputs'.

mod bits;
mod cell;
mod circuit;
mod cost;
mod delay_lines;
#[cfg(test)]
pub(crate) mod evaluate;
mod json;
mod parse;
mod paths;
mod print;
mod soundness;
mod value;

pub use bits::{Bit, Bits, Run, Source};
pub use cell::{Cell, Gate, Kind, Operand, Sum};
pub use circuit::{Cells, Circuit, union};
pub use paths::{PathEntry, Paths};
pub use value::{BitField, Label, Value};
