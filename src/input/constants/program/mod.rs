//! Whole sources: their declarations, without their functions and processes.
//!
//! No code is run. A name that any code may change is not taken.

mod braces;
mod hdl;
mod lexer;
mod outline;
mod python;
mod writes;

use std::collections::HashSet;

use super::choice::Contents;
use super::declared::Extent;
use super::dialect::Dialect;
use super::source;
use super::token::{Token, partners};
use crate::input::number::Notation;
use crate::input::text::Located;

/// `None` where the text has neither declarations nor code.
pub fn read(text: &str, dialect: Dialect, notation: Notation) -> Located<Option<Contents>> {
    let tokens = lexer::split(text, dialect)?;
    if tokens.first().is_some_and(|first| first.is("{")) {
        return Ok(None);
    }
    let mut outline = match dialect {
        Dialect::Python => python::outline(&tokens),
        Dialect::Verilog => hdl::of_verilog(&tokens),
        Dialect::Vhdl => hdl::of_vhdl(&tokens),
        _ => braces::outline(&tokens, dialect)?,
    };
    let has_conditions =
        tokens.iter().any(|token| token.branch > 0) || outline.statements.iter().any(|it| it.branch > 0);
    let has_code = outline.has_code;
    outline.statements.iter_mut().for_each(|statement| statement.is_among_code = has_code);
    writes::mark(&mut outline.statements, &tokens, dialect);
    let mut declared = source::declarations(&outline.statements, notation, dialect)?;
    if declared.is_empty() && !has_code {
        return Ok(None);
    }
    let bounds = bounds(&tokens, dialect);
    declared.iter_mut().for_each(|it| it.is_bound = bounds.contains(&it.name));
    // A package, a class or a library's own type is never just a list of constants.
    let is_wrapped =
        |value: &[Token]| value.first().is_some_and(Token::is_name) && value.get(1).is_some_and(|it| it.is("("));
    let is_library = match dialect {
        Dialect::Go => true,
        Dialect::Java => tokens.iter().any(|token| token.is("class interface")),
        Dialect::Rust => outline.statements.iter().any(|it| it.container > 0 || it.value.is_some_and(is_wrapped)),
        _ => false,
    };
    let is_mixed = is_library
        || has_code
        || has_conditions
        || declared.iter().any(|it| it.fault.is_some() || it.is_inner || it.form == Extent::Other);
    let code = if matches!(dialect, Dialect::Verilog | Dialect::Vhdl) { "its processes" } else { "its functions" };
    Ok(Some(Contents { declared, dialect, is_mixed, unnamed: has_code.then_some(code) }))
}

/// The names that stand in an index or a range.
fn bounds(tokens: &[Token], dialect: Dialect) -> HashSet<String> {
    const LONGEST: usize = 12;
    let mut bounds = HashSet::new();
    for (at, end) in partners(tokens).into_iter().enumerate().filter(|(at, end)| (at + 1..at + LONGEST).contains(end)) {
        let inside = &tokens[at + 1..end];
        let is_index = match dialect {
            Dialect::Vhdl => inside.iter().any(|token| token.is("to downto")),
            _ => tokens[at].is("[") && at > 0 && !tokens[at - 1].is("= ( , & !") && !inside.iter().any(|it| it.is(",")),
        };
        bounds.extend(inside.iter().filter(|token| is_index && token.is_name()).map(|token| token.text.clone()));
    }
    bounds
}
