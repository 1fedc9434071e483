//! Shift-and-add multipliers for very large constants.
//!
//! A [`Strategy`] builds a [`Graph`] of adders from constants, and [`verilog`] writes it as a
//! registered module. [`verilog_of_part`] gives only some bits of each product. Synthesis, ranking and reports belong to the `shiftadd` command.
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
pub use rtl::{verilog, verilog_of_part};
pub use strategy::Strategy;
