//! What an adder and a register cost on each family, in area and in delay.

mod delays;
mod family;
pub mod fit;
mod model;
mod parts;

pub use delays::{Bulk, Delays};
pub use family::{CellKinds, Family, Flow, Nextpnr, Wrapper};
pub use model::{Device, DspBlock, ShiftRegisters};
pub use parts::DevicePart;
