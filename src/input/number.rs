//! One number as people write it, read exactly and never through a float.

use std::sync::LazyLock;

use num_bigint::BigInt;
use num_integer::Integer as _;
use num_traits::{One, Signed, ToPrimitive, Zero};
use regex::Regex;

use super::limits::{MAX_BITS, MAX_CONSTANTS, MAX_ENTRIES, check_count, too_long};
use super::text::pattern;
use shiftadd_spec::{Error, Result, excerpt};

pub const MINUS_SIGNS: [char; 5] = ['-', '\u{2212}', '\u{2013}', '\u{2010}', '\u{2011}'];
/// More decimal places than any accepted number of fraction bits can tell apart.
const MAX_PLACES: u64 = 2 * MAX_BITS;
/// A float holds every integer of this many bits, so one that it printed has lost no digit.
const FLOAT_BITS: u64 = 53;

static VERILOG: LazyLock<Regex> = LazyLock::new(|| pattern(r"^([0-9]*)'(s?)([bodh])([0-9a-f]+)$"));
static BIT_STRING: LazyLock<Regex> = LazyLock::new(|| pattern(r#"^([0-9]*)u?(s?)([bodx])"([0-9a-f]+)"$"#));
static BASED: LazyLock<Regex> = LazyLock::new(|| pattern(r"^(2|8|10|16)#([0-9a-f]+)#$"));
static REAL: LazyLock<Regex> = LazyLock::new(|| pattern(r"^([0-9]*)(?:\.([0-9]*))?(?:e([+-]?[0-9]+))?$"));

/// A constant, and by how many units of its last place it was rounded.
#[derive(Debug, Clone, PartialEq)]
pub struct Number {
    pub value: BigInt,
    pub rounding: f64,
    /// Whether a row of a matrix would begin with it.
    pub starts_row: bool,
}

impl Number {
    pub fn exact(value: BigInt) -> Self {
        Self { value, rounding: 0.0, starts_row: false }
    }
}

#[derive(Debug, Clone)]
pub struct Integer {
    pub value: BigInt,
    /// The bits that its digits or its size stand for, if it is a pattern of bits.
    pub written_bits: Option<u64>,
}

/// How the numbers of one source are written.
#[derive(Debug, Clone, Copy, Default)]
pub struct Notation {
    /// With these, every decimal number is a real coefficient and is scaled by 2^fraction_bits.
    pub fraction_bits: Option<u32>,
    /// That of digits without a prefix, where the user or the file states it.
    pub radix: Option<u32>,
    /// The words are two's complement, and this wide.
    pub word_bits: Option<u32>,
    /// The words are one number.
    pub join: bool,
    /// Its least significant word comes first.
    pub least_first: bool,
    /// The numbers stand in rows, which must all be as long.
    pub matrix: bool,
}

/// Whether a number has a minus sign, and what follows its sign in a plain spelling.
fn unsigned(token: &str) -> Result<(bool, String)> {
    let negated = token.strip_prefix(MINUS_SIGNS);
    let body = negated.or(token.strip_prefix('+')).unwrap_or(token);
    if body.len() as u64 > 2 * MAX_PLACES {
        return Err(too_long());
    }
    let body = if body.starts_with('_') { body.into() } else { body.replace('_', "") };
    Ok((negated.is_some(), body.replace(MINUS_SIGNS, "-").to_ascii_lowercase()))
}

impl Notation {
    pub fn checked(self) -> Result<Self> {
        let cause = if self.fraction_bits.is_some_and(|bits| u64::from(bits) > MAX_BITS) {
            format!("fraction-bits is above the limit of {MAX_BITS}")
        } else if ![2, 8, 10, 16].contains(&self.radix()) {
            format!("radix must be 2, 8, 10 or 16, not {}", self.radix())
        } else if self.word_bits.is_some_and(|bits| !(1..=MAX_BITS + 1).contains(&bits.into())) {
            format!("word-bits must be 1 to {}", MAX_BITS + 1)
        } else if self.matrix && self.join {
            "join makes one number of all words, so it does not go with matrix".into()
        } else {
            return Ok(self);
        };
        Err(Error::invalid(cause))
    }

    pub fn most_numbers(self) -> usize {
        if self.matrix { MAX_ENTRIES } else { MAX_CONSTANTS }
    }

    pub fn check_count(self, count: usize) -> Result<()> {
        match self.matrix {
            true if count > MAX_ENTRIES => {
                Err(Error::invalid(format!("a matrix has more than the limit of {MAX_ENTRIES} entries")))
            }
            true => check_count(count.min(1)),
            false => check_count(count),
        }
    }

    pub fn radix(self) -> u32 {
        self.radix.unwrap_or(10)
    }

    /// `None` for what is not written as an integer. It is not scaled.
    pub fn integer(self, token: &str) -> Result<Option<Integer>> {
        let (is_negative, body) = unsigned(token)?;
        let integer = match body.split_at_checked(2) {
            _ if body.contains(['\'', '"']) => Some(sized(&body, token)?),
            _ if body.contains('#') => {
                let parts = BASED.captures(&body).ok_or_else(|| malformed(token))?;
                digits(&parts[2], parts[1].parse().unwrap_or(10))?
            }
            Some(("0x", rest)) => digits(rest, 16)?,
            Some(("0b", rest)) if self.radix() != 16 => digits(rest, 2)?,
            Some(("0o", rest)) => digits(rest, 8)?,
            _ => digits(&body, self.radix())?,
        };
        Ok(integer.map(|it| if is_negative { Integer { value: -it.value, written_bits: None } } else { it }))
    }

    /// Scaled and rounded.
    pub fn real(self, token: &str) -> Result<Number> {
        let (is_negative, body) = unsigned(token)?;
        let number = self.magnitude(&body, token)?;
        Ok(if is_negative { Number { value: -number.value, ..number } } else { number })
    }

    fn magnitude(self, body: &str, token: &str) -> Result<Number> {
        let complain = |cause: &str| Error::invalid(format!("{} {cause}", excerpt(token)));
        let parts = REAL.captures(body).filter(|_| self.radix() == 10).ok_or_else(|| malformed(token))?;
        let fraction = parts.get(2).map_or("", |part| part.as_str());
        let mantissa: BigInt = format!("{}{fraction}", &parts[1]).parse().map_err(|_| malformed(token))?;
        let exponent = parts.get(3).map(|part| part.as_str().parse::<i32>()).transpose();
        let exponent = exponent.map_err(|_| complain("has an exponent that is out of range"))?;
        let power = i64::from(exponent.unwrap_or(0)) - fraction.len() as i64;
        let dropped = "is in scientific notation, in which a spreadsheet may have dropped digits; write every digit";
        if power > 0 && !fraction.is_empty() {
            return Err(complain(dropped));
        }
        if power.unsigned_abs() > MAX_PLACES {
            return Err(complain("has an exponent that is out of range"));
        }
        let ten_to = |power: i64| BigInt::from(10).pow(power.max(0) as u32);
        if let Some(fraction_bits) = self.fraction_bits {
            return Ok(rounded((mantissa * ten_to(power)) << fraction_bits, &ten_to(-power)));
        }
        let (value, rest) = mantissa.div_rem(&ten_to(-power));
        let is_scaled_up = exponent.is_some_and(|exponent| exponent > 0);
        if is_scaled_up && (power >= 0 || value.bits() > FLOAT_BITS) {
            return Err(complain(dropped));
        }
        // `12.0` is an integer, but `12.000` may be thousands, and a long one a rounded float.
        let is_whole = rest.is_zero() && value.bits() <= FLOAT_BITS && (exponent.is_some() || fraction.len() != 3);
        is_whole.then_some(Number::exact(value)).ok_or_else(|| {
            complain(
                "is not an integer; give --fraction-bits N for real coefficients, or remove any thousands separator",
            )
        })
    }
}

/// The quotient to the nearest integer, halves away from zero.
fn rounded(numerator: BigInt, denominator: &BigInt) -> Number {
    let value: BigInt = (&numerator * 2 + denominator) / (denominator * 2);
    let missed = (numerator - &value * denominator).abs();
    let rounding = ((missed << 52u8) / denominator).to_f64().unwrap_or(0.0) / (1u64 << 52) as f64;
    Number { rounding, ..Number::exact(value) }
}

fn digits(text: &str, radix: u32) -> Result<Option<Integer>> {
    if text.is_empty() || !text.chars().all(|digit| digit.is_digit(radix)) {
        return Ok(None);
    }
    let significant = text.trim_start_matches('0');
    if significant.len().saturating_sub(1) as u64 * u64::from(radix.ilog2()) > MAX_BITS {
        return Err(too_long());
    }
    let value = BigInt::parse_bytes(significant.as_bytes(), radix).unwrap_or_else(BigInt::zero);
    Ok(Some(Integer { value, written_bits: (radix != 10).then_some(text.len() as u64 * u64::from(radix.ilog2())) }))
}

/// A literal of Verilog, or a bit string of VHDL.
fn sized(body: &str, token: &str) -> Result<Integer> {
    let parts = VERILOG.captures(body).or_else(|| BIT_STRING.captures(body)).ok_or_else(|| malformed(token))?;
    let radix = match &parts[3] {
        "b" => 2,
        "o" => 8,
        "d" => 10,
        _ => 16,
    };
    let Integer { mut value, written_bits } = digits(&parts[4], radix)?.ok_or_else(|| malformed(token))?;
    if let Some(bits) = written_bits.filter(|_| body.contains('"') && !parts[2].is_empty()) {
        // VHDL extends the sign of the digits, where Verilog fills with zeros.
        value = twos_complement(value, bits);
    }
    if parts[1].is_empty() {
        return Ok(Integer { value, written_bits });
    }
    let size = parts[1].parse().ok().filter(|&size| size <= MAX_BITS + 1).ok_or_else(too_long)?;
    if size == 0 || value.bits() > size {
        return Err(Error::invalid(format!("{} does not fit in its {size} bits", excerpt(token))));
    }
    Ok(Integer {
        value: if parts[2].is_empty() { value } else { twos_complement(value, size) },
        written_bits: Some(size),
    })
}

/// What the bits of `value` mean in a signed word of `size` bits.
pub fn twos_complement(value: BigInt, size: u64) -> BigInt {
    if value.is_positive() && value.bits() == size { value - (BigInt::one() << size) } else { value }
}

pub fn malformed(token: &str) -> Error {
    let grouped = token.chars().all(|c| c.is_ascii_digit() || ".'\u{2019}+-".contains(c))
        && token.split(['.', '\'', '\u{2019}']).skip(1).map(str::len).collect::<Vec<_>>().starts_with(&[3]);
    let cause = if grouped {
        "has thousands separators; remove them, or use `_`"
    } else {
        "is not a number (decimal, 0x, 0b, or a literal of Verilog or VHDL); remove it, or make it a comment"
    };
    Error::invalid(format!("{} {cause}", excerpt(token)))
}
