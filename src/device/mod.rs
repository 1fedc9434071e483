//! What an adder and a register cost on each family, in area and in delay.

pub mod span;
pub mod target;
