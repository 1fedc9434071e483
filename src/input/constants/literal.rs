//! What a number in a program's text means, which differs between languages.

use std::sync::LazyLock;

use regex::Regex;

use super::dialect::Dialect;
use super::item::{Item, WordType};
use super::token::Token;
use crate::input::number::Notation;
use crate::input::text::{Located, fault, pattern};
use shiftadd_spec::excerpt;

/// A number with a suffix for its type, as in `5UL`, `0.5f`, `7i16` or `9n`.
static SUFFIXED: LazyLock<Regex> = LazyLock::new(|| {
    let integer = r"(0x[0-9a-f_]+|0b[01_]+|0o[0-7_]+|[0-9_]+)(?:u?l{0,2}|l{1,2}u|n|[iu](?:16|32|64|128|8|size))";
    let real = r"([0-9_]*(?:\.[0-9_]*(?:e[+-]?[0-9]+)?|[0-9]e[+-]?[0-9]+))(?:f32|f64|[fdl])";
    pattern(&format!(r"(?i)\A(?:{integer}|{real})\z"))
});

/// In a spelling that means the same in every dialect.
pub fn read(token: &Token, dialect: Dialect, notation: Notation) -> Located<Item> {
    let suffixed = SUFFIXED.captures(&token.text).and_then(|parts| parts.get(1).or(parts.get(2)));
    let text = suffixed.map_or(token.text.as_str(), |digits| digits.as_str());
    let has_only = |digits: &str| text.chars().all(|c| digits.contains(c));
    let is_padded = notation.radix.is_none() && text.len() > 1 && text.starts_with('0') && has_only("0123456789_");
    let complain = |cause: &str| fault(token.line, format!("{} {cause}", excerpt(&token.text)));
    let text = match dialect {
        Dialect::Vhdl if token.is_quoted && !text.is_empty() && has_only("01_") => format!("b\"{text}\""),
        Dialect::Verilog | Dialect::Vhdl if token.is_quoted => {
            return complain("is a string of characters, and no number");
        }
        _ if token.is_quoted => return Ok(Item { is_quoted: true, ..Item::written(token.text.clone(), token.line) }),
        _ if dialect.is_strict()
            && token.is_name()
            && !(notation.radix == Some(16) && has_only("0123456789abcdefABCDEF")) =>
        {
            return complain("is not a number, and has no value that is known here");
        }
        Dialect::C | Dialect::Go | Dialect::Java if is_padded => format!("0o{text}"),
        Dialect::Python if is_padded && text.trim_start_matches('0').len() > 1 => {
            return complain("has a leading zero, which is octal or an error in Python; remove it, or give --radix 10");
        }
        _ => text.into(),
    };
    // It is an `int` even where a `long` takes it.
    let is_int = dialect == Dialect::Java && text.starts_with("0x") && !token.text.ends_with(['l', 'L']);
    Ok(Item { shape: is_int.then_some(WordType { signed: true, bits: Some(32) }), ..Item::written(text, token.line) })
}
