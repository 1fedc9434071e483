//! Finding, installing and probing programs, and a run of one as a job.

mod install;
pub mod job;
pub mod log;
mod probe;
mod program;
mod toolbox;
pub mod yosys;

pub use crate::input::programs::Program;
pub use program::Tool;
pub use toolbox::Toolbox;
