//! Bits and clock cycles: the cells between the inputs' registers and the outputs'.

mod bits;
mod cell;
mod circuit;
#[cfg(test)]
pub(crate) mod claims;
mod cost;
mod delay_lines;
mod evaluate;
mod json;
mod parse;
mod paths;
mod print;
mod soundness;
mod value;

pub use bits::{Bit, Bits, Run, Source};
pub use cell::{Cell, DspProduct, Gate, Kind, Operand, Sum};
pub use circuit::{Cells, Circuit, union};
pub use evaluate::CellValues;
pub use paths::{PathEntry, Paths};
pub use value::{BitField, Label, Value};
