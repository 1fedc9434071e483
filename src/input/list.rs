//! A list of numbers: one a line or separated, bare or as MATLAB or Python writes it.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::limits::check_count;
use super::number::{Notation, Number};
use super::text::line_of;
use crate::error::{Error, Result, excerpt};

fn pattern(source: &str) -> Regex {
    Regex::new(source).expect("the pattern is valid")
}

static COMMENT: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?m)(?s:/\*.*?\*/)|(?s:^%\{[ \t]*$.*?^%\}[ \t]*$)|(?:#|//|\.\.\.).*|(?:^|[ \t,;\]])(?:%|--).*")
});
/// What precedes the numbers in `h = np.array([`.
static ASSIGNMENT: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\A\s*(?:[A-Za-z_][A-Za-z0-9_.]*[ \t]*=)?\s*(?:[A-Za-z_][A-Za-z0-9_.]*\()?"));
static THOUSANDS: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\A[^0-9]?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]+)?,?\z"));
static DECIMAL_COMMA: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A[^0-9]?[0-9]+,[0-9]+(?:[eE][+-]?[0-9]+)?\z"));
/// Digit groups held together by a special space, or one that starts with a zero.
static SPACED_THOUSANDS: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?m)(?:^|[ \t,;+-])([1-9][0-9]{0,2}(?:(?:[\u{a0}\u{202f}\u{2009}][0-9]{3})+|(?: [0-9]{3})* 0[0-9]{2}))(?:$|[ \t,;])",
    )
});

/// A fault on a line, counted from the start of the text that was parsed.
pub type Located<T> = std::result::Result<T, (usize, Error)>;

/// The text with its comments blanked, line for line.
pub fn without_comments(text: &str) -> Cow<'_, str> {
    COMMENT.replace_all(text, |comment: &Captures| {
        let bracket = if comment[0].starts_with(']') { "]" } else { " " };
        format!("{bracket}{}", "\n".repeat(comment[0].matches('\n').count()))
    })
}

pub fn parse(text: &str, notation: Notation) -> Located<Vec<Number>> {
    let text = without_comments(text);
    let start = ASSIGNMENT.find(&text).map_or(0, |prefix| prefix.end());
    let bracketed = check_brackets(&text)?;
    if let Some(grouped) =
        SPACED_THOUSANDS.captures(&text).and_then(|found| found.get(1)).filter(|_| notation.radix == 10)
    {
        let cause = format!("{} has thousands separators; remove them, or use `_`", excerpt(grouped.as_str()));
        return Err((line_of(&text, grouped.start()), Error::invalid(cause)));
    }
    let body = text[start..].trim_end().trim_end_matches(';');
    let body = body.strip_suffix("]'").or(body.strip_suffix("].'")).unwrap_or(body);
    let mut numbers = Vec::new();
    for (line, words) in (line_of(&text, start)..).zip(body.lines()) {
        for word in words.split(|c: char| c.is_whitespace() || ";[](){}\"\u{200b}".contains(c)) {
            if !bracketed && notation.radix == 10 {
                check_commas(word, notation).map_err(|error| (line, error))?;
            }
            for token in word.split(',').filter(|token| !token.is_empty()) {
                let unquoted = token.strip_prefix('\'').filter(|rest| !rest.starts_with(char::is_alphabetic));
                let token = unquoted.map_or(token, |rest| rest.trim_end_matches('\''));
                let number = check_count(numbers.len() + 1).and_then(|()| notation.parse(token));
                numbers.push(number.map_err(|error| (line, error))?);
            }
        }
    }
    check_count(numbers.len()).map_err(|error| (1, error))?;
    Ok(numbers)
}

/// TOLL's list, whose numbers may be hexadecimal without a prefix.
pub fn parse_vlc(text: &str, notation: Notation, notes: &mut Vec<String>) -> Located<Vec<Number>> {
    let code = without_comments(text).to_lowercase();
    let is_bare = |word: &&str| !word.is_empty() && word.chars().all(|c| c.is_ascii_hexdigit() || c == '_');
    let is_binary = |word: &str| word.strip_prefix("0b").is_some_and(|bits| bits.chars().all(|c| "01_".contains(c)));
    let words =
        code.split(|c: char| c.is_whitespace() || ",;".contains(c)).map(|word| word.trim_start_matches(['-', '+']));
    let bare: Vec<_> = words.filter(is_bare).filter(|word| !is_binary(word)).collect();
    let is_hexadecimal = bare.iter().any(|word| word.contains(char::is_alphabetic));
    if !bare.is_empty() {
        notes.push(match is_hexadecimal {
            true => "numbers without a prefix are read as hexadecimal, since some have letters".into(),
            false => "numbers without a prefix are read as decimal; write 0x for hexadecimal".into(),
        });
    }
    parse(text, Notation { radix: if is_hexadecimal { 16 } else { 10 }, ..notation })
}

/// Whether there are brackets. A list whose brackets don't close was cut off.
fn check_brackets(text: &str) -> Located<bool> {
    let count = |brackets: [char; 3]| text.matches(brackets).count();
    let (opening, closing) = (count(['[', '(', '{']), count([']', ')', '}']));
    if opening != closing {
        let line = line_of(text, text.rfind(['[', '(', '{', ']', ')', '}']).unwrap_or(0));
        return Err((line, Error::invalid("the brackets don't match; is the list cut off?")));
    }
    let trimmed = text.trim();
    let after_another = trimmed
        .match_indices('(')
        .find(|(at, _)| *at > 0 && !trimmed[..*at].contains('=') && trimmed.starts_with(char::is_numeric));
    if let Some((at, _)) = after_another {
        let cause = "a number in parentheses may be negative; write it with a minus sign, or without them";
        return Err((line_of(text, at + text.len() - text.trim_start().len()), Error::invalid(cause)));
    }
    Ok(opening > 0)
}

fn check_commas(word: &str, notation: Notation) -> Result<()> {
    let cause = if !word.contains(',') {
        return Ok(());
    } else if notation.fraction_bits.is_some() && DECIMAL_COMMA.is_match(word) {
        "may have a decimal comma; use a point, or put a space after each comma of a list"
    } else if THOUSANDS.is_match(word) {
        "may have thousands separators; remove them, or put a space after each comma of a list"
    } else if word.starts_with("0,") && DECIMAL_COMMA.is_match(word) && word[2..].starts_with('0') {
        "has a decimal comma; use a point, and give --fraction-bits N"
    } else {
        return Ok(());
    };
    Err(Error::invalid(format!("{} {cause}", excerpt(word))))
}
