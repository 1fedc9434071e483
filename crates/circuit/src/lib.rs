//! Families as data, graphs of words, and circuits of bits and cycles with their passes and their estimate.
//!
//! A [`Request`] builds a [`Structure`] into a [`netlist::Circuit`].

#![forbid(unsafe_code)]

mod architecture;
mod build;
mod clocked;
mod counts;
mod datapath;
pub mod device;
mod estimate;
pub mod graph;
mod lower;
pub mod netlist;
pub mod passes;
mod request;
#[cfg(test)]
mod tests;

pub use architecture::{check_size, distinct};
pub use build::Structure;
pub use counts::{Counts, bit_adds};
pub use datapath::{BoundedWord, Datapath};
pub use estimate::Estimate;
pub use lower::table::Tables;
pub use request::{Adders, Budget, Clock, Constraints, Objective, Portions, Request, Resources, SECOND, Style};

/// Changes whenever this crate's source does.
pub const SOURCE_DIGEST: &str = env!("SOURCE_DIGEST");
