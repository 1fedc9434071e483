//! The types that stand before a value: `(short)`, `static_cast<short>`, `new int[]`, `[]int16`.

use super::dialect::Dialect;
use super::item::WordType;
use super::names::Names;
use super::token::Token;

const LONGEST_TYPE: usize = 24;

pub struct Cast {
    /// In tokens.
    pub len: usize,
    pub shape: Option<WordType>,
}

/// The one that the tokens start with.
pub fn at_start(tokens: &[Token], names: &Names, dialect: Dialect) -> Option<Cast> {
    let first = tokens.first()?;
    let len = if first.is("(") {
        let len = 1 + type_len(tokens.get(1..)?);
        let has_operand = tokens.get(len + 1).is_some_and(|next| next.is_word || next.is("( - + {"));
        (names.is_type(tokens.get(1)?) && tokens.get(len)?.is(")") && has_operand).then_some(len + 1)?
    } else {
        let len = type_len(tokens);
        let (kind, next) = (&tokens[..len], tokens.get(len)?);
        let is_list = next.is("{")
            && matches!(dialect, Dialect::C | Dialect::Go | Dialect::Java)
            && kind.iter().any(Token::is_name);
        let is_template =
            dialect == Dialect::C && kind.last()?.is("> >>") && (first.is("static_cast") || names.is_type(first));
        let is_own = len == 1 && names.types.contains_key(&first.text);
        (is_list || next.is("(") && (is_template || is_own)).then_some(len)?
    };
    Some(Cast { len, shape: names.shape(&tokens[..len], dialect) })
}

fn type_len(tokens: &[Token]) -> usize {
    let mut depth = 0;
    let is_part = |token: &&Token| {
        depth += isize::from(token.is("< [")) - isize::from(token.is("> ]")) - 2 * isize::from(token.is(">>"));
        depth >= 0 && (token.is_name() || token.is("< > >> [ ]") || depth > 0 && (token.is_word || token.is(", ...")))
    };
    tokens.iter().take(LONGEST_TYPE).take_while(is_part).count()
}
