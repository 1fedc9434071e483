//! Finds the declarations in C, C++, Rust, Go and Java.

use super::outline::{Outline, Position, value_len};
use crate::input::constants::dialect::Dialect;
use crate::input::constants::statement::{Head, Place};
use crate::input::constants::token::{DEFINE, Gap, Token, nested};
use crate::input::text::{Located, fault};

/// Each starts a block that holds declarations.
const CONTAINERS: &str = "class struct union interface namespace extern impl mod trait record !";
const CONTROL: &str = "if else for while do switch case default return try catch match loop -> operator";

struct Scanner<'a> {
    dialect: Dialect,
    outline: Outline<'a>,
    /// Each open block, with the line of its start.
    blocks: Vec<(Position, usize)>,
    containers: usize,
    /// The `const` or `var` of Go's open group.
    group: Option<&'a Token>,
    continues: bool,
}

pub fn outline(mut tokens: &[Token], dialect: Dialect) -> Located<Outline<'_>> {
    let (blocks, containers, group, continues) = Default::default();
    let mut scanner = Scanner { dialect, outline: Outline::new(dialect), blocks, containers, group, continues };
    while !tokens.is_empty() {
        tokens = tokens.get(scanner.statement(tokens).max(1)..).unwrap_or_default();
    }
    match scanner.blocks.iter().find(|(context, _)| context.place == Place::Local) {
        Some((_, line)) => {
            fault(*line, "this function never ends; is the file cut off, or its `{` in two branches of a condition?")
        }
        None => Ok(scanner.outline),
    }
}

/// Whether an expression can end with it.
fn is_operand(token: &Token) -> bool {
    token.is_word || token.nesting() < 0
}

impl<'a> Scanner<'a> {
    fn context(&self) -> Position {
        self.blocks.last().map_or_else(Position::default, |(context, _)| *context)
    }

    /// Takes what the tokens start with, and gives its length.
    fn statement(&mut self, tokens: &'a [Token]) -> usize {
        let (first, continues) = (&tokens[0], std::mem::take(&mut self.continues));
        let follows = |words: &str| tokens.get(1).is_some_and(|second| second.is(words));
        match self.dialect {
            _ if first.is(DEFINE) => return self.outline.define(tokens),
            _ if first.is("}") => _ = self.blocks.pop(),
            _ if first.is(")") => self.group = None,
            _ if first.is("; , #include") => {}
            Dialect::Rust if first.is("#") => return self.attribute(tokens),
            Dialect::Java if first.is("@") => {
                return 2 + tokens.get(2..).map_or(0, |rest| value_len(rest, |at| at > 0 || !rest[0].is("(")));
            }
            Dialect::Go if first.is("const var") && follows("(") => {
                self.group = Some(first);
                return 2;
            }
            Dialect::C if first.is("public private protected") && follows(":") => return 2,
            // Its parameters may have defaults.
            Dialect::C if first.is("template") => return 1 + tokens.iter().position(|it| it.is("> >>")).unwrap_or(0),
            _ => return self.declaration(tokens, continues),
        }
        1
    }

    /// arkworks states a field by `#[modulus = "..."]`.
    fn attribute(&mut self, tokens: &'a [Token]) -> usize {
        let start = tokens.iter().take(3).position(|token| token.is("[")).map_or(1, |at| at + 1);
        let inside = &tokens[start..start + value_len(&tokens[start..], |_| false)];
        match inside {
            [name, equals, _] if equals.is("=") && !name.is("doc path") => {
                self.outline.declare(&inside[..1], Some(&inside[2..]), self.context(), false);
            }
            [name, ..] if name.is("cfg") => self.outline.has_code = true,
            _ => {}
        }
        start + inside.len() + 1
    }

    fn declaration(&mut self, tokens: &'a [Token], continues: bool) -> usize {
        let is_go = self.dialect == Dialect::Go;
        let len = value_len(tokens, |at| {
            let ends_line = is_go && at > 0 && tokens[at].gap == Gap::Line && is_operand(&tokens[at - 1]);
            ends_line || tokens[at].is("; { = :=") || tokens[at].is(DEFINE)
        });
        let (head, rest) = tokens.split_at(len);
        let has = |words: &str| nested(head).any(|(_, depth, token)| depth == 0 && token.is(words));
        let is_call =
            head.windows(2).any(|pair| pair[1].is("(") && !pair[0].is("pub __attribute__ alignas _Alignas __declspec"))
                && has("(")
                && !(self.dialect == Dialect::Rust && has("const static let"));
        let is_declaration = !is_call && !has(CONTROL);
        let is_braced = self.dialect == Dialect::C && len > 1 && is_declaration && !has(CONTAINERS) && !has("enum")
            || self.dialect == Dialect::C && has("extern") && has("const") && is_declaration;
        match rest.first() {
            Some(next) if next.is("= :=") || next.is("{") && is_braced => {
                let start = usize::from(!next.is("{"));
                let value = &rest[start..start + self.value_len(&rest[start..])];
                self.continues = rest.get(start + value.len()).is_some_and(|after| after.is(","));
                if is_declaration {
                    self.assign(head, next, value, continues);
                }
                len + start + value.len()
            }
            Some(next) if next.is("{") => {
                let is_function = has("fn func") || has("(") && !has("class record pub");
                let place = match self.context().place {
                    Place::Outer if has("enum") && self.dialect != Dialect::Java && !is_function => Place::Aside,
                    Place::Outer if (has(CONTAINERS) || has("enum")) && !is_function && !has("tests") => Place::Outer,
                    _ => Place::Local,
                };
                self.outline.has_code |= place == Place::Local;
                self.containers += usize::from(self.context().place != Place::Local);
                self.blocks.push((Position { place, container: self.containers, branch: 0 }, next.line));
                len + 1
            }
            _ => {
                if is_declaration && len > 1 && !is_go && !has("use using import package") {
                    self.outline.declare(head, None, self.context(), continues);
                }
                len
            }
        }
    }

    fn value_len(&self, tokens: &[Token]) -> usize {
        let mut in_template = false;
        value_len(tokens, |at| {
            let token = &tokens[at];
            in_template = token.is("<") || in_template && !token.is("> >>");
            let starts_another = token.is(",")
                && !in_template
                && self.dialect != Dialect::Go
                && tokens.get(at + 1).is_none_or(|next| next.is_name() || next.is("* }"));
            // Go needs no semicolon, and a pasted line often lacks its own.
            let starts_statement = at > 0
                && token.gap == Gap::Line
                && is_operand(&tokens[at - 1])
                && (self.dialect == Dialect::Go
                    || token.is_name() && !token.is("as") && !tokens[at - 1].is("new") && !tokens[at - 1].is(")")
                    || token.is(DEFINE));
            token.is(";") || starts_another || starts_statement
        })
    }

    fn assign(&mut self, head: &'a [Token], operator: &Token, value: &'a [Token], continues: bool) {
        let context = self.context();
        let Some(mut parsed) = Head::of(head, self.dialect) else { return };
        let is_new = !parsed.kind.is_empty() || continues || operator.is(":=") || self.group.is_some();
        if head.iter().any(|token| token.is("using type")) && head.len() > 1 {
            parsed.kind.extend_from_slice(value);
            self.outline.add(parsed, None, context, false);
        } else if self.dialect == Dialect::Go && (is_new || context.place == Place::Outer) {
            let before = self.outline.statements.len();
            self.outline.declare_each(head, value, context);
            self.outline.statements[before..].iter_mut().for_each(|it| it.head.kind.extend(self.group.cloned()));
        } else if is_new && !head[0].is("* (") || context.place != Place::Local || !parsed.brackets.is_empty() {
            self.outline.add(parsed, Some(value), context, continues);
        }
    }
}
