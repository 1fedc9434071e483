//! The declarations that a language's scanner has found.

use crate::input::constants::dialect::Dialect;
use crate::input::constants::statement::{Head, Place, Statement};
use crate::input::constants::token::{END_OF_MACRO, Token, nested};

/// Where a scanner is.
#[derive(Clone, Copy, Default)]
pub struct Position {
    pub place: Place,
    /// The number of the function, class or module.
    pub container: usize,
    /// That of a condition which is no preprocessor's.
    pub branch: usize,
}

pub struct Outline<'a> {
    dialect: Dialect,
    pub statements: Vec<Statement<'a>>,
    pub has_code: bool,
}

impl<'a> Outline<'a> {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, statements: Vec::new(), has_code: false }
    }

    pub fn declare(&mut self, head: &'a [Token], value: Option<&'a [Token]>, context: Position, continues: bool) {
        if let Some(head) = Head::of(head, self.dialect) {
            self.add(head, value, context, continues);
        }
    }

    pub fn add(&mut self, head: Head<'a>, value: Option<&'a [Token]>, context: Position, continues: bool) {
        let Position { place, container, branch } = context;
        let branch = branch.max(head.name.branch);
        self.statements.push(Statement { continues, place, container, branch, ..Statement::new(head, value) });
    }

    /// As in `a, b = 3, 5`. Go's second name may be that of an error.
    pub fn declare_each(&mut self, head: &'a [Token], value: &'a [Token], context: Position) {
        let (names, values) = (between_commas(head), between_commas(value));
        match names[..] {
            [name] => self.declare(name, Some(value), context, false),
            [name, [second]] if self.dialect == Dialect::Go && second.is("_ ok err") => {
                self.declare(name, Some(value), context, false)
            }
            _ if names.len() == values.len() => {
                (0..names.len()).for_each(|it| {
                    self.declare(names[it], Some(values[it]), context, it > 0 && self.dialect == Dialect::Go)
                });
            }
            _ => self.has_code = true,
        }
    }

    /// Takes the macro that the tokens start with, and gives its length.
    pub fn define(&mut self, tokens: &'a [Token]) -> usize {
        let len = tokens.iter().position(|token| token.is(END_OF_MACRO)).unwrap_or(tokens.len());
        if len > 2 {
            self.declare(&tokens[..2], Some(&tokens[2..len]), Position::default(), false);
        }
        len + 1
    }
}

fn between_commas(tokens: &[Token]) -> Vec<&[Token]> {
    let commas = nested(tokens).filter(|(_, depth, token)| *depth == 0 && token.is(",")).map(|(at, ..)| at);
    let mut start = 0;
    commas.chain([tokens.len()]).map(|end| &tokens[std::mem::replace(&mut start, end + 1)..end]).collect()
}

/// The length of a value: up to a bracket that it did not open, or a token outside brackets at which it `ends`.
pub fn value_len(tokens: &[Token], mut ends: impl FnMut(usize) -> bool) -> usize {
    let is_end =
        |(at, depth, token): &(usize, isize, &Token)| *depth < 0 || *depth == 0 && token.nesting() >= 0 && ends(*at);
    nested(tokens).find(is_end).map_or(tokens.len(), |(at, ..)| at)
}
