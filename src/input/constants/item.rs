//! One value of a list as it was written, and the type that its source gave it.

use std::sync::LazyLock;

use num_bigint::BigInt;
use num_traits::{One, Signed};
use regex::Regex;

use crate::input::number::{Integer, Notation, twos_complement};
use crate::input::text::{Located, pattern};
use shiftadd_spec::{Error, Result, excerpt};

static SIZED_TYPE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)\A_*(?:(uint|u|(?-i:UWord))|s?int|i|s|fract|(?-i:Word))(8|16|24|32|64|128)(?:_t)?\z|\Aq(7|15|31|63)_t\z",
    )
});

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
pub struct WordType {
    pub signed: bool,
    pub bits: Option<u64>,
}

impl WordType {
    /// As in `int16_t`, `np.uint8`, `i32`, `q15_t`, or the `Word16` of speech codecs.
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
    pub shape: Option<WordType>,
    /// Whether it is a string, which no arithmetic takes.
    pub is_quoted: bool,
    /// Whether its type leaves open if a pattern of bits is two's complement.
    pub may_be_signed: bool,
    pub edges: RowEdges,
}

/// What tells where the rows of a matrix begin and end.
#[derive(Debug, Clone, Copy, Default)]
pub struct RowEdges {
    /// The lists that begin with this value, and those that end with it.
    pub opens: u8,
    pub closes: u8,
    /// As after a `;` or a line's end.
    pub starts_row: bool,
}

impl Item {
    pub fn written(text: String, line: usize) -> Self {
        Self {
            text,
            computed: None,
            line,
            lead: Lead::Punctuation,
            shape: None,
            is_quoted: false,
            may_be_signed: false,
            edges: RowEdges::default(),
        }
    }

    pub fn computed(value: BigInt, line: usize) -> Self {
        Self { computed: Some(value), ..Self::written(String::new(), line) }
    }

    /// Marks the first and the last of a list's values.
    pub fn enclose<'a>(mut items: impl DoubleEndedIterator<Item = &'a mut Self>) {
        let Some(first) = items.next() else { return };
        first.edges.opens = first.edges.opens.saturating_add(1);
        let last = items.next_back().unwrap_or(first);
        last.edges.closes = last.edges.closes.saturating_add(1);
    }

    /// For values that come row by row, with so many in each.
    pub fn in_rows(mut items: Vec<Self>, length: usize) -> Vec<Self> {
        for (place, item) in items.iter_mut().enumerate() {
            item.edges = RowEdges { starts_row: place.is_multiple_of(length), ..RowEdges::default() };
        }
        items
    }

    /// `None` for a real.
    pub fn integer(&self, notation: Notation) -> Result<Option<Integer>> {
        let integer = match &self.computed {
            Some(value) => Some(Integer { value: value.clone(), written_bits: None }),
            None => notation.integer(&self.text)?,
        };
        integer.map(|integer| self.shape.map_or(Ok(integer.clone()), |shape| shape.hold(integer))).transpose()
    }

    /// After a cast, or in a variable.
    pub fn of_type(self, shape: Option<WordType>, notation: Notation) -> Located<Self> {
        let (Some(inner), Some(outer)) = (self.shape, shape) else {
            return Ok(Self { shape: shape.or(self.shape), ..self });
        };
        let shape = Some(WordType { bits: outer.bits.or(inner.bits), ..outer });
        Ok(match self.integer(notation).map_err(|error| (self.line, error))? {
            Some(Integer { value, .. }) if value.is_negative() && inner != outer => {
                Self { shape, lead: self.lead, edges: self.edges, ..Self::computed(value, self.line) }
            }
            _ => Self { shape, ..self },
        })
    }

    /// Whether it is a number in some radix, and no word.
    pub fn is_numeral(&self) -> bool {
        let is_word =
            self.bare_digits().is_some_and(|digits| digits.len() >= 8 || digits.contains(|c: char| c.is_ascii_digit()));
        is_word
            || self.text.parse::<f64>().is_ok_and(f64::is_finite)
            || self.integer(Notation::default()).is_ok_and(|it| it.is_some())
    }

    pub fn are_same(ours: &[Self], theirs: &[Self]) -> bool {
        let value = |item: &Self| {
            item.integer(Notation::default()).ok().flatten().map_or(item.text.clone(), |it| it.value.to_string())
        };
        !ours.is_empty() && ours.iter().map(value).eq(theirs.iter().map(value))
    }

    /// About what it takes in memory.
    pub fn bytes(&self) -> u64 {
        (size_of::<Self>() + self.text.len()) as u64 + self.computed.as_ref().map_or(0, |value| value.bits() / 8)
    }

    /// Its digits, if it has no sign, prefix or point.
    pub fn bare_digits(&self) -> Option<&str> {
        Some(self.text.as_str()).filter(|text| !text.is_empty() && text.chars().all(|c| c.is_ascii_hexdigit()))
    }
}
