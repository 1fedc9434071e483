//! Exact operations on integers, which never allocate far beyond the limit of a constant.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::item::Item;
use crate::input::limits::{MAX_BITS, too_long};
use crate::input::number::Notation;
use shiftadd_spec::{Error, Result};

/// On the way to a constant, as in `2**65536 - 1`.
const LONGEST_STEP: u64 = 2 * MAX_BITS;

/// The exponent's bits times the square of the modulus's, which is about a second of work.
const MOST_POWER_WORK: u64 = 1 << 39;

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
        ">>" => left >> count(1)?,
        "|" => left | right,
        "&" => left & right,
        "**" | "^" => left.pow(count(left.bits().saturating_sub(1))?),
        _ if right.is_zero() => return Err(Error::invalid("a division by zero")),
        "%" => left.mod_floor(&right),
        "//" => left.div_floor(&right),
        _ if left.is_multiple_of(&right) => left / right,
        _ => return Err(Error::invalid("a division leaves a remainder; write the value that you mean")),
    };
    if value.bits() > LONGEST_STEP { Err(too_long()) } else { Ok(value) }
}

/// Python's `pow(base, exponent, modulus)`.
pub fn modular_power(base: &BigInt, exponent: &BigInt, modulus: &BigInt) -> Result<BigInt> {
    if !modulus.is_positive() {
        return Err(Error::invalid("the modulus of `pow` must be positive"));
    }
    if exponent.bits().saturating_mul(modulus.bits().pow(2)) > MOST_POWER_WORK {
        return Err(Error::invalid("this modular power is too large to work out; write out the result"));
    }
    let base = match exponent.is_negative() {
        true => base
            .modinv(modulus)
            .ok_or_else(|| Error::invalid("the base has no inverse, since it shares a factor with the modulus"))?,
        false => base.clone(),
    };
    Ok(base.modpow(&exponent.abs(), modulus))
}

pub fn joined_strings(left: &Item, right: &Item) -> Result<Item> {
    let text = format!("{}{}", left.text, right.text);
    if text.len() as u64 > 2 * LONGEST_STEP { Err(too_long()) } else { Ok(Item { text, ..left.clone() }) }
}

/// VHDL's `&`.
pub fn joined_bits(left: &Item, right: &Item) -> Result<Item> {
    let digits = |item: &Item| {
        let integer = Item { shape: None, ..item.clone() }.integer(Notation::default())?;
        let (value, bits) = integer
            .and_then(|it| it.value.to_biguint().zip(it.written_bits))
            .ok_or_else(|| Error::invalid("only strings of bits are joined by `&`; write out the result"))?;
        let digits = value.to_str_radix(2);
        Ok("0".repeat((bits as usize).saturating_sub(digits.len())) + &digits)
    };
    Ok(Item::written(format!("b\"{}{}\"", digits(left)?, digits(right)?), left.line))
}
