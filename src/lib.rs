//! Shift-and-add multipliers for very large constants.
//!
//! A [`Multiplier`] gives one module for a clock and a target, as `shiftadd emit` does. Synthesis, ranking and reports belong
//! to the `shiftadd` command. With `default-features = false` that is left out, and polars with it.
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
// Without the command, much of `input`, `flow` and `runner` has no caller.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// What every layer may use.
mod files;
mod template;

// The layers. Each imports only from those before it.
mod input;

mod rtl;

mod tools;

mod flow;

mod runner;

mod library;

#[cfg(feature = "cli")]
mod report;

#[cfg(feature = "cli")]
mod cli;

#[cfg(any(all(test, feature = "cli"), feature = "fuzz"))]
#[doc(hidden)]
pub mod fuzz;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
pub use library::{Module, Multiplier, Port, verilog};
pub use num_bigint::BigInt;
pub use rtl::Language;
pub use shiftadd_circuit::graph::Graph;
pub use shiftadd_prove::Proof;
pub use shiftadd_solve::Strategy;
pub use shiftadd_spec::{Error, InputFormat, OutputFormat, Overflow, Reset, Result, Rounding};
