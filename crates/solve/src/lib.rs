//! A request to circuits, by any of several generators.
//!
//! A [`Strategy`] is a list of them, parsed from text. Each has a folder or a file here.

#![forbid(unsafe_code)]

mod design;
mod digits;
mod dsp;
mod generator;
mod karatsuba;
mod operator;
mod outcome;
mod paper;
mod products;
mod remainders;
mod scalar;
mod search;
mod solution;
mod strategy;
mod sums;
mod tables;

pub use design::{Design, Draft};
pub use generator::{Generator, Survey};
pub use outcome::{Outcome, Steps};
pub use paper::enumerate::{Distribution, Enumeration, SpaceSize};
pub use solution::Solution;
pub use strategy::{Attempt, Candidate, Drafter, Strategy, megahertz};

/// They change whenever the source of a generator does, or that of what it builds on.
pub const SOURCE_DIGESTS: [&str; 3] =
    [shiftadd_spec::SOURCE_DIGEST, shiftadd_circuit::SOURCE_DIGEST, env!("SOURCE_DIGEST")];
