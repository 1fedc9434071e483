//! Lists that parse, and may still mean something else. Strong evidence refuses one, and weak evidence warns.

use std::sync::LazyLock;

use num_traits::Signed;
use regex::Regex;

use super::dialect::Dialect;
use super::item::{Item, Lead};
use crate::input::number::Notation;
use crate::input::text::{Located, fault, line_of, pattern};
use shiftadd_spec::excerpt;

static THOUSANDS: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A[+-]?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]+)?\z"));
static PAIR: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A[+-]?[0-9]+,[0-9]+(?:[eE][+-]?[0-9]+)?\z"));
/// A negative zero before a comma, or a leading zero after one that follows a digit alone.
static DECIMAL_COMMA: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?:\A|,)-0,[0-9]|\A[+-]?[0-9],0[0-9]+\z"));
/// Digit groups held together by a special space, or one that starts with a zero.
static SPACED_THOUSANDS: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?m)^[^#%/\n]*?(?:^|[ \t,;+-])([1-9][0-9]{0,2}(?:(?:[\u{a0}\u{202f}\u{2009}][0-9]{3})+|(?: [0-9]{3})* 0[0-9]{2}))(?:$|[ \t,;])",
    )
});
const JOIN: &str = "these words may be one number; give --join if so, or else put commas between them";

pub fn may_be_grouped(notation: Notation) -> bool {
    notation.radix() == 10 && !notation.join && !notation.matrix
}

/// A spreadsheet saves an empty cell of a single column so.
pub fn blank_row(text: &str) -> Option<String> {
    let is_value = |line: &str| line.trim().parse::<f64>().is_ok();
    let lines = Vec::from_iter(text.lines());
    let above = lines.windows(2).position(|pair| is_value(pair[0]) && pair[1].trim().is_empty())?;
    lines[above + 1..]
        .iter()
        .any(|line| is_value(line))
        .then(|| format!("line {} is empty, and is passed over; if it is a missing value, write it", above + 2))
}

/// A long number is kept as an array of machine words, the least significant first.
pub fn check_limbs(items: &[Item], dialect: Dialect, notation: Notation, notes: &mut Vec<String>) {
    const WIDEST_TAP: u64 = 24;
    let word =
        |item: &Item| Item { shape: None, ..item.clone() }.integer(notation).ok()?.filter(|it| !it.value.is_negative());
    let Some(words) = items.iter().map(word).collect::<Option<Vec<_>>>().filter(|words| words.len() > 1) else {
        return;
    };
    let (widest, shape) = (words.iter().map(|word| word.value.bits()).max().unwrap_or(0), items[0].shape);
    let is_unsigned = shape.is_some_and(|shape| !shape.signed);
    let is_hex = words.iter().any(|word| word.written_bits.is_some());
    let are_limbs = match widest {
        0..=8 => is_unsigned && words.len() >= 16,
        9..=WIDEST_TAP | 129.. => false,
        _ => {
            is_hex
                || dialect.is_strict()
                    && (is_unsigned || dialect != Dialect::Python && shape.is_none_or(|shape| shape.bits == Some(64)))
        }
    };
    if are_limbs && !notation.least_first && !notation.matrix {
        notes.push(match notation.join {
            true => "the first limb is joined as the most significant; libraries put the least significant first, for which there is --least-first".into(),
            false => format!("read as {} constants, but they look like the limbs of one number; give --join, and --least-first if the least significant comes first", items.len()),
        });
    }
}

pub fn check_spaced_thousands(text: &str) -> Located<()> {
    let Some(grouped) = SPACED_THOUSANDS.captures(text).and_then(|found| found.get(1)) else { return Ok(()) };
    let cause = format!("{} has thousands separators; remove them, or use `_`", excerpt(grouped.as_str()));
    fault(line_of(text, grouped.start()), cause)
}

/// A comma between digits may part two numbers, a number's thousands, or its fraction.
pub fn check_commas(items: &[Item], is_enclosed: bool, notation: Notation) -> Located<()> {
    let joined = |run: &[Item]| (run[0].line, Vec::from_iter(run.iter().map(|item| item.text.as_str())).join(","));
    let runs = items.chunk_by(|_, next| next.lead == Lead::TightComma).filter(|run| run.len() > 1);
    let runs: Vec<_> = runs.map(joined).collect();
    let has_points = items.iter().any(|item| item.text.contains('.'));
    let are_pairs = runs.len() > 1 && !has_points && runs.iter().all(|(_, run)| PAIR.is_match(run));
    let are_fractions = are_pairs && runs.iter().all(|(_, run)| run.trim_start_matches(['+', '-']).starts_with("0,"));
    for (line, run) in &runs {
        let cause = if notation.fraction_bits.is_some() && PAIR.is_match(run) && (are_pairs || !is_enclosed) {
            "may have a decimal comma; use a point, or put a space after each comma of a list"
        } else if !is_enclosed && THOUSANDS.is_match(run) {
            "may have thousands separators; remove them, or put a space after each comma of a list"
        } else if are_fractions && !is_enclosed || !has_points && DECIMAL_COMMA.is_match(run) {
            "has a decimal comma; use a point, and give --fraction-bits N"
        } else {
            continue;
        };
        return fault(*line, format!("{} {cause}", excerpt(run)));
    }
    Ok(())
}

/// As in `0b10`, whose characters are hexadecimal digits too.
pub fn is_prefixed_binary(word: &str) -> bool {
    word.to_lowercase()
        .strip_prefix("0b")
        .is_some_and(|bits| !bits.is_empty() && bits.chars().all(|c| "01_".contains(c)))
}

fn has_leading_zero(digits: &str) -> bool {
    digits.len() > 1 && digits.starts_with('0') && !is_prefixed_binary(digits)
}

/// Whether these are the words of a binary memory, rather than numbers that happen to lack other digits.
pub fn looks_binary(items: &[Item]) -> bool {
    let bits = |item| Item::bare_digits(item).filter(|digits| digits.chars().all(|c| "01".contains(c)));
    let Some(words) = items.iter().map(bits).collect::<Option<Vec<_>>>() else { return false };
    let is_dense = |word: &&str| word.len() >= 8 && word.matches('1').count() >= 3;
    let are_level = words.len() > 1 && words.iter().all(|word| word.len() == words[0].len());
    words.iter().any(is_dense)
        || words.iter().any(|word| has_leading_zero(word) && word.len() > 2 && word.contains('1'))
        || are_level && words.len() > 3 && words[0].len() > 4
}

/// Whether digits without a prefix are decimal only for want of a word on it. Joined ones follow the first's prefix.
fn is_radix_open(items: &[Item], notation: Notation) -> bool {
    notation.radix.is_none() && !(notation.join && items.first().is_some_and(|first| first.bare_digits().is_none()))
}

pub fn check_letters(items: &[Item], notation: Notation) -> Located<()> {
    let is_hex = |item: &&Item| {
        item.bare_digits().is_some_and(|digits| digits.parse::<f64>().is_err() && !is_prefixed_binary(digits))
    };
    let cause =
        "is no decimal number; if the words are hexadecimal, give --radix 16, and --join if they are one number";
    match items.iter().find(is_hex).filter(|_| is_radix_open(items, notation)) {
        Some(item) => fault(item.line, format!("{} {cause}", excerpt(&item.text))),
        None => Ok(()),
    }
}

/// Digits alone may be binary or hexadecimal too. Only a file is refused for that.
pub fn check_radix(items: &[Item], is_file: bool, notation: Notation, notes: &mut Vec<String>) -> Located<()> {
    let words = || items.iter().filter_map(|item| Some((item, item.bare_digits()?)));
    let padded = words().find(|(_, digits)| has_leading_zero(digits) && !notation.join);
    let matters = words().any(|(_, digits)| digits.trim_start_matches('0').len() > 1);
    let are_level = items.len() > 1
        && items.iter().all(|item| item.bare_digits().is_some_and(|it| it.len() == items[0].text.len()));
    let (item, cause, is_strong) = match padded {
        _ if !matters || !is_radix_open(items, notation) => return Ok(()),
        _ if looks_binary(items) => {
            (&items[0], "may be binary; give --radix 2, with --word-bits N for two's complement, or --radix 10", true)
        }
        Some((item, _)) => {
            (item, "has a leading zero, as hexadecimal words do; give --radix 16, or --radix 10", are_level)
        }
        None => return Ok(()),
    };
    if is_strong && is_file {
        return fault(item.line, format!("{} {cause}", excerpt(&item.text)));
    }
    notes.push(format!("{} is read as decimal, and {cause}", excerpt(&item.text)));
    Ok(())
}

/// One long number is often printed in groups, or wrapped over lines. `is_named` where a name stands before it.
pub fn check_groups(items: &[Item], is_named: bool, notation: Notation, notes: &mut Vec<String>) -> Located<()> {
    let Some((first, rest)) = items.split_first().filter(|_| !notation.matrix) else { return Ok(()) };
    let is_spaced = |item| Item::bare_digits(item).filter(|_| matches!(item.lead, Lead::Space | Lead::Line));
    let Some(words) = rest.iter().map(is_spaced).collect::<Option<Vec<_>>>().filter(|words| !words.is_empty()) else {
        return Ok(());
    };
    let prefixed = first.text.strip_prefix("0x").or(first.text.strip_prefix("0X"));
    let Some(top) = prefixed.or(first.bare_digits().filter(|it| !is_prefixed_binary(it))) else { return Ok(()) };
    let (last, inner) = (words[words.len() - 1], &words[..words.len() - 1]);
    let width = inner.first().map_or(top.len().max(last.len()), |word| word.len());
    if inner.iter().any(|word| word.len() != width) || top.len().max(last.len()) > width {
        return Ok(());
    }
    let is_column = rest.iter().all(|item| item.lead == Lead::Line);
    let is_even = top.len() == width || last.len() == width;
    let is_wrapped = is_column && width >= 30 && (is_named || last.len() < width && (width >= 60 || !inner.is_empty()));
    let is_grouped = !is_column
        && is_even
        && (width >= 8 || width >= 3 && words.len() >= 3)
        && (is_named || words.len() >= 2 && (width <= 10 || notation.radix == Some(16)));
    let is_padded = words.iter().any(|word| has_leading_zero(word));
    let lacks_prefixes = prefixed.is_some() && notation.radix != Some(16) && width >= 4 && is_even;
    if notation.radix.is_none()
        && ((is_wrapped || is_grouped && is_named) && is_padded || lacks_prefixes && (is_padded || width >= 8))
    {
        return fault(rest[0].line, JOIN);
    }
    if is_wrapped || is_grouped || lacks_prefixes {
        notes.push(format!("read as {} constants, but {JOIN}", items.len()));
    } else if is_named && is_column && words.len() > 1 && first.text == words.len().to_string() {
        notes.push("the first value counts the others, and is read as a constant; remove it if it is none".into());
    }
    Ok(())
}
