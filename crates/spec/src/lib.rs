//! What a module must compute: its inputs, a function of them, the error that is allowed, and its ports.
//!
//! The generators and the prover share this crate and no other, so the error and the request to stop are here too.

#![forbid(unsafe_code)]

mod cancel;
mod error;
mod form;
mod input;
mod interface;
mod interval;
mod job;
pub mod limits;
mod operation;
mod output;
mod spec;

pub use cancel::Cancel;
pub use error::{Error, ErrorKind, Result, excerpt, unknown};
pub use form::Form;
pub use input::InputFormat;
pub use interface::{Interface, Reset};
pub use interval::Interval;
pub use job::JobKind;
pub use operation::Operation;
pub use output::{OutputFormat, Overflow, PortShape, Rounding};
pub use spec::Spec;

/// Changes whenever this crate's source does.
pub const SOURCE_DIGEST: &str = env!("SOURCE_DIGEST");
