//! The largest functions that are accepted.

use crate::error::{Error, Result};

pub const MAX_BITS: u64 = 65_536;
pub const MAX_CONSTANTS: usize = 10_000;

pub const MAX_ENTRIES: usize = 65_536;
/// The most taps, and the most rows or columns.
pub const MAX_INPUTS: usize = 2048;

pub const MAX_LAZY: u32 = 1 << 30;

pub fn too_long() -> Error {
    Error::invalid(format!("a constant is longer than the limit of {MAX_BITS} bits"))
}

pub fn check_count(count: usize) -> Result<()> {
    match count {
        0 => Err(Error::invalid("there are no constants")),
        1..=MAX_CONSTANTS => Ok(()),
        _ => Err(Error::invalid(format!("an instance has more than the limit of {MAX_CONSTANTS} constants"))),
    }
}
