//! One value of a list as it was written, and the type that its source gave it.

use std::sync::LazyLock;

use num_bigint::BigInt;
use num_traits::{One, Signed};
use regex::Regex;

use crate::error::{Error, Result, excerpt};
use crate::input::number::{Integer, Notation, twos_complement};
use crate::input::text::pattern;

static SIZED_TYPE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)\A(?:(uint|u)|s?int|i|s|fract)(8|16|24|32|64|128)(?:_t)?\z|\Aq(7|15|31|63)_t\z"));

/// What parts a value from the one before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lead {
    Space,
    Line,
    /// A comma between two digits or signs, without a space.
    TightComma,
    Punctuation,
}

/// An integer type.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Shape {
    pub signed: bool,
    pub bits: Option<u64>,
}

impl Shape {
    /// As in `int16_t`, `np.uint8`, `i32` or `q15_t`.
    pub fn named(name: &str) -> Option<Self> {
        let parts = SIZED_TYPE.captures(name.rsplit('.').next()?)?;
        let bits = |place| parts.get(place)?.as_str().parse::<u64>().ok();
        Some(Self { signed: parts.get(1).is_none(), bits: bits(2).or(bits(3).map(|bits| bits + 1)) })
    }

    /// A signed type takes a pattern of bits for two's complement. What it would cut short is refused.
    pub fn hold(self, Integer { value, written_bits }: Integer) -> Result<Integer> {
        let Some(bits) = self.bits.or(written_bits).filter(|&bits| bits > 0) else {
            return Ok(Integer { value, written_bits });
        };
        let wraps = self.signed && written_bits.is_some();
        let held = if wraps { twos_complement(value, bits) } else { value };
        let needed = match held.is_negative() {
            true => (&held + BigInt::one()).bits() + 1,
            false => held.bits() + u64::from(self.signed),
        };
        if needed > bits {
            return Err(Error::invalid(format!("{} does not fit its type of {bits} bits", excerpt(&held.to_string()))));
        }
        Ok(Integer { value: held, written_bits })
    }
}

#[derive(Debug, Clone)]
pub struct Item {
    /// With its sign. It is empty for a computed value.
    pub text: String,
    pub computed: Option<BigInt>,
    pub line: usize,
    pub lead: Lead,
    pub shape: Option<Shape>,
}

impl Item {
    pub fn written(text: String, line: usize) -> Self {
        Self { text, computed: None, line, lead: Lead::Punctuation, shape: None }
    }

    pub fn computed(value: BigInt, line: usize) -> Self {
        Self { computed: Some(value), ..Self::written(String::new(), line) }
    }

    /// `None` for a real.
    pub fn integer(&self, notation: Notation) -> Result<Option<Integer>> {
        let integer = match &self.computed {
            Some(value) => Some(Integer { value: value.clone(), written_bits: None }),
            None => notation.integer(&self.text)?,
        };
        integer.map(|integer| self.shape.map_or(Ok(integer.clone()), |shape| shape.hold(integer))).transpose()
    }

    /// Its digits, if it has no sign, prefix or point.
    pub fn bare_digits(&self) -> Option<&str> {
        Some(self.text.as_str()).filter(|text| !text.is_empty() && text.chars().all(|c| c.is_ascii_hexdigit()))
    }
}
