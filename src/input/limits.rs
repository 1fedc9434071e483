//! The largest inputs that are accepted.

use num_bigint::BigInt;

use crate::error::{Error, Result};

pub const MAX_BITS: u64 = 65_536;
pub const MAX_CONSTANTS: usize = 10_000;
pub const MAX_FILE_BYTES: u64 = 64 << 20;

/// An instance of this size is built in 2 GB.
pub const DEFAULT_MAX_TOTAL_BITS: u64 = 3_000_000;

/// A long constant counts for more than its bits, since each of its adders holds a value about as long as itself.
pub fn check_total_bits(constants: &[BigInt], most: u64) -> Result<()> {
    let total: u64 = constants.iter().map(|constant| constant.bits() + constant.bits().pow(2) / 2048).sum();
    if total <= most {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "the constants count as {total} bits in total, and the limit is {most}; one of n bits counts as n + n*n/2048. \
         Split the instance, or raise --max-total-bits if you have about 0.6 GB for each million"
    )))
}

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

pub fn check_constants(constants: &[BigInt]) -> Result<()> {
    check_count(constants.len())?;
    if constants.iter().any(|constant| constant.bits() > MAX_BITS) { Err(too_long()) } else { Ok(()) }
}
