//! Parses lists, and the exact expressions and calls in them.

use std::collections::HashMap;
use std::sync::LazyLock;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};
use regex::Regex;

use super::arithmetic;
use super::calls::{self, Arguments};
use super::dialect::Dialect;
use super::item::{Item, Lead, Shape};
use super::token::{Gap, Token};
use crate::error::excerpt;
use crate::input::limits::{MAX_CONSTANTS, check_count};
use crate::input::number::{Notation, malformed};
use crate::input::text::{Located, fault, pattern};

const DEEPEST: usize = 40;
const CUT_OFF: &str = "the brackets don't match; is the list cut off?";

/// A number with a suffix for its type, as in `5UL`, `0.5f`, `7i16` or `9n`.
static SUFFIXED: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)\A(?:(0x[0-9a-f_]+|0b[01_]+|[0-9_]+)(?:u?l{0,2}|l{1,2}u|n|[iu](?:16|32|64|128|8))|([0-9]*\.[0-9]*(?:e[+-]?[0-9]+)?)f)\z",
    )
});

/// The single integers that were declared so far, and whether each was used since.
pub type Names = HashMap<String, (BigInt, bool)>;

/// What an expression gave.
struct Value {
    items: Vec<Item>,
    is_list: bool,
}

pub struct Parser<'a> {
    tokens: &'a [Token],
    at: usize,
    depth: usize,
    notation: Notation,
    dialect: Dialect,
    /// `None` outside a declaration.
    names: Option<&'a mut Names>,
    /// The powers, products and names so far. A date or a range has none.
    computations: usize,
}

impl<'a> Parser<'a> {
    pub fn new(tokens: &'a [Token], notation: Notation, dialect: Dialect, names: Option<&'a mut Names>) -> Self {
        Self { tokens, at: 0, depth: 0, notation, dialect, names, computations: 0 }
    }

    /// Every token, as one flat list.
    pub fn all(mut self) -> Located<Vec<Item>> {
        self.list("")
    }

    fn peek(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.at + ahead).map_or("", |token| &token.text)
    }

    fn gap(&self, ahead: usize) -> Gap {
        self.tokens.get(self.at + ahead).map_or(Gap::Line, |token| token.gap)
    }

    fn line(&self) -> usize {
        self.tokens.get(self.at).or(self.tokens.last()).map_or(1, |token| token.line)
    }

    fn take(&mut self, symbols: &[&str]) -> Option<&'a str> {
        let symbol = Some(self.peek(0)).filter(|symbol| symbols.contains(symbol))?;
        self.at += 1;
        Some(symbol)
    }

    fn is_strict(&self) -> bool {
        self.names.is_some() && self.dialect.is_strict()
    }

    /// Up to and with `end`.
    fn list(&mut self, end: &str) -> Located<Vec<Item>> {
        let (mut items, mut indices) = (Vec::<Item>::new(), Vec::new());
        let (mut has_commas, mut spaced_at) = (false, None);
        loop {
            let start = self.at;
            while let Some(separator) = self.take(&[",", ";"]) {
                if separator == ";" && self.is_strict() {
                    return fault(self.line(), "a `;` stands inside a list; is the list cut off?");
                }
                has_commas = true;
            }
            if self.peek(0) == end {
                self.at += 1;
                break;
            }
            let lead = match (self.at - start, self.gap(0)) {
                (0, Gap::Line) => Lead::Line,
                (0, Gap::Space) => Lead::Space,
                (1, Gap::None) if self.tokens[start].text == "," && self.tokens[start].gap == Gap::None => {
                    Lead::TightComma
                }
                _ => Lead::Punctuation,
            };
            let is_adjacent = start == self.at && !items.is_empty();
            spaced_at = spaced_at.or(is_adjacent.then(|| self.line()));
            if is_adjacent && self.gap(0) == Gap::None && self.tokens[start - 1].is_word {
                return self.unexpected();
            }
            if let Some(index) = self.index()? {
                indices.push((index, items.len(), self.line()));
            }
            let Value { items: mut more, is_list } = self.element(!items.is_empty())?;
            more.iter_mut().take(1).filter(|_| !is_list).for_each(|item| item.lead = lead);
            items.append(&mut more);
            check_count(items.len().max(1)).map_err(|error| (items[MAX_CONSTANTS].line, error))?;
        }
        if let Some(line) = spaced_at.filter(|_| has_commas && self.is_strict()) {
            return fault(line, "a comma is missing between two values");
        }
        let first = indices.first().map_or(0, |(index, ..)| *index).min(1);
        match indices.into_iter().find(|(index, place, _)| *index != first + place) {
            Some((index, _, line)) => {
                fault(line, format!("the index {index} is out of turn; list every value in order"))
            }
            None => Ok(items),
        }
    }

    /// A label before a value: `0 =>`, `0:`, `[0] =`, or `[1]` as R prints it.
    fn index(&mut self) -> Located<Option<usize>> {
        let starts_value = self.gap(3) == Gap::Space && !["[", ",", ";", "]"].contains(&self.peek(3));
        let (place, len) = match [0, 1, 2, 3].map(|ahead| self.peek(ahead)) {
            ["[", _, "]", "=" | ":"] => (1, 4),
            ["[", _, "]", _] if self.gap(0) == Gap::Line && starts_value => (1, 3),
            [_, "=>", ..] => (0, 2),
            [_, ":", ..] if self.gap(2) == Gap::Space && (self.gap(1) == Gap::None || self.gap(0) == Gap::Line) => {
                (0, 2)
            }
            _ => return Ok(None),
        };
        let Ok(index) = self.peek(place).parse() else {
            return fault(self.line(), format!("{} is no index; list every value in order", excerpt(self.peek(place))));
        };
        self.at += len;
        Ok(Some(index))
    }

    fn element(&mut self, follows_another: bool) -> Located<Value> {
        let (start, computations) = (self.at, self.computations);
        let value = self.shift()?;
        let own = &self.tokens[start..self.at];
        let is_enclosed = own.len() == 3 && own[0].text == "(" && own[1].is_word;
        if is_enclosed && self.depth == 0 && (follows_another || !["", ";"].contains(&self.peek(0))) {
            return fault(
                own[0].line,
                "a number in parentheses may be negative; write it with a minus sign, or without them",
            );
        }
        let is_computed =
            !value.is_list && self.computations > computations && own.iter().any(|it| it.text != "-" && !it.is_word);
        let starts_row = self.gap(0) == Gap::Line && self.peek(0) == "-" && self.names.is_none();
        let is_split = self.is_at_list_sign() && is_computed && !starts_row
            || is_computed
                && follows_another
                && own[0].gap == Gap::Space
                && ["+", "-"].contains(&own[0].text.as_str())
                && self.tokens[start - 1].is_word;
        if is_split {
            return fault(
                self.line(),
                "a sign may go on with a sum or start a value; put a space after it, or a comma before",
            );
        }
        Ok(value)
    }

    /// As in `1 -2`, which is two values.
    fn is_at_list_sign(&self) -> bool {
        ["+", "-"].contains(&self.peek(0)) && self.gap(0) != Gap::None && self.gap(1) == Gap::None
    }

    fn shift(&mut self) -> Located<Value> {
        let (left, left_terms) = self.sum()?;
        if self.take(&["<<"]).is_none() {
            return Ok(left);
        }
        self.computations += 1;
        match self.sum()? {
            (right, 1) if left_terms == 1 => self.apply(left, "<<", right),
            _ => fault(self.line(), "languages differ on whether `<<` comes before a sum; add parentheses"),
        }
    }

    /// With the number of its terms.
    fn sum(&mut self) -> Located<(Value, usize)> {
        let (line, computations) = (self.line(), self.computations);
        let (mut value, mut terms) = (self.product()?, 1);
        while !self.is_at_list_sign()
            && let Some(operator) = self.take(&["+", "-"])
        {
            let right = self.product()?;
            (value, terms) = (self.apply(value, operator, right)?, terms + 1);
        }
        if terms > 1 && self.computations == computations && !self.is_strict() && self.depth == 0 {
            return fault(
                line,
                "a `-` or `+` stands between plain numbers; for a sum add parentheses, and for a list commas",
            );
        }
        Ok((value, terms))
    }

    fn product(&mut self) -> Located<Value> {
        let mut value = self.signed()?;
        while let Some(operator) = self.take(&["*", "/", "//"]) {
            if operator == "*" {
                self.computations += 1;
            } else if self.computations == 0 && !self.is_strict() {
                return fault(self.line(), "a `/` stands between plain numbers; write the value that you mean");
            }
            let right = self.signed()?;
            value = self.apply(value, operator, right)?;
        }
        Ok(value)
    }

    fn signed(&mut self) -> Located<Value> {
        if self.gap(1) != Gap::None && !self.is_strict() {
            return self.power();
        }
        let Some(sign) = self.take(&["+", "-"]) else { return self.power() };
        let (line, start) = (self.line(), self.at);
        let mut value = self.power()?;
        if self.dialect == Dialect::Verilog
            && self.tokens[start..self.at].iter().any(|token| token.text == "**")
            && self.peek(0) != ")"
            && self.tokens[start].text != "("
        {
            return fault(line, "in Verilog a sign comes before a power; add parentheses");
        }
        if let [item] = &mut value.items[..]
            && self.at == start + 1
            && item.computed.is_none()
        {
            item.text.insert_str(0, sign);
            return Ok(value);
        }
        self.apply(Value { items: vec![Item::computed(BigInt::ZERO, line)], is_list: false }, sign, value)
    }

    fn power(&mut self) -> Located<Value> {
        let base = self.primary()?;
        let Some(operator) = self.take(&["**", "^"]) else { return Ok(base) };
        if operator == "^" && self.dialect.is_strict() {
            return fault(self.line(), "`^` is no power in this language; write `**`, or a shift");
        }
        self.computations += 1;
        let sign = self.take(&["-"]);
        // LaTeX puts an exponent in braces.
        let exponent = Value { is_list: false, ..self.primary()? };
        if ["**", "^"].contains(&self.peek(0)) {
            return fault(self.line(), "languages differ on a power of a power; add parentheses");
        }
        let exponent = if sign.is_some() { -self.integer(exponent)? } else { self.integer(exponent)? };
        self.apply(base, operator, Value { items: vec![Item::computed(exponent, self.line())], is_list: false })
    }

    fn apply(&self, left: Value, operator: &str, right: Value) -> Located<Value> {
        let line = left.items.first().map_or(self.line(), |item| item.line);
        let value = arithmetic::apply(self.integer(left)?, operator, self.integer(right)?);
        Ok(Value { items: vec![Item::computed(value.map_err(|error| (line, error))?, line)], is_list: false })
    }

    fn integer(&self, value: Value) -> Located<BigInt> {
        let (false, [item]) = (value.is_list, &value.items[..]) else {
            return fault(self.line(), "a whole list is in a calculation; write out the values that it gives");
        };
        match item.integer(self.notation).map_err(|error| (item.line, error))? {
            Some(integer) => Ok(integer.value),
            None if item.text.contains('.') => fault(
                item.line,
                format!("{} is in a calculation, and is no integer; write out the result", excerpt(&item.text)),
            ),
            None => Err((item.line, malformed(&item.text))),
        }
    }

    fn primary(&mut self) -> Located<Value> {
        if self.depth == DEEPEST {
            return fault(self.line(), format!("brackets are nested more than {DEEPEST} deep"));
        }
        self.depth += 1;
        let value = match self.peek(0) {
            "(" | "[" | "{" => self.group(),
            "&" | "vec" if [self.peek(1), self.peek(2)].contains(&"[") => {
                self.at += if self.peek(1) == "!" { 2 } else { 1 };
                self.group()
            }
            _ if self.tokens.get(self.at).is_some_and(|token| token.is_word) => self.word(),
            _ => self.unexpected(),
        };
        self.depth -= 1;
        value
    }

    fn unexpected<T>(&self) -> Located<T> {
        match self.peek(0) {
            "" if self.tokens.iter().map(Token::nesting).sum::<isize>() == 0 => {
                fault(self.line(), "a value is missing at the end")
            }
            "" | ")" | "]" | "}" => fault(self.line(), CUT_OFF),
            ":" => fault(self.line(), "`:` is not understood here; write out a range, and complete a number in bytes"),
            other => fault(self.line(), format!("{} is not understood here; leave only the constants", excerpt(other))),
        }
    }

    fn group(&mut self) -> Located<Value> {
        let opening = self.peek(0);
        if let ("(", Some(shape), ")") = (opening, Shape::named(self.peek(1)), self.peek(2)) {
            self.at += 3;
            let mut cast = self.signed()?;
            cast.items.iter_mut().for_each(|item| item.shape = Some(shape));
            return Ok(cast);
        }
        if opening == "{" && self.peek(2) == "{" && self.tokens[self.at + 1].is_word {
            return self.replication();
        }
        self.at += 1;
        let items = self.list(match opening {
            "(" => ")",
            "[" => "]",
            _ => "}",
        })?;
        Ok(Value { is_list: opening != "(" || items.len() != 1, items })
    }

    /// Verilog's `{2{a, b}}`.
    fn replication(&mut self) -> Located<Value> {
        self.at += 1;
        let count = self.word().and_then(|count| self.integer(count))?;
        let once = self.primary()?.items;
        let fits = |times: &usize| count.is_positive() && times.saturating_mul(once.len().max(1)) <= MAX_CONSTANTS;
        let Some(times) = count.to_usize().filter(fits) else {
            return fault(self.line(), format!("a replication must give 1 to {MAX_CONSTANTS} constants"));
        };
        let items = std::iter::repeat_n(once, times).flatten().collect();
        self.take(&["}"]).map_or_else(|| self.unexpected(), |_| Ok(Value { items, is_list: true }))
    }

    fn word(&mut self) -> Located<Value> {
        let token = &self.tokens[self.at];
        self.at += 1;
        let is_function = token.is_name() || token.text.starts_with('$');
        if is_function && self.peek(0) == "(" && (self.gap(0) == Gap::None || self.is_strict()) {
            return self.call(token);
        }
        let name = if self.dialect == Dialect::Vhdl { token.text.to_lowercase() } else { token.text.clone() };
        let item = match self.names.as_mut().and_then(|names| names.get_mut(&name)).filter(|_| !token.is_quoted) {
            Some((value, is_used)) => {
                (*is_used, self.computations) = (true, self.computations + 1);
                Item::computed(value.clone(), token.line)
            }
            None => Item::written(self.spelling(token), token.line),
        };
        Ok(Value { items: vec![item], is_list: false })
    }

    /// A number in a form that means the same in every dialect.
    fn spelling(&self, token: &Token) -> String {
        let suffixed = SUFFIXED.captures(&token.text).and_then(|parts| parts.get(1).or(parts.get(2)));
        let text = suffixed.filter(|_| self.names.is_some()).map_or(token.text.as_str(), |digits| digits.as_str());
        let has_only = |digits: &str| text.chars().all(|c| digits.contains(c));
        match self.dialect {
            Dialect::Vhdl if token.is_quoted && has_only("01_") => format!("b\"{text}\""),
            Dialect::C
                if self.is_strict()
                    && self.notation.radix.is_none()
                    && !token.is_quoted
                    && text.len() > 1
                    && text.starts_with('0')
                    && has_only("0123456789") =>
            {
                format!("0o{text}")
            }
            _ => text.into(),
        }
    }

    fn call(&mut self, function: &Token) -> Located<Value> {
        let refused = || Err((function.line, calls::refusal(&function.text)));
        let (mut arguments, mut is_list) = (Arguments::default(), false);
        self.at += 1;
        while self.take(&[")"]).is_none() {
            if self.peek(1) == "=" {
                if self.peek(0) != "dtype" {
                    return refused();
                }
                arguments.shape = Shape::named(self.peek(2));
                self.at += 3;
            } else {
                let value = self.shift()?;
                is_list |= value.is_list;
                arguments.positional.push(value.items);
            }
            if self.take(&[","]).is_none() && self.peek(0) != ")" {
                return if self.peek(0).is_empty() { self.unexpected() } else { refused() };
            }
        }
        self.computations += usize::from(function.text.ends_with("pow"));
        let items =
            calls::evaluate(&function.text, arguments, self.notation).map_err(|error| (function.line, error))?;
        Ok(Value { is_list: is_list || items.len() != 1, items })
    }
}
