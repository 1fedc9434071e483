//! The constants that source code declares: each array is a set, or else all single values are one.

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use num_traits::ToPrimitive;
use regex::Regex;

use super::dialect::Dialect;
use super::item::{Item, Lead, Shape};
use super::statement::{self, Head, Statement};
use super::token::Token;
use super::values::{Names, Parser};
use crate::error::excerpt;
use crate::input::number::Notation;
use crate::input::text::{Located, fault, pattern};

/// The name of a value that tells how large something else is.
static SIZE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?i)\A[nw]\z|width|len(?:gth)?\z|size|depth|bits|count|order|(?:\A|_)n(?:um)?_?(?:taps|coef)")
});
/// A larger value is a constant, whatever its name.
const LARGEST_SIZE_BITS: u64 = 17;

/// The values of one name.
pub struct Declared {
    pub name: String,
    pub items: Vec<Item>,
    /// Whether they stood in brackets, or each in a statement of its own.
    pub is_enclosed: bool,
    /// Whether Verilog takes them for the parts of one vector.
    pub is_concatenation: bool,
    /// The elements that were assigned one by one.
    elements: BTreeMap<u64, Item>,
}

impl Declared {
    fn is_array(&self) -> bool {
        self.items.len() > 1 || !self.elements.is_empty()
    }
}

#[derive(Default)]
struct Scope {
    names: Names,
    /// Those of types, and of variables that have no value yet.
    shapes: HashMap<String, Option<Shape>>,
    last_shape: Option<Shape>,
    declared: Vec<Declared>,
    places: HashMap<String, usize>,
}

pub fn parse(
    tokens: &[Token],
    notation: Notation,
    dialect: Dialect,
    notes: &mut Vec<String>,
) -> Located<Vec<Declared>> {
    let mut scope = Scope::default();
    for statement in statement::split(tokens, dialect)? {
        scope.read(&statement, notation, dialect)?;
    }
    let Scope { names, mut declared, .. } = scope;
    for array in declared.iter_mut().filter(|it| !it.elements.is_empty()) {
        let first = array.elements.keys().next().map_or(0, |&first| first.min(1));
        if let Some((missing, (_, item))) = (first..).zip(&array.elements).find(|(place, (index, _))| place != *index) {
            return fault(item.line, format!("{} has no element {missing}", excerpt(&array.name)));
        }
        array.items = array.elements.values().cloned().collect();
    }
    let has_array = declared.iter().any(Declared::is_array);
    let is_helper = |it: &Declared| {
        names
            .get(&it.name)
            .is_some_and(|(value, is_used)| *is_used || value.bits() <= LARGEST_SIZE_BITS && SIZE.is_match(&it.name))
    };
    let has_others = !declared.iter().all(is_helper);
    let (taken, left): (Vec<_>, Vec<_>) =
        declared.into_iter().partition(|it| it.is_array() || !(has_array || has_others && is_helper(it)));
    if !left.is_empty() {
        let list = |all: &[Declared]| Vec::from_iter(all.iter().map(|it| excerpt(&it.name))).join(", ");
        notes.push(format!("the constants are those of {}, and not {}", list(&taken), list(&left)));
    }
    Ok(if has_array { taken } else { Vec::from_iter(taken.into_iter().reduce(merged)) })
}

fn merged(mut all: Declared, next: Declared) -> Declared {
    all.items.extend(next.items.into_iter().map(|item| Item { lead: Lead::Punctuation, ..item }));
    Declared { is_enclosed: true, ..all }
}

impl Scope {
    fn read(&mut self, statement: &Statement, notation: Notation, dialect: Dialect) -> Located<()> {
        let key = |token: &Token| if dialect == Dialect::Vhdl { token.text.to_lowercase() } else { token.text.clone() };
        let head = Head::of(statement.head)?;
        let (name, line) = (key(head.name), head.name.line);
        let by_name = head.kind.iter().chain([head.name]).find_map(|token| *self.shapes.get(&key(token))?);
        let inherited = self.last_shape.filter(|_| statement.continues);
        let shape = head.shape(&mut self.names, dialect).or(by_name).or(inherited);
        self.last_shape = shape;
        let Some(value) = statement.value else {
            self.shapes.insert(name, shape);
            return Ok(());
        };
        let mut items = Parser::new(value, notation, dialect, Some(&mut self.names)).all()?;
        items.iter_mut().for_each(|item| item.shape = item.shape.or(shape));
        let is_enclosed = value.iter().any(|token| token.nesting() > 0);
        if items.is_empty() {
            return fault(line, format!("{} has no value", excerpt(&name)));
        }
        if let Some(second) = items.get(1).filter(|_| !is_enclosed && !head.kind.is_empty() && dialect.is_strict()) {
            return fault(second.line, format!("{} has several values without brackets", excerpt(&name)));
        }
        if head.kind.is_empty() && !statement.continues && !head.brackets.is_empty() && items.len() == 1 {
            return self.assign_element(name, &head, items.remove(0), dialect);
        }
        self.check_length(&head, items.len(), dialect)?;
        if let Some(Ok(Some(integer))) = items.first().filter(|_| items.len() == 1).map(|item| item.integer(notation)) {
            self.names.insert(name.clone(), (integer.value, false));
        }
        if self.places.insert(name.clone(), self.declared.len()).is_some() {
            return fault(line, format!("{} gets a second value; keep one", excerpt(&name)));
        }
        let is_concatenation =
            dialect == Dialect::Verilog && head.brackets.is_empty() && value[0].text == "{" && !value[0].is_quoted;
        self.declared.push(Declared { name, items, is_enclosed, is_concatenation, elements: BTreeMap::new() });
        Ok(())
    }

    fn check_length(&mut self, head: &Head, count: usize, dialect: Dialect) -> Located<()> {
        let mut lengths = head.brackets.iter().map(|range| statement::length(range, &mut self.names, dialect));
        match lengths.try_fold(1, |all: u64, length| all.checked_mul(length?)) {
            Some(stated) if !head.brackets.is_empty() && stated != count as u64 => fault(
                head.name.line,
                format!("{} is declared with {stated} values, and has {count}", excerpt(&head.name.text)),
            ),
            _ => Ok(()),
        }
    }

    fn assign_element(&mut self, name: String, head: &Head, item: Item, dialect: Dialect) -> Located<()> {
        let complain = |cause: &str| fault(head.name.line, format!("{} {cause}", excerpt(&head.name.text)));
        let index = statement::integer(head.brackets[0], &mut self.names, dialect).and_then(|index| index.to_u64());
        let Some(index) = index.filter(|_| head.brackets.len() == 1) else {
            return complain("has an index that is not one number");
        };
        let place = *self.places.entry(name.clone()).or_insert(self.declared.len());
        if place == self.declared.len() {
            let (items, elements) = Default::default();
            self.declared.push(Declared { name, items, is_enclosed: true, is_concatenation: false, elements });
        }
        let array = &mut self.declared[place];
        let earlier = array.elements.insert(index, Item { lead: Lead::Punctuation, ..item });
        if earlier.is_some() || !array.items.is_empty() { complain("gets a second value; keep one") } else { Ok(()) }
    }
}
