//! What an adder and a register cost on each family, in area and in delay.

mod delays;
pub mod fit;
pub mod liberty;
mod model;
pub mod span;
pub mod target;

pub use delays::{Bulk, Delays};
pub use model::Device;
