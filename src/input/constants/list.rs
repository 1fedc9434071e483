//! Constants as a list: bare, under a title, or after a name.

use std::sync::LazyLock;

use regex::Regex;

use super::choice::Contents;
use super::dialect::Dialect;
use super::item::{Item, Lead};
use super::set::{Provenance, Set};
use super::token::{self, Gap, Token};
use super::values::Parser;
use super::{ambiguity, columns, source, statement, words};
use crate::input::number::{Notation, Number};
use crate::input::text::{Located, fault, pattern};
use shiftadd_spec::excerpt;

/// What pandas prints below a series.
static FOOTER: LazyLock<Regex> = LazyLock::new(|| pattern(r"\n(?:Name: [^,\n]*, )?dtype: \w+\s*\z"));
static NO_TITLE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)\A(?:nan?|inf|none|null|true|false|\w[0-9_]{2,}|[lo][0-9])\z"));
pub const NO_NAMES: &str = "--name picks one of several names, and this file has none";

fn is_enclosed(tokens: &[Token]) -> bool {
    tokens.iter().any(|token| token.nesting() > 0)
}

/// A list in a place that is meant for one: an argument, a suite's cell or an experiment's key.
pub fn parse_field(text: &str, notation: Notation, notes: &mut Vec<String>) -> Located<Vec<Number>> {
    let tokens = token::split(text, Dialect::Field)?;
    if statement::starts(&tokens) {
        let mut sets = parse_file(text, Dialect::Plain, notation, &[], notes)?;
        return if sets.len() == 1 {
            Ok(sets.remove(0).numbers)
        } else {
            fault(1, "there are several lists; keep one")
        };
    }
    let items = Parser::new(&tokens, notation, Dialect::Field, None).all()?;
    if ambiguity::may_be_grouped(notation) {
        ambiguity::check_spaced_thousands(text)?;
        ambiguity::check_commas(&items, is_enclosed(&tokens), notation)?;
    }
    ambiguity::check_letters(&items, notation)?;
    if !notation.join {
        // Spaces are what parts constants here, so only strong evidence counts.
        ambiguity::check_groups(&items, false, notation, &mut Vec::new())?;
    }
    ambiguity::check_radix(&items, false, notation, notes)?;
    words::numbers(&items, notation, notes)
}

pub fn parse_file(
    text: &str,
    dialect: Dialect,
    notation: Notation,
    names: &[String],
    notes: &mut Vec<String>,
) -> Located<Vec<Set>> {
    let text = FOOTER.replace(text, "");
    if let Some(sets) = columns::parse(&text, notation, names, notes) {
        return sets;
    }
    let tokens = token::split(&text, dialect)?;
    if ambiguity::may_be_grouped(notation) && notation.radix.is_none() && !dialect.is_strict() {
        ambiguity::check_spaced_thousands(&text)?;
    }
    if !statement::starts(&tokens) {
        return bare(&tokens, dialect, notation, names, notes);
    }
    let declared = source::declarations(&statement::split(&tokens, dialect)?, notation, dialect)?;
    Contents { declared, dialect, is_mixed: false, unnamed: None }.sets(notation, names, notes)
}

fn bare(
    tokens: &[Token],
    dialect: Dialect,
    notation: Notation,
    names: &[String],
    notes: &mut Vec<String>,
) -> Located<Vec<Set>> {
    let (title, body) = tokens.split_at(title_len(tokens, notation).unwrap_or(0));
    let title = Vec::from_iter(title.iter().filter(|token| token.is_word).map(|token| token.text.as_str()));
    if names.iter().any(|name| !name.eq_ignore_ascii_case(&title.join(" "))) {
        return fault(1, NO_NAMES);
    }
    let items = Parser::new(body, notation, dialect, None).all()?;
    if ambiguity::may_be_grouped(notation) {
        ambiguity::check_commas(&items, is_enclosed(body), notation)?;
    }
    ambiguity::check_letters(&items, notation)?;
    ambiguity::check_radix(&items, true, notation, notes)?;
    if !is_enclosed(body) && !notation.join && !notation.matrix {
        check_grid(&items, title.len(), body.last().is_some_and(|last| last.is(",")), notes)?;
        ambiguity::check_groups(&items, false, notation, notes)?;
    }
    let origin = match tokens.iter().find(|token| token.is_name()) {
        _ if !title.is_empty() => Provenance::Part(format!("the list under the title {}", excerpt(&title.join(" ")))),
        Some(call) if is_enclosed(body) => Provenance::Part(format!("the values of {}", excerpt(&call.text))),
        _ => Provenance::BareList,
    };
    Ok(Set::only(origin, words::numbers(&items, notation, notes)?))
}

/// That of the first line, if it is a title and nothing else.
fn title_len(tokens: &[Token], notation: Notation) -> Option<usize> {
    let len = 1 + tokens.get(1..)?.iter().position(|token| token.gap == Gap::Line)?;
    let (line, below) = tokens.split_at(len);
    let is_hex = |token: &Token| token.text.chars().all(|c| c.is_ascii_hexdigit());
    let is_word = |token: &Token| {
        is_hex(token) && (notation.radix == Some(16) || token.text.len() == below[0].text.len() && token.text.len() > 1)
    };
    // R and spreadsheets put a title in quotes.
    let is_name = |token: &Token| token.is_word && token.text.starts_with(|c: char| c.is_alphabetic() || c == '_');
    let is_title = |token: &Token| match token.is_word {
        true => is_name(token) && !is_word(token) && !NO_TITLE.is_match(&token.text),
        false => ",;()[]|-".contains(&token.text),
    };
    let is_closed = line.iter().map(Token::nesting).sum::<isize>() == 0 && below.iter().all(|it| it.nesting() == 0);
    (is_closed && line.iter().any(is_name) && line.iter().all(is_title)).then_some(len)
}

/// Several values in each of several rows may be a wrapped list, or columns that mean different things.
fn check_grid(items: &[Item], title_words: usize, ends_in_comma: bool, notes: &mut Vec<String>) -> Located<()> {
    let rows = Vec::from_iter(items.chunk_by(|a, b| a.line == b.line));
    let [first @ [_, second, ..], _, ..] = rows[..] else { return Ok(()) };
    let is_even = rows.iter().all(|row| row.len() == first.len());
    if is_even && (title_words > 1 || title_words == 1 && first.len() == 2 && second.lead == Lead::TightComma) {
        return fault(
            second.line,
            "there are several columns of numbers, or decimal commas; keep one column, or write a suite",
        );
    }
    if !ends_in_comma && rows[1][0].lead == Lead::Line {
        let count = rows.len();
        notes.push(format!("all columns of the {count} rows are read, row by row; if the first column is an index or a time, --name 2 takes the second"));
    }
    Ok(())
}
