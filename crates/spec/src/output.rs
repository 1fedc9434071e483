//! Which bits of a product are kept, and what they may be.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::error::{Error, Result, excerpt};
use crate::interval::Interval;

/// What a result may be, with p the product, LO its lowest kept bit, and q = floor(p / 2^LO).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rounding {
    /// Just q.
    #[default]
    Floor,
    /// The nearest integer to p / 2^LO, with halves going up.
    Nearest,
    /// The floor or the ceiling of p / 2^LO.
    Faithful,
    /// Anything from q less this number, up to q.
    Below(u32),
    /// The nearest integer to p / 2^LO, with halves going to the even one.
    Even,
    /// For a step of a reducer: anything from the first number to the second, times 2 to the third, may be added to p.
    #[doc(hidden)]
    Offsets(i64, i64, u32),
}

/// What becomes of a result that the kept bits can't hold.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Overflow {
    /// Its higher bits are dropped.
    #[default]
    Wrap,
    /// It becomes the nearest that they hold. They are two's complement if some result is negative.
    Saturate,
    /// The same for unsigned bits, so a negative result becomes 0.
    Relu,
}

/// The part of each two's complement product that a circuit gives. The default is all of it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct OutputFormat {
    high: Option<u32>,
    low: u32,
    rounding: Rounding,
    overflow: Overflow,
}

/// How a port is declared. It follows from the spec alone, so all strategies give the same ports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PortShape {
    pub width: u64,
    pub signed: bool,
}

impl PortShape {
    /// What it can hold.
    pub fn range(self) -> Interval {
        let size = BigInt::one() << (self.width - u64::from(self.signed));
        Interval::new(if self.signed { -&size } else { BigInt::ZERO }, size - 1u8)
    }
}

impl OutputFormat {
    /// Twice the longest product.
    const MOST_BITS: u32 = 1 << 17;

    /// Bits `high` down to `low`, modulo their width. Without `high`, all from `low` up, and no result wraps.
    pub fn new(high: Option<u32>, low: u32, rounding: Rounding) -> Result<Self> {
        match high {
            _ if high.unwrap_or(0).max(low) >= Self::MOST_BITS => {
                Err(Error::invalid(format!("output-bits must be below {}", Self::MOST_BITS)))
            }
            Some(high) if high < low => {
                Err(Error::invalid(format!("output-bits {high}:{low} is empty; the high bit comes first")))
            }
            _ => Ok(Self { high, low, rounding, overflow: Overflow::Wrap }),
        }
    }

    /// The default is to wrap.
    #[must_use]
    pub fn with_overflow(self, overflow: Overflow) -> Self {
        Self { overflow, ..self }
    }
}

/// For our own crates.
#[doc(hidden)]
impl OutputFormat {
    /// For a step of a reducer, which has no limit. The `offsets` may be narrowed a little.
    pub fn of_step(end: Option<u64>, low: u64, offsets: &Interval) -> Self {
        const SIGNIFICANT_BITS: u64 = 48;
        let shift = offsets.least.bits().max(offsets.greatest.bits()).saturating_sub(SIGNIFICANT_BITS);
        let [least, greatest] =
            [-(-&offsets.least >> shift), &offsets.greatest >> shift].map(|it| it.to_i64().unwrap_or(0));
        let rounding = Rounding::Offsets(least, greatest, shift as u32);
        Self { high: end.map(|end| end as u32 - 1), low: low as u32, rounding, overflow: Overflow::Wrap }
    }

    /// From `HI:LO` or `:LO`.
    pub fn parse(bits: &str, rounding: Rounding) -> Result<Self> {
        let number = |text: &str| text.trim().parse::<u32>().ok();
        let ends = bits.split_once(':').and_then(|(high, low)| {
            Some((if high.trim().is_empty() { None } else { Some(number(high)?) }, number(low)?))
        });
        let complaint = || Error::invalid(format!("output-bits must be HI:LO or :LO, not {}", excerpt(bits)));
        let (high, low) = ends.ok_or_else(complaint)?;
        Self::new(high, low, rounding)
    }

    pub fn low(self) -> u64 {
        self.low.into()
    }

    /// One past the stated high bit.
    pub fn end(self) -> Option<u64> {
        self.high.map(|high| u64::from(high) + 1)
    }

    pub fn rounding(self) -> Rounding {
        self.rounding
    }

    pub fn overflow(self) -> Overflow {
        self.overflow
    }

    pub fn is_whole(self) -> bool {
        self.high.is_none() && self.low == 0 && self.is_exact() && !self.clamps()
    }

    pub fn clamps(self) -> bool {
        self.overflow == Overflow::Relu || self.overflow == Overflow::Saturate && self.high.is_some()
    }

    pub fn breaks_ties(self) -> bool {
        self.rounding == Rounding::Even && self.low > 0
    }

    /// What is left to gates, where the adders give a quotient. They break its ties themselves.
    pub fn after_dividing(self) -> Self {
        Self { rounding: Rounding::Floor, ..self }
    }

    /// What the adders must give where they divide.
    pub fn unclamped(self) -> Self {
        Self { high: self.high.filter(|_| !self.clamps()), overflow: Overflow::Wrap, ..self }
    }

    /// Whether gates follow the adders.
    pub fn has_gates(self) -> bool {
        self.clamps() || self.breaks_ties()
    }

    /// What the adders must give ahead of those gates, and what they add to the form for that.
    pub fn before_gates(self) -> (Self, BigInt) {
        let sum = self.unclamped();
        match self.breaks_ties() {
            true => (Self { low: 0, rounding: Rounding::Floor, ..sum }, self.plain_offset()),
            false => (sum, BigInt::ZERO),
        }
    }

    /// Whether each product has just one right result.
    pub fn is_exact(self) -> bool {
        self.offsets().length().is_zero()
    }

    /// Whether adders can do without high bits or low ones. An exact floor needs every carry.
    pub fn drops_adder_bits(self) -> bool {
        self.high.is_some() || !self.is_exact()
    }

    /// The least and the most that may be added to a product before its low bits are dropped.
    pub fn offsets(self) -> Interval {
        self.offsets_for(BigInt::one() << self.low)
    }

    /// The same before it is divided by a `unit`.
    pub fn offsets_for(self, unit: BigInt) -> Interval {
        match self.rounding {
            Rounding::Offsets(least, greatest, shift) => &Interval::new(least, greatest) << shift,
            Rounding::Floor => Interval::default(),
            Rounding::Nearest | Rounding::Even => Interval::point(unit >> 1u8),
            Rounding::Faithful => Interval::new(0, unit - 1u8),
            Rounding::Below(most) => Interval::new(-unit * most, 0),
        }
    }

    /// The offset for a product that is exact: half a unit for the nearest, and else none.
    pub fn plain_offset(self) -> BigInt {
        self.offsets().ends().into_iter().min_by_key(BigInt::abs).unwrap_or_default()
    }

    /// The errors of results with these offsets, in units of the lowest kept bit and rounded outwards.
    pub fn errors(self, [least, greatest]: [&BigInt; 2]) -> [f64; 2] {
        let thousandths = |error: BigInt| ((error * 1000u32) >> self.low).to_f64().unwrap_or(f64::NAN) / 1000.0;
        [thousandths(least + 1u8 - (BigInt::one() << self.low)), 0.0 - thousandths(-greatest)]
    }

    /// The least and the greatest right result for a sum over a divisor, before any overflow.
    pub(crate) fn quotients(self, sum: &BigInt, divisor: &BigInt) -> Interval {
        let unit = divisor << self.low;
        let result = |sum: BigInt| {
            let (quotient, rest) = (&sum >> self.low).div_mod_floor(divisor);
            let is_whole = rest.is_zero() && sum.trailing_zeros().is_none_or(|zeros| zeros >= self.low());
            let is_odd_tie = self.rounding == Rounding::Even && unit.is_even() && is_whole && quotient.is_odd();
            quotient - u8::from(is_odd_tie)
        };
        let [least, greatest] = self.offsets_for(unit.clone()).ends().map(|offset| result(sum + offset));
        Interval { least, greatest }
    }

    /// For results in this range. Stated bits are signed where they hold every result whole, and some are negative.
    pub(crate) fn port(self, results: Interval) -> PortShape {
        let results = match self.overflow {
            Overflow::Relu => Interval::new(0, results.greatest.max(BigInt::ZERO)),
            Overflow::Wrap | Overflow::Saturate => results,
        };
        let needed = results.width().max(1);
        let width = self.end().map_or(needed, |end| end - self.low());
        PortShape { width, signed: results.has_negatives() && (width >= needed || self.clamps()) }
    }

    pub fn rounding_in_words(self) -> String {
        match self.rounding {
            Rounding::Floor => "rounded down".into(),
            Rounding::Nearest => "rounded to the nearest".into(),
            Rounding::Even => "rounded to the nearest, with halves to even".into(),
            Rounding::Faithful | Rounding::Offsets(..) => "rounded down or up".into(),
            Rounding::Below(most) => format!("rounded down, and then up to {most} less"),
        }
    }

    /// As `parse` takes it.
    pub fn bits_text(self) -> String {
        format!("{}:{}", self.high.map_or(String::new(), |high| high.to_string()), self.low)
    }
}

impl FromStr for Rounding {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let below = || text.strip_prefix("below:")?.parse().ok().map(Self::Below);
        let named =
            [Self::Floor, Self::Nearest, Self::Even, Self::Faithful].into_iter().find(|it| it.to_string() == text);
        let complaint = || format!("rounding must be floor, nearest, even, faithful or below:N, not {}", excerpt(text));
        named.or_else(below).ok_or_else(|| Error::invalid(complaint()))
    }
}

impl FromStr for Overflow {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let named = [Self::Wrap, Self::Saturate, Self::Relu].into_iter().find(|it| it.to_string() == text);
        named.ok_or_else(|| Error::invalid(format!("overflow must be wrap, saturate or relu, not {}", excerpt(text))))
    }
}

impl fmt::Display for Overflow {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Wrap => "wrap",
            Self::Saturate => "saturate",
            Self::Relu => "relu",
        })
    }
}

impl fmt::Display for Rounding {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Floor => formatter.write_str("floor"),
            Self::Nearest => formatter.write_str("nearest"),
            Self::Even => formatter.write_str("even"),
            Self::Faithful => formatter.write_str("faithful"),
            Self::Below(most) => write!(formatter, "below:{most}"),
            Self::Offsets(least, greatest, shift) => write!(formatter, "offsets:{least}:{greatest}:{shift}"),
        }
    }
}
