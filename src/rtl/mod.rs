//! A design as Verilog-2005 or VHDL-93, and a test bench for it. It prints, and decides nothing.

mod cells;
mod language;
mod module;
mod name;
pub(crate) mod outside;
pub(crate) mod pins;
pub mod ports;
mod product;
mod state;
mod stated;
mod testbench;
mod text;

pub use language::Language;
pub(crate) use module::{Core, HdlModule};
pub(crate) use name::ModuleName;
pub(crate) use stated::Stated;
