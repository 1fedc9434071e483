//! The largest inputs that are accepted.

use num_bigint::BigInt;
pub use shiftadd_spec::limits::{MAX_BITS, MAX_CONSTANTS, MAX_ENTRIES, check_count, too_long};

use shiftadd_spec::{Error, Result};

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
