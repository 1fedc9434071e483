//! One set of constants, and the account that the user gets of it.

use num_bigint::BigInt;

use crate::input::number::Number;
use shiftadd_spec::excerpt;

const MOST_NAMES_SHOWN: usize = 8;
const MOST_DIGITS_SHOWN: usize = 40;

pub struct Set {
    /// It has one where its text holds several sets.
    pub name: Option<String>,
    pub origin: Provenance,
    pub numbers: Vec<Number>,
}

pub enum Provenance {
    /// The text holds nothing else.
    BareList,
    /// As in "the column `h`".
    Part(String),
}

impl Set {
    pub fn only(origin: Provenance, numbers: Vec<Number>) -> Vec<Self> {
        vec![Self { name: None, origin, numbers }]
    }

    pub fn of_part(part: &str, numbers: Vec<Number>) -> Vec<Self> {
        Self::only(Provenance::Part(part.into()), numbers)
    }

    pub fn account(&self) -> Option<String> {
        let rows = self.numbers.iter().filter(|number| number.starts_row).count();
        let part = match &self.origin {
            Provenance::Part(part) => part,
            Provenance::BareList if rows > 0 => "a matrix",
            Provenance::BareList => return None,
        };
        let shape = self
            .numbers
            .len()
            .checked_div(rows)
            .map_or(String::new(), |length| format!("{rows} row(s) of {length}, so "));
        let values = match &self.numbers[..] {
            [] => return None,
            [only] => format!("one value, {}", shown(&only.value)),
            all @ [first, .., last] => {
                format!("{} values, the first {} and the last {}", all.len(), shown(&first.value), shown(&last.value))
            }
        };
        Some(format!("took {part}: {shape}{values}"))
    }
}

fn shown(value: &BigInt) -> String {
    let (digits, half) = (value.to_string(), MOST_DIGITS_SHOWN / 2);
    if digits.len() <= MOST_DIGITS_SHOWN {
        return digits;
    }
    format!("{}...{} ({} bits)", &digits[..half], &digits[digits.len() - half..], value.bits())
}

pub fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let names = Vec::from_iter(names);
    let first = Vec::from_iter(names.iter().take(MOST_NAMES_SHOWN).map(|name| excerpt(name))).join(", ");
    match names.len().saturating_sub(MOST_NAMES_SHOWN) {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}
