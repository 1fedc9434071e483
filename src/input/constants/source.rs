//! Evaluates a source's declarations, one after the other.

use std::collections::{BTreeMap, HashMap, HashSet};

use num_traits::ToPrimitive;

use super::declared::{Declared, Extent};
use super::dialect::Dialect;
use super::item::{Item, Lead, RowEdges, WordType};
use super::names::{Known, Names};
use super::statement::{self, Head, Place, Statement};
use super::token::{Token, nested};
use super::values::Parser;
use crate::input::number::Notation;
use crate::input::text::{Located, fault};
use shiftadd_spec::{Error, excerpt};

/// Names and replications multiply values, so a short text could fill the memory.
const MOST_BYTES: u64 = 256 << 20;
/// A shorter string among code is a version or a label.
const SHORTEST_NUMBER_STRING: usize = 10;

struct Scope {
    notation: Notation,
    dialect: Dialect,
    names: Names,
    /// Those of variables that have no value yet.
    shapes: HashMap<String, Option<WordType>>,
    /// The shape of the last statement, and whether it declared a constant.
    last: (Option<WordType>, bool),
    declared: Vec<Declared>,
    /// By name, and for a local one by function: its place in `declared`, and its container.
    places: HashMap<(String, Option<usize>), (usize, usize)>,
    /// For each place, the elements that were assigned one by one.
    elements: HashMap<usize, BTreeMap<u64, Item>>,
    used: HashSet<String>,
    bytes: u64,
}

pub fn declarations(statements: &[Statement], notation: Notation, dialect: Dialect) -> Located<Vec<Declared>> {
    let (names, shapes, last, declared, places, elements, used, bytes) = Default::default();
    let mut scope = Scope { notation, dialect, names, shapes, last, declared, places, elements, used, bytes };
    statements.iter().try_for_each(|statement| scope.read(statement))?;
    let Scope { mut declared, elements, used, .. } = scope;
    for (place, elements) in elements {
        let array = &mut declared[place];
        let first = elements.keys().next().map_or(0, |&first| first.min(1));
        if let Some((missing, (_, item))) = (first..).zip(&elements).find(|(place, (index, _))| place != *index) {
            array.fail(complaint(item.line, &array.name, &format!("has no element {missing}")));
        }
        let is_table = elements.len() > 1 || array.fault.is_none() && !array.is_inner;
        (array.form, array.items) =
            (if is_table { Extent::Array } else { Extent::Other }, elements.into_values().collect());
    }
    declared.iter_mut().for_each(|it| it.is_used = !it.is_inner && used.contains(&it.name));
    Ok(declared)
}

fn complaint(line: usize, name: &str, cause: &str) -> (usize, Error) {
    (line, Error::invalid(format!("{} {cause}", excerpt(name))))
}

impl Scope {
    fn read(&mut self, statement: &Statement) -> Located<()> {
        let Statement { head, continues, place, .. } = statement;
        let (name, line) = (head.name.text.clone(), head.name.line);
        let (inherited, was_fixed) = if *continues && head.kind.is_empty() { self.last } else { (None, false) };
        let earlier = self.shapes.get(&name).copied().flatten().filter(|_| head.kind.is_empty());
        let shape = head.shape(&mut self.names, self.dialect).or(earlier).or(inherited);
        self.last = (shape, was_fixed || head.is_fixed());
        let descends = head.descends(&mut self.names, self.dialect);
        self.used.extend(self.names.used.drain(..));
        let Some(value) = statement.value else {
            if descends && head.is_type() {
                self.names.descending.insert(name.clone());
            }
            if head.is_type() { &mut self.names.types } else { &mut self.shapes }.insert(name, shape);
            return Ok(());
        };
        let values = self.evaluate(statement, value, shape);
        self.bytes += values.iter().flatten().map(Item::bytes).sum::<u64>();
        if self.bytes > MOST_BYTES {
            return fault(line, format!("the values so far take more than the limit of {} MB", MOST_BYTES >> 20));
        }
        let used = std::mem::take(&mut self.names.used);
        if statement.is_element() && !values.as_ref().is_ok_and(|items| items.len() > 1) {
            self.assign_element(statement, values);
            return Ok(());
        }
        let form = self.form(statement, value, values.as_deref().ok());
        self.used.extend(used.into_iter().filter(|used| values.is_ok() && *used != name));
        let has = |words: &str| head.kind.iter().any(|token| token.is(words));
        let mut declared = Declared {
            is_inner: *place != Place::Outer,
            is_fixed: self.last.1,
            branch: statement.branch,
            descends: descends && form == Extent::Array && !value.iter().any(|token| token.is("=>")),
            signed_type: has("signed").then(|| head.kind.iter().map(|token| token.text.as_str()).collect()),
            is_enclosed: value.iter().any(|token| token.nesting() > 0),
            is_concatenation: self.dialect == Dialect::Verilog
                && head.brackets.is_empty()
                && value.first().is_some_and(|first| first.text == "{" && !first.is_quoted),
            ..Declared::new(&name, line, form, values)
        };
        if let Some(previous) = self.declared.last().filter(|_| *continues && head.kind.is_empty()) {
            declared.signed_type = previous.signed_type.clone();
        }
        if let Some(at) = statement.changed_at {
            declared.fail(changed(at, &name));
        }
        if let Err(fault) = self.check_length(head, &declared) {
            declared.fail(fault);
        }
        // C lets the rows of an array go without brackets of their own.
        if let ([_, inner], Some(1)) = (&head.brackets[..], declared.items.first().map(|first| first.edges.opens))
            && self.dialect == Dialect::C
        {
            match statement::length(inner, &mut self.names, self.dialect) {
                Some(length) => declared.items = Item::in_rows(declared.items, length as usize),
                None if self.notation.matrix => {
                    declared.fail(complaint(line, &name, "has rows of an unknown length; put each in braces"))
                }
                None => {}
            }
        }
        if head.brackets.len() > 2 && self.notation.matrix && self.dialect == Dialect::C {
            declared.fail(complaint(line, &name, "has three dimensions, and a matrix has only rows and columns"));
        }
        self.used.extend(self.names.used.drain(..));
        self.declare(statement, declared);
        Ok(())
    }

    fn evaluate(&mut self, statement: &Statement, value: &[Token], shape: Option<WordType>) -> Located<Vec<Item>> {
        let (head, dialect) = (&statement.head, self.dialect);
        let complain = |line, cause: &str| Err(complaint(line, &head.name.text, cause));
        if let Some(token) = value.iter().find(|token| token.branch != head.name.branch) {
            return complain(token.line, "depends on a condition within its value; keep one branch");
        }
        // In a function, any name may be that of a parameter.
        let hidden = (statement.place == Place::Local).then(|| std::mem::take(&mut self.names.values));
        let items = Parser::new(value, self.notation, dialect, Some(&mut self.names)).all();
        hidden.into_iter().for_each(|values| self.names.values = values);
        let is_typed = dialect.is_strict() && (!head.kind.is_empty() || statement.continues);
        let may_be_signed = match dialect {
            Dialect::Verilog => shape.is_none_or(|shape| !shape.signed),
            _ => shape.is_none() && (is_typed || head.is_macro) && dialect != Dialect::Python,
        };
        let typed = |item: Item| {
            let item = item.of_type(shape, self.notation)?;
            match item.integer(self.notation) {
                Err(error) if !item.is_quoted => Err((item.line, error)),
                _ => Ok(Item { may_be_signed: may_be_signed && item.shape.is_none_or(|it| !it.signed), ..item }),
            }
        };
        let items: Vec<_> = items?.into_iter().map(typed).collect::<Located<_>>()?;
        match items.get(1) {
            _ if items.is_empty() => complain(head.name.line, "has no value"),
            Some(second)
                if is_typed
                    && dialect != Dialect::Python
                    && value.iter().all(|it| it.nesting() == 0 && !it.is_name()) =>
            {
                complain(second.line, "has several values without brackets")
            }
            _ => Ok(items),
        }
    }

    /// Where it has no values, by the look of its text.
    fn form(&self, statement: &Statement, value: &[Token], items: Option<&[Item]>) -> Extent {
        let is_text = |item: &Item| item.is_quoted && !item.is_numeral();
        let is_label =
            |item: &Item| item.is_quoted && statement.is_among_code && item.text.len() < SHORTEST_NUMBER_STRING;
        let opens_list =
            |at: usize| value[at].is("[ {") || value[at].is("(") && (at == 0 || self.dialect == Dialect::Vhdl);
        let numerals = value.iter().filter(|token| token.is_numeral()).count();
        let is_variable = !self.last.1 && matches!(self.dialect, Dialect::Verilog | Dialect::Vhdl);
        match items {
            Some(items) if items.iter().all(is_text) || items.iter().all(is_label) && items.len() == 1 => Extent::Other,
            Some([_]) => Extent::Single,
            Some(_) => Extent::Array,
            None if is_variable && statement.head.brackets.is_empty() => Extent::Other,
            None if !statement.head.brackets.is_empty() && value.first().is_some_and(|first| first.is("{")) => {
                Extent::Array
            }
            None if numerals > 1 && value.iter().any(|it| it.is(",")) && (0..value.len()).any(opens_list) => {
                Extent::Array
            }
            None if numerals > 0 || value.iter().any(|token| self.names.values.contains_key(&token.text)) => {
                Extent::Single
            }
            None => Extent::Other,
        }
    }

    fn check_length(&mut self, head: &Head, declared: &Declared) -> Located<()> {
        let mut lengths = head.brackets.iter().map(|range| statement::length(range, &mut self.names, self.dialect));
        let count = declared.items.len();
        match lengths.try_fold(1, |all: u64, length| all.checked_mul(length?)) {
            Some(stated) if !head.brackets.is_empty() && stated != count as u64 => Err(complaint(
                declared.line,
                &head.name.text,
                &format!("is declared with {stated} values, and has {count}"),
            )),
            _ => Ok(()),
        }
    }

    fn declare(&mut self, statement: &Statement, new: Declared) {
        let (name, is_local) = (new.name.clone(), statement.place == Place::Local);
        let mut known = new.fault.is_none().then(|| self.known(statement, &new));
        let key = (name.clone(), is_local.then_some(statement.container));
        let (place, container) = *self.places.entry(key).or_insert((self.declared.len(), statement.container));
        match self.declared.get_mut(place) {
            None => self.declared.push(new),
            // As in `h = np.array(h)`.
            Some(old) if new.fault.is_none() && old.branch == new.branch && Item::are_same(&old.items, &new.items) => {}
            Some(old) => {
                let cause = match old.branch != new.branch && old.branch > 0 && new.branch > 0 {
                    true => format!(
                        "gets a second value in another branch of a condition than line {}; keep one branch",
                        old.line
                    ),
                    false => format!("gets a second value, after that of line {}; keep one", old.line),
                };
                old.fault = Some(complaint(new.line, &name, &cause));
                (old.form, old.is_inner) = (old.form.max(new.form), old.is_inner && new.is_inner);
                old.items.extend(new.items);
                known = known.filter(|_| container != statement.container);
            }
        }
        if !is_local {
            self.names.values.insert(name, known);
        }
    }

    fn known(&self, statement: &Statement, declared: &Declared) -> Known {
        let value = statement.value.unwrap_or_default();
        let is_operator =
            |(place, depth, token): (usize, isize, &Token)| place > 0 && depth == 0 && token.is("+ - * / % << >> | &");
        let exact = |item: &Item| match item.integer(self.notation) {
            Ok(Some(integer)) if declared.items.len() == 1 && !item.is_quoted => {
                Item { edges: item.edges, ..Item::computed(integer.value, item.line) }
            }
            _ => item.clone(),
        };
        Known {
            items: declared.items.iter().map(exact).collect(),
            is_list: declared.items.len() > 1 || value.iter().any(|token| token.is("[ {")),
            is_open_macro: statement.head.is_macro && nested(value).any(is_operator),
        }
    }

    fn assign_element(&mut self, statement: &Statement, values: Located<Vec<Item>>) {
        let head = &statement.head;
        let (name, line) = (head.name.text.clone(), head.name.line);
        let index =
            statement::integer(head.brackets[0], &mut self.names, self.dialect).and_then(|index| index.to_u64());
        let place = self.places.entry((name.clone(), None)).or_insert((self.declared.len(), statement.container)).0;
        if place == self.declared.len() {
            self.declared
                .push(Declared { is_inner: true, ..Declared::new(&name, line, Extent::Other, Ok(Vec::new())) });
        }
        let array = &mut self.declared[place];
        array.is_inner &= statement.place != Place::Outer;
        self.names.values.insert(name.clone(), None);
        let second = || complaint(line, &name, "gets a second value; keep one");
        match (index.filter(|_| head.brackets.len() == 1), values.map(|items| items.into_iter().next())) {
            _ if !array.items.is_empty() => array.fail(second()),
            (None, _) => array.fail(complaint(line, &name, "has an index that is not one number")),
            (_, Err(fault)) => array.fail(fault),
            (Some(index), Ok(item)) => {
                let item = item.map(|item| Item { lead: Lead::Punctuation, edges: RowEdges::default(), ..item });
                if item.and_then(|item| self.elements.entry(place).or_default().insert(index, item)).is_some() {
                    array.fail(second());
                }
            }
        }
        statement.changed_at.into_iter().for_each(|at| array.fail(changed(at, &name)));
    }
}

fn changed(line: usize, name: &str) -> (usize, Error) {
    complaint(
        line,
        name,
        "is changed by the code here, so its value is not the declared one; write out the final values",
    )
}
