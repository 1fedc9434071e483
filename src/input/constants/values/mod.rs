//! Parses lists, and the exact expressions and calls in them.

mod operands;

use num_bigint::BigInt;
use num_traits::Signed;

use super::arithmetic;
use super::dialect::Dialect;
use super::item::{Item, Lead, WordType};
use super::names::Names;
use super::token::{self, Gap, Token};
use crate::input::number::{Notation, malformed};
use crate::input::text::{Located, fault};
use shiftadd_spec::excerpt;

const DEEPEST: usize = 40;
const TRANSPOSED: &str = "a transpose is not evaluated; write the matrix with a row for each output";
const CUT_OFF: &str = "the brackets don't match; is the list cut off?";

/// What an expression gave.
struct Evaluated {
    items: Vec<Item>,
    is_list: bool,
}

impl Evaluated {
    fn of(item: Item) -> Self {
        Self { items: vec![item], is_list: false }
    }

    fn single(&self) -> Option<&Item> {
        self.items.first().filter(|_| !self.is_list && self.items.len() == 1)
    }
}

/// Those of a bare list.
pub fn items(text: &str, notation: Notation) -> Located<Vec<Item>> {
    Parser::new(&token::split(text, Dialect::Plain)?, notation, Dialect::Plain, None).all()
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
    /// Whether the innermost bracket is that of a list.
    in_list: bool,
}

impl<'a> Parser<'a> {
    pub fn new(tokens: &'a [Token], notation: Notation, dialect: Dialect, names: Option<&'a mut Names>) -> Self {
        Self { tokens, at: 0, depth: 0, notation, dialect, names, computations: 0, in_list: false }
    }

    /// Every token, as one flat list.
    pub fn all(mut self) -> Located<Vec<Item>> {
        match self.tokens.iter().find(|token| token.is_transposed && self.notation.matrix) {
            Some(token) => fault(token.line, TRANSPOSED),
            None => self.list(""),
        }
    }

    fn peek(&self, ahead: usize) -> &'a str {
        let is_string =
            |token: &Token| token.is_word && token.is_quoted && !token.text.starts_with(char::is_alphanumeric);
        self.tokens.get(self.at + ahead).map_or("", |token| if is_string(token) { "\"" } else { &token.text })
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
                if separator == ";" && self.dialect == Dialect::Rust && end == "]" && items.len() == 1 {
                    let count = self.expression()?;
                    items = self.repeated(items, count)?;
                } else if separator == ";" && self.is_strict() {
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
            let has_semicolon =
                self.tokens[start..self.at].iter().any(|token| token.text == ";") && self.dialect != Dialect::Rust;
            let starts_row =
                has_semicolon || lead == Lead::Line || self.dialect == Dialect::Matlab && self.gap(0) == Gap::Line;
            let is_adjacent = start == self.at && !items.is_empty();
            spaced_at = spaced_at.or(is_adjacent.then(|| self.line()));
            let is_index = self.is_strict()
                && (self.peek(0) == "[" && self.gap(0) == Gap::None || !self.in_list && self.depth > 0);
            if is_adjacent && (self.gap(0) == Gap::None && self.tokens[start - 1].is_word || is_index) {
                return self.unexpected();
            }
            if let Some(index) = self.index()? {
                indices.push((index, items.len(), self.line()));
            }
            let Evaluated { items: mut more, is_list } = self.element(!items.is_empty())?;
            more.iter_mut().take(1).filter(|_| !is_list).for_each(|item| item.lead = lead);
            more.iter_mut().take(1).for_each(|item| item.edges.starts_row = starts_row);
            items.append(&mut more);
            self.notation
                .check_count(items.len().max(1))
                .map_err(|error| (items[self.notation.most_numbers()].line, error))?;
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
            return fault(
                self.line(),
                format!("{} is a field or a key, and no index; list every value in order", excerpt(self.peek(place))),
            );
        };
        self.at += len;
        Ok(Some(index))
    }

    fn element(&mut self, follows_another: bool) -> Located<Evaluated> {
        let (start, computations) = (self.at, self.computations);
        let value = self.expression()?;
        let own = &self.tokens[start..self.at];
        let is_enclosed = own.len() == 3 && own[0].text == "(" && own[1].is_word;
        if is_enclosed
            && self.depth == 0
            && !self.is_strict()
            && (follows_another || !["", ";"].contains(&self.peek(0)))
        {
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
        ["+", "-"].contains(&self.peek(0))
            && self.gap(0) != Gap::None
            && self.gap(1) == Gap::None
            && (self.in_list || !self.is_strict())
    }

    fn expression(&mut self) -> Located<Evaluated> {
        let mut value = self.conjunction()?;
        while self.is_strict() && self.take(&["|"]).is_some() {
            let right = self.conjunction()?;
            value = self.apply(value, "|", right)?;
        }
        Ok(value)
    }

    fn conjunction(&mut self) -> Located<Evaluated> {
        let mut value = self.shift()?;
        while self.is_strict() && self.take(&["&"]).is_some() {
            let right = self.shift()?;
            value = self.apply(value, "&", right)?;
        }
        Ok(value)
    }

    fn shift(&mut self) -> Located<Evaluated> {
        let (left, left_terms) = self.sum()?;
        let Some(operator) = self.take(&["<<", ">>"]) else { return Ok(left) };
        self.computations += 1;
        match self.sum()? {
            (right, 1) if left_terms == 1 => self.apply(left, operator, right),
            _ => fault(
                self.line(),
                format!("languages differ on whether `{operator}` comes before a sum; add parentheses"),
            ),
        }
    }

    /// With the number of its terms.
    fn sum(&mut self) -> Located<(Evaluated, usize)> {
        let (line, computations) = (self.line(), self.computations);
        let (mut value, mut terms) = (self.product()?, 1);
        while !self.is_at_list_sign()
            && let Some(operator) = self.take(if self.dialect == Dialect::Go { &["+", "-", "|"] } else { &["+", "-"] })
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

    fn product(&mut self) -> Located<Evaluated> {
        let mut value = self.converted()?;
        let operators: &[&str] =
            if self.dialect == Dialect::Go { &["*", "/", "%", "<<", ">>", "&"] } else { &["*", "/", "//", "%"] };
        while let Some(operator) = self.take(operators) {
            if operator == "*" || operator != "/" && self.dialect == Dialect::Field {
                self.computations += 1;
            } else if self.computations == 0 && !self.is_strict() {
                let mend = "write a fraction in decimals with --fraction-bits N, or an inverse as pow(a, -1, m)";
                return fault(self.line(), format!("a `{operator}` stands between plain numbers; {mend}"));
            }
            let right = self.converted()?;
            value = self.apply(value, operator, right)?;
        }
        Ok(value)
    }

    /// Rust's `x as i16`.
    fn converted(&mut self) -> Located<Evaluated> {
        let mut value = self.signed()?;
        while self.dialect == Dialect::Rust && self.take(&["as"]).is_some() {
            value = self.cast(value, WordType::named(self.peek(0)))?;
            self.at = self.tokens.len().min(self.at + 1);
        }
        Ok(value)
    }

    fn cast(&self, value: Evaluated, shape: Option<WordType>) -> Located<Evaluated> {
        let typed = |item: Item| Item { is_quoted: false, ..item }.of_type(shape, self.notation);
        Ok(Evaluated { items: value.items.into_iter().map(typed).collect::<Located<_>>()?, ..value })
    }

    fn signed(&mut self) -> Located<Evaluated> {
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
            && !item.text.starts_with(['+', '-'])
        {
            item.text.insert_str(0, sign);
            return Ok(value);
        }
        self.apply(Evaluated::of(Item::computed(BigInt::ZERO, line)), sign, value)
    }

    fn power(&mut self) -> Located<Evaluated> {
        let base = self.primary()?;
        let Some(operator) = self.take(&["**", "^"]) else { return Ok(base) };
        if operator == "^" && self.dialect.is_strict() {
            return fault(self.line(), "`^` is no power in this language; write `**`, or a shift");
        }
        self.computations += 1;
        let sign = self.take(&["-"]);
        // LaTeX puts an exponent in braces.
        let exponent = Evaluated { is_list: false, ..self.primary()? };
        if ["**", "^"].contains(&self.peek(0)) {
            return fault(self.line(), "languages differ on a power of a power; add parentheses");
        }
        let exponent = if sign.is_some() { -self.integer(exponent)? } else { self.integer(exponent)? };
        self.apply(base, operator, Evaluated::of(Item::computed(exponent, self.line())))
    }

    fn apply(&self, left: Evaluated, operator: &str, right: Evaluated) -> Located<Evaluated> {
        let line = left.items.first().map_or(self.line(), |item| item.line);
        let item = match left.single().zip(right.single()) {
            Some((left, right)) if operator == "+" && left.is_quoted && right.is_quoted => {
                arithmetic::joined_strings(left, right)
            }
            Some((left, right)) if operator == "&" && self.dialect == Dialect::Vhdl => {
                arithmetic::joined_bits(left, right)
            }
            _ => {
                let (left, right) = (self.integer(left)?, self.integer(right)?);
                let floors = matches!(self.dialect, Dialect::Python | Dialect::Plain | Dialect::Field);
                if !floors && ["%", ">>"].contains(&operator) && (left.is_negative() || right.is_negative()) {
                    return fault(
                        line,
                        format!("`{operator}` of a negative number depends on its type; write out the result"),
                    );
                }
                arithmetic::apply(left, operator, right).map(|value| Item::computed(value, line))
            }
        };
        item.map(Evaluated::of).map_err(|error| (line, error))
    }

    fn integer(&self, value: Evaluated) -> Located<BigInt> {
        let (false, [item]) = (value.is_list, &value.items[..]) else {
            return fault(self.line(), "a whole list is in a calculation; write out the values that it gives");
        };
        if item.is_quoted {
            return fault(
                item.line,
                format!("the string {} is in a calculation; write out the result", excerpt(&item.text)),
            );
        }
        match item.integer(self.notation).map_err(|error| (item.line, error))? {
            Some(integer) => Ok(integer.value),
            None if item.text.contains('.') => fault(
                item.line,
                format!("{} is in a calculation, and is no integer; write out the result", excerpt(&item.text)),
            ),
            None => Err((item.line, malformed(&item.text))),
        }
    }
}
