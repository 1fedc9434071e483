//! One number as people write it, read exactly and never through a float.

use std::sync::LazyLock;

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};
use regex::Regex;

use super::limits::{MAX_BITS, too_long};
use crate::error::{Error, Result, excerpt};

pub const MINUS_SIGNS: [char; 5] = ['-', '\u{2212}', '\u{2013}', '\u{2010}', '\u{2011}'];
/// More decimal places than any accepted number of fraction bits can tell apart.
const MAX_PLACES: u64 = 2 * MAX_BITS;

static VERILOG: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"^([0-9]*)'(s?)([bodh])([0-9a-f]+)$").expect("valid"));
static REAL: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"^([0-9]*)(?:\.([0-9]*))?(?:e([+-]?[0-9]+))?$").expect("valid"));

/// A constant, and by how many units of its last place it was rounded.
#[derive(Debug, Clone, PartialEq)]
pub struct Number {
    pub value: BigInt,
    pub rounding: f64,
}

/// How the numbers of one source are written.
#[derive(Debug, Clone, Copy)]
pub struct Notation {
    /// With these, every number is a real coefficient and is scaled by 2^fraction_bits.
    pub fraction_bits: Option<u32>,
    /// The radix of digits without a prefix.
    pub radix: u32,
}

impl Notation {
    pub fn decimal(fraction_bits: Option<u32>) -> Self {
        Self { fraction_bits, radix: 10 }
    }

    pub fn parse(self, token: &str) -> Result<Number> {
        let unsigned = token.strip_prefix(MINUS_SIGNS);
        let body = unsigned.or(token.strip_prefix('+')).unwrap_or(token);
        if body.len() as u64 > 2 * MAX_PLACES {
            return Err(too_long());
        }
        let body = if body.starts_with('_') { body.into() } else { body.replace('_', "") };
        let body = body.replace(MINUS_SIGNS, "-").to_ascii_lowercase();
        let Number { value, rounding } = match self.integer(&body, token)? {
            Some(integer) => Number { value: integer << self.fraction_bits.unwrap_or(0), rounding: 0.0 },
            None => self.real(&body, token)?,
        };
        if value.bits() > MAX_BITS {
            return Err(too_long());
        }
        Ok(Number { value: if unsigned.is_some() { -value } else { value }, rounding })
    }

    fn integer(self, body: &str, token: &str) -> Result<Option<BigInt>> {
        if body.contains('\'') {
            return verilog(body, token).map(Some);
        }
        match body.split_at_checked(2) {
            Some(("0x", rest)) => digits(rest, 16),
            Some(("0b", rest)) if self.radix != 16 => digits(rest, 2),
            Some(("0o", rest)) => digits(rest, 8),
            _ => digits(body, self.radix),
        }
    }

    fn real(self, body: &str, token: &str) -> Result<Number> {
        let complain = |cause: &str| Error::invalid(format!("{} {cause}", excerpt(token)));
        let parts = REAL.captures(body).filter(|_| self.radix == 10).ok_or_else(|| malformed(token))?;
        let fraction = parts.get(2).map_or("", |part| part.as_str());
        let mantissa: BigInt = format!("{}{fraction}", &parts[1]).parse().map_err(|_| malformed(token))?;
        let exponent = parts.get(3).map(|part| part.as_str().parse::<i32>()).transpose();
        let exponent = exponent.map_err(|_| complain("has an exponent that is out of range"))?;
        let power = i64::from(exponent.unwrap_or(0)) - fraction.len() as i64;
        if power > 0 && !fraction.is_empty() || self.fraction_bits.is_none() && exponent.is_some_and(|e| e > 0) {
            return Err(complain(
                "is in scientific notation, in which a spreadsheet may have dropped digits; write every digit",
            ));
        }
        let Some(fraction_bits) = self.fraction_bits else {
            // `12.0` is an integer, but `12.000` may be thousands, and a long one a rounded float.
            let whole = exponent.is_none() && matches!(fraction, "" | "0" | "00") && parts[1].len() <= 15;
            let value = mantissa / 10u32.pow(fraction.len().min(2) as u32);
            return whole.then_some(Number { value, rounding: 0.0 }).ok_or_else(|| {
                complain("is not an integer; give --fraction-bits N for real coefficients, or remove any thousands separator")
            });
        };
        if power.unsigned_abs() > MAX_PLACES {
            return Err(complain("has an exponent that is out of range"));
        }
        let ten_to = |power: i64| BigInt::from(10).pow(power.max(0) as u32);
        Ok(rounded((mantissa * ten_to(power)) << fraction_bits, &ten_to(-power)))
    }
}

/// The quotient to the nearest integer, halves away from zero.
fn rounded(numerator: BigInt, denominator: &BigInt) -> Number {
    let value: BigInt = (&numerator * 2 + denominator) / (denominator * 2);
    let missed = (numerator - &value * denominator).abs();
    let rounding = ((missed << 52u8) / denominator).to_f64().unwrap_or(0.0) / (1u64 << 52) as f64;
    Number { value, rounding }
}

fn digits(text: &str, radix: u32) -> Result<Option<BigInt>> {
    if text.is_empty() || !text.chars().all(|digit| digit.is_digit(radix)) {
        return Ok(None);
    }
    let significant = text.trim_start_matches('0');
    if significant.len().saturating_sub(1) as u64 * u64::from(radix.ilog2()) > MAX_BITS {
        return Err(too_long());
    }
    Ok(Some(BigInt::parse_bytes(significant.as_bytes(), radix).unwrap_or_else(BigInt::zero)))
}

fn verilog(body: &str, token: &str) -> Result<BigInt> {
    let parts = VERILOG.captures(body).ok_or_else(|| malformed(token))?;
    let radix = match &parts[3] {
        "b" => 2,
        "o" => 8,
        "d" => 10,
        _ => 16,
    };
    let value = digits(&parts[4], radix)?.ok_or_else(|| malformed(token))?;
    if parts[1].is_empty() {
        return Ok(value);
    }
    let size = parts[1].parse().ok().filter(|&size| size <= MAX_BITS + 1).ok_or_else(too_long)?;
    if size == 0 || value.bits() > size {
        return Err(Error::invalid(format!("{} does not fit in its {size} bits", excerpt(token))));
    }
    Ok(if parts[2].is_empty() { value } else { twos_complement(value, size) })
}

/// What the bits of `value` mean in a signed word of `size` bits.
pub fn twos_complement(value: BigInt, size: u64) -> BigInt {
    if value.is_positive() && value.bits() == size { value - (BigInt::one() << size) } else { value }
}

fn malformed(token: &str) -> Error {
    let grouped = token.chars().all(|c| c.is_ascii_digit() || ".'\u{2019}+-".contains(c))
        && token.split(['.', '\'', '\u{2019}']).skip(1).map(str::len).collect::<Vec<_>>().starts_with(&[3]);
    let cause = if grouped {
        "has thousands separators; remove them, or use `_`"
    } else {
        "is not a number (decimal, 0x, 0b or a Verilog literal)"
    };
    Error::invalid(format!("{} {cause}", excerpt(token)))
}
