//! Constants as a bare list, a saved column, or the declarations of a program.

use super::columns::{self, FOOTER, Table};
use super::dialect::Dialect;
use super::item::Item;
use super::token::{self, Token};
use super::values::Parser;
use super::{doubts, source, statement, words};
use crate::input::number::{Notation, Number};
use crate::input::text::{Located, fault};

/// One set of constants. It has a name where its text holds several.
pub struct Set {
    pub name: Option<String>,
    pub numbers: Vec<Number>,
}

impl Set {
    pub fn only(numbers: Vec<Number>) -> Vec<Self> {
        vec![Self { name: None, numbers }]
    }
}

pub fn items(text: &str, notation: Notation) -> Located<Vec<Item>> {
    Parser::new(&token::split(text, Dialect::Plain)?, notation, Dialect::Plain, None).all()
}

fn is_enclosed(tokens: &[Token]) -> bool {
    tokens.iter().any(|token| token.nesting() > 0)
}

fn may_be_grouped(notation: Notation) -> bool {
    notation.radix() == 10 && !notation.join
}

/// A list in a place that is meant for one: an argument, a suite's cell or an experiment's key.
pub fn parse_field(text: &str, notation: Notation, notes: &mut Vec<String>) -> Located<Vec<Number>> {
    let tokens = token::split(text, Dialect::Plain)?;
    if statement::starts(&tokens) {
        let mut sets = parse_file(text, Dialect::Plain, notation, notes)?;
        return if sets.len() == 1 {
            Ok(sets.remove(0).numbers)
        } else {
            fault(1, "there are several lists; keep one")
        };
    }
    let items = Parser::new(&tokens, notation, Dialect::Plain, None).all()?;
    if may_be_grouped(notation) {
        doubts::check_spaced_thousands(text)?;
        doubts::check_commas(&items, is_enclosed(&tokens), notation)?;
    }
    doubts::check_letters(&items, notation)?;
    if !notation.join {
        // Spaces are what parts constants here, so only strong evidence counts.
        doubts::check_groups(&items, false, notation, &mut Vec::new())?;
    }
    doubts::check_radix(&items, false, notation, notes)?;
    words::numbers(&items, notation, notes)
}

pub fn parse_file(text: &str, dialect: Dialect, notation: Notation, notes: &mut Vec<String>) -> Located<Vec<Set>> {
    let text = FOOTER.replace(text, "");
    let tokens = token::split(&text, dialect)?;
    if may_be_grouped(notation) && notation.radix.is_none() && !dialect.is_strict() {
        doubts::check_spaced_thousands(&text)?;
    }
    if !statement::starts(&tokens) {
        return bare(&tokens, dialect, notation, notes).map(Set::only);
    }
    let declared = source::parse(&tokens, notation, dialect, notes)?;
    let are_several = declared.len() > 1;
    let mut sets = Vec::new();
    for source::Declared { name, items, is_enclosed, is_concatenation, .. } in declared {
        if may_be_grouped(notation) && !dialect.is_strict() {
            doubts::check_commas(&items, is_enclosed, notation)?;
        }
        doubts::check_letters(&items, notation)?;
        if !notation.join {
            doubts::check_groups(&items, !is_enclosed || dialect.is_strict(), notation, notes)?;
            if is_concatenation && items.len() > 1 {
                notes.push(
                    "the parts of a concatenation are read as constants; give --join if they are one number".into(),
                );
            }
        }
        if !dialect.is_strict() {
            doubts::check_radix(&items, dialect == Dialect::Plain, notation, notes)?;
        }
        sets.push(Set { name: are_several.then_some(name), numbers: words::numbers(&items, notation, notes)? });
    }
    if sets.is_empty() { fault(1, "there are no constants") } else { Ok(sets) }
}

fn bare(tokens: &[Token], dialect: Dialect, notation: Notation, notes: &mut Vec<String>) -> Located<Vec<Number>> {
    let title = columns::title(tokens, notation);
    let body = &tokens[title.map_or(0, <[_]>::len)..];
    let table = Table { title, items: Parser::new(body, notation, dialect, None).all()? };
    if may_be_grouped(notation) && !table.has_header() {
        doubts::check_commas(&table.items, is_enclosed(body), notation)?;
    }
    let is_table = !is_enclosed(body) && !notation.join;
    let items = if is_enclosed(body) { table.items } else { table.values(notes)? };
    doubts::check_letters(&items, notation)?;
    doubts::check_radix(&items, true, notation, notes)?;
    if is_table {
        doubts::check_groups(&items, false, notation, notes)?;
    }
    words::numbers(&items, notation, notes)
}
