//! MATLAB's filter coefficient files: a header in comments, and a label above each list.

use std::sync::LazyLock;

use regex::Regex;

use super::dialect::Dialect;
use super::list;
use super::set::Set;
use crate::input::number::Notation;
use crate::input::text::{Located, fault, line_of, pattern};

static FORMAT: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?im)^%\s*Coefficient Format\s*:\s*(\w+)"));
/// As in `% Numerator : s16,15 -> [-1 1)`.
static FIXED_POINT: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?im)^%\s*(?:Numerator|Denominator)\s*:\s*([su])([0-9]+),"));

/// `None` where the text is no such file.
pub fn parse(text: &str, notation: Notation, names: &[String], notes: &mut Vec<String>) -> Option<Located<Vec<Set>>> {
    let format = FORMAT.captures(text)?.get(1)?;
    let line = line_of(text, format.start());
    let read = |notation, notes: &mut Vec<String>| {
        // A label goes by its last word.
        let names = Vec::from_iter(names.iter().map(|name| name.rsplit(' ').next().unwrap_or_default().to_string()));
        let sets = list::parse_file(text, Dialect::Matlab, notation, &names, notes)?;
        if text.contains("Scale Values:") && names.is_empty() && sets.len() == 1 {
            notes.push("the Scale Values are left out; --name 'SOS Matrix' --name 'Scale Values' takes both".into());
        }
        Ok(sets)
    };
    let radix = match format.as_str().to_lowercase().as_str() {
        "decimal" => return Some(read(Notation { radix: Some(10), ..notation }, notes)),
        "hexadecimal" => Some(16),
        "binary" => Some(2),
        _ => None,
    };
    let mut types: Vec<_> = FIXED_POINT.captures_iter(text).map(|it| (it[1] == *"s", it[2].parse().ok())).collect();
    types.dedup();
    Some(match (radix, &types[..]) {
        (Some(_), &[(signed, Some(bits @ 1..=65_536))]) => {
            read(Notation { radix, word_bits: signed.then_some(bits), ..notation }, notes)
        }
        _ => fault(line, "these may be the bits of floats, or words of several widths; export the filter as Decimal"),
    })
}
