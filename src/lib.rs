//! Shift-and-add multipliers for very large constants.
//!
//! A [`Multiplier`] gives one module for a clock and a target, as `shiftadd emit` does. Proof, synthesis, ranking and
//! reports belong to the `shiftadd` command.
//!
//! To work with the adders themselves, let a [`Strategy`] build a [`Graph`], which [`verilog`] writes as a registered module:
//!
//! ```
//! use shiftadd::{BigInt, InputFormat, Strategy};
//!
//! let constants = [BigInt::from(11), BigInt::from(93)];
//! let input = InputFormat::unsigned(16)?;
//! let graph = "mcm".parse::<Strategy>()?.build(&constants, input)?;
//! assert_eq!(graph.adders(), 3);
//!
//! let text = shiftadd::verilog(&graph, input, "taps")?;
//! assert!(text.contains("module taps"));
//! # Ok::<(), shiftadd::Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

// What every layer may use.
mod error;
mod files;
mod interrupt;
mod template;

// The layers. Each imports only from those before it.
mod graph;

mod device;

mod circuit;

mod input;

mod strategy;

mod rtl;

mod tools;

mod check;

mod flow;

mod runner;

mod report;

mod cli;

#[cfg(any(test, feature = "fuzz"))]
#[doc(hidden)]
pub mod fuzz;

#[doc(hidden)]
pub use cli::main;
pub use error::{Error, Result};
pub use graph::{Graph, InputFormat, OutputFormat, Rounding};
pub use num_bigint::BigInt;
pub use rtl::{Language, verilog};
pub use runner::library::{Module, Multiplier};
pub use strategy::Strategy;
