//! Exact operations on integers, which never allocate far beyond the limit of a constant.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::error::{Error, Result};
use crate::input::limits::{MAX_BITS, too_long};

/// On the way to a constant, as in `2**65536 - 1`.
const LONGEST_STEP: u64 = 2 * MAX_BITS;

pub fn apply(left: BigInt, operator: &str, right: BigInt) -> Result<BigInt> {
    let count = |bits_each: u64| {
        if right.is_negative() {
            return Err(Error::invalid("a negative exponent gives no integer; write the coefficient with a point"));
        }
        let count = right.to_u32().filter(|&count| u64::from(count) * bits_each <= LONGEST_STEP);
        count.ok_or_else(too_long)
    };
    let value = match operator {
        "+" => left + right,
        "-" => left - right,
        "*" => left * right,
        "<<" => left << count(1)?,
        "**" | "^" => left.pow(count(left.bits().saturating_sub(1))?),
        _ if right.is_zero() => return Err(Error::invalid("a division by zero")),
        "//" => left.div_floor(&right),
        _ if left.is_multiple_of(&right) => left / right,
        _ => return Err(Error::invalid("a division leaves a remainder; write the value that you mean")),
    };
    if value.bits() > LONGEST_STEP { Err(too_long()) } else { Ok(value) }
}
