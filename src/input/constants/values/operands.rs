//! The operands of an expression: numbers, names, calls and brackets.

use num_traits::ToPrimitive;

use super::{CUT_OFF, DEEPEST, Evaluated, Parser, TRANSPOSED};
use crate::input::constants::calls::{self, Arguments};
use crate::input::constants::dialect::Dialect;
use crate::input::constants::item::{Item, WordType};
use crate::input::constants::names::Names;
use crate::input::constants::token::{Gap, Token};
use crate::input::constants::{casts, literal};
use crate::input::text::{Located, fault};
use shiftadd_spec::excerpt;

impl<'a> Parser<'a> {
    pub(super) fn primary(&mut self) -> Located<Evaluated> {
        if self.depth == DEEPEST {
            return fault(self.line(), format!("brackets are nested more than {DEEPEST} deep"));
        }
        self.depth += 1;
        let value = self.operand().and_then(|value| self.methods(value));
        self.depth -= 1;
        value
    }

    fn operand(&mut self) -> Located<Evaluated> {
        let (none, rest) = (Names::default(), self.tokens.get(self.at..).unwrap_or_default());
        if let Some(cast) = casts::at_start(rest, self.names.as_deref().unwrap_or(&none), self.dialect) {
            self.at += cast.len;
            let value = if self.tokens[self.at - 1].is(")") { self.signed()? } else { self.primary()? };
            return self.cast(value, cast.shape);
        }
        match self.peek(0) {
            "(" | "[" | "{" => self.group(),
            "&" | "vec" if [self.peek(1), self.peek(2)].contains(&"[") => {
                self.at += if self.peek(1) == "!" { 2 } else { 1 };
                self.group()
            }
            "&" | "new" if self.is_strict() && rest.get(1).is_some_and(Token::is_name) => {
                self.at += 1;
                self.primary()
            }
            _ if rest.first().is_some_and(|token| token.is_word) => self.word(),
            _ => self.unexpected(),
        }
    }

    fn methods(&mut self, mut value: Evaluated) -> Located<Evaluated> {
        while let Some(method) = self.tokens.get(self.at).filter(|token| token.is_member() && self.peek(1) == "(") {
            self.at += 1;
            value = self.method(value, method)?;
        }
        if [".T", ".mT", ".H"].contains(&self.peek(0)) { fault(self.line(), TRANSPOSED) } else { Ok(value) }
    }

    fn method(&mut self, owner: Evaluated, method: &Token) -> Located<Evaluated> {
        let arguments = self.arguments(method)?;
        let items = calls::evaluate_method(owner.items, &method.text, arguments, self.notation);
        let items = items.map_err(|error| (method.line, error))?;
        Ok(Evaluated { is_list: owner.is_list || items.len() != 1, items })
    }

    pub(super) fn unexpected<T>(&self) -> Located<T> {
        match self.peek(0) {
            "" if self.tokens.iter().map(Token::nesting).sum::<isize>() == 0 => {
                fault(self.line(), "a value is missing at the end")
            }
            "" | ")" | "]" | "}" => fault(self.line(), CUT_OFF),
            ":" => fault(self.line(), "`:` is not understood here; write out a range, and complete a number in bytes"),
            other => fault(self.line(), format!("{} is not understood here; leave only the constants", excerpt(other))),
        }
    }

    fn group(&mut self) -> Located<Evaluated> {
        let opening = self.peek(0);
        if opening == "{"
            && self.peek(2) == "{"
            && self.tokens[self.at + 1].is_word
            && (self.dialect == Dialect::Verilog || !self.is_strict())
        {
            return self.replication();
        }
        self.at += 1;
        let in_list = std::mem::replace(&mut self.in_list, opening != "(");
        let mut items = self.list(match opening {
            "(" => ")",
            "[" => "]",
            _ => "}",
        })?;
        self.in_list = in_list;
        let is_list = opening != "(" || items.len() != 1 || self.tokens[self.at - 2].is(",") && self.notation.matrix;
        // MATLAB's inner brackets only join their values to the row.
        if is_list && self.dialect != Dialect::Matlab && !(opening == "(" && Self::is_one_list(&items)) {
            Item::enclose(items.iter_mut());
        }
        Ok(Evaluated { is_list, items })
    }

    /// Whether all values are already within one pair of brackets.
    fn is_one_list(items: &[Item]) -> bool {
        let depth = |depth: &mut i32, item: &Item| {
            *depth += i32::from(item.edges.opens) - i32::from(item.edges.closes);
            Some(*depth)
        };
        items.len() > 1 && items[..items.len() - 1].iter().scan(0, depth).all(|depth| depth > 0)
    }

    /// Verilog's `{2{a, b}}`.
    fn replication(&mut self) -> Located<Evaluated> {
        self.at += 1;
        let (count, once) = (self.word()?, self.primary()?);
        let items = self.repeated(once.items, count)?;
        self.take(&["}"]).map_or_else(|| self.unexpected(), |_| Ok(Evaluated { items, is_list: true }))
    }

    pub(super) fn repeated(&self, once: Vec<Item>, count: Evaluated) -> Located<Vec<Item>> {
        let most = self.notation.most_numbers();
        let fits = |times: &usize| *times > 0 && times.saturating_mul(once.len().max(1)) <= most;
        let Some(times) = self.integer(count)?.to_usize().filter(fits) else {
            return fault(self.line(), format!("a replication must give 1 to {most} constants"));
        };
        Ok(std::iter::repeat_n(once, times).flatten().collect())
    }

    fn word(&mut self) -> Located<Evaluated> {
        let token = &self.tokens[self.at];
        self.at += 1;
        if self.dialect == Dialect::Rust && self.peek(1) == "(" {
            self.take(&["!"]);
        }
        let is_function = token.is_name() || token.text.starts_with('$') && !token.is_quoted;
        if is_function && self.peek(0) == "(" && (self.gap(0) == Gap::None || self.is_strict()) {
            let owner = token.text.rsplit_once('.').and_then(|(owner, _)| self.known(owner, token.line));
            return match owner {
                Some(owner) => self.method(owner?, token),
                None => self.call(token),
            };
        }
        if let Some(value) = token.is_name().then(|| self.known(&token.text, token.line)).flatten() {
            return value;
        }
        if self.names.is_none() {
            return Ok(Evaluated::of(Item {
                is_quoted: token.is_quoted,
                ..Item::written(token.text.clone(), token.line)
            }));
        }
        let mut item = literal::read(token, self.dialect, self.notation)?;
        while let Some(next) =
            self.tokens.get(self.at).filter(|next| item.is_quoted && next.is_quoted && next.is_word && self.is_strict())
        {
            item.text += &next.text;
            self.at += 1;
        }
        Ok(Evaluated::of(item))
    }

    /// The value of the name that was just passed, if it was declared.
    fn known(&mut self, name: &str, line: usize) -> Option<Located<Evaluated>> {
        let is_alone =
            ["", ",", ")", "]", "}"].contains(&self.peek(0)) && (self.at < 2 || self.tokens[self.at - 2].is(", ( [ {"));
        let names = self.names.as_mut()?;
        let complain = |cause: &str| Some(fault(line, format!("{} {cause}", excerpt(name))));
        let value = match names.values.get(name)? {
            None => return complain("is used here, and has no one value; see its own declaration"),
            Some(known) if known.is_open_macro && !is_alone => {
                return complain("is a macro without parentheses around its value; add them");
            }
            Some(known) => Evaluated {
                items: known.items.iter().map(|item| Item { line, ..item.clone() }).collect(),
                is_list: known.is_list,
            },
        };
        names.used.push(name.into());
        self.computations += 1;
        Some(Ok(value))
    }

    fn call(&mut self, function: &Token) -> Located<Evaluated> {
        // Go's `new(big.Int)`, which a method then sets.
        if function.is("new") && self.peek(2) == ")" {
            self.at += 3;
            return Ok(Evaluated { items: Vec::new(), is_list: false });
        }
        let arguments = self.arguments(function)?;
        self.computations += usize::from(function.text.ends_with("pow"));
        let has_list = arguments.has_list;
        let items =
            calls::evaluate(&function.text, arguments, self.notation).map_err(|error| (function.line, error))?;
        Ok(Evaluated { is_list: has_list || items.len() != 1, items })
    }

    fn arguments(&mut self, function: &Token) -> Located<Arguments> {
        let refusal = || (function.line, calls::refusal(&function.text));
        let (mut arguments, in_list) = (Arguments::default(), std::mem::take(&mut self.in_list));
        self.at += 1;
        while self.take(&[")"]).is_none() {
            match [self.peek(0), self.peek(1)] {
                ["dtype", "="] => {
                    arguments.shape = WordType::named(self.peek(2));
                    self.at = self.tokens.len().min(self.at + 3);
                }
                [kind, ")"] if function.text.ends_with("astype") => {
                    arguments.shape = Some(WordType::named(kind).ok_or_else(refusal)?);
                    self.at += 1;
                }
                [key, "="] if key != "base" => return Err(refusal()),
                [_, next] => {
                    self.at += if next == "=" { 2 } else { 0 };
                    let value = self
                        .expression()
                        .map_err(|fault| if calls::is_known(&function.text) { fault } else { refusal() })?;
                    arguments.has_list |= value.is_list;
                    arguments.positional.push(value.items);
                    self.notation
                        .check_count(arguments.positional.iter().map(Vec::len).sum::<usize>().max(1))
                        .map_err(|error| (function.line, error))?;
                }
            }
            if self.take(&[","]).is_none() && self.peek(0) != ")" {
                return if self.peek(0).is_empty() { self.unexpected() } else { Err(refusal()) };
            }
        }
        self.in_list = in_list;
        Ok(arguments)
    }
}
