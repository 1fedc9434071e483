//! A name with its values, from any kind of file.

use super::dialect::Dialect;
use super::item::{Item, Lead};
use super::set::{Provenance, Set, listed};
use super::{ambiguity, rows, words};
use crate::input::number::Notation;
use crate::input::text::Located;
use shiftadd_spec::{Error, excerpt};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    /// Text, or anything else without numbers.
    #[default]
    Other,
    Single,
    Array,
}

#[derive(Clone, Default)]
pub struct Declared {
    pub name: String,
    pub line: usize,
    pub items: Vec<Item>,
    /// Why its values can't be taken.
    pub fault: Option<(usize, Error)>,
    pub form: Extent,
    /// Whether it stands in a function or a process.
    pub is_inner: bool,
    /// Whether the language makes it a constant.
    pub is_fixed: bool,
    /// Whether another declaration is made from it.
    pub is_used: bool,
    /// Whether it stands in an index or a range.
    pub is_bound: bool,
    /// The branch of a condition that it is in, or 0.
    pub branch: usize,
    /// An HDL's signed type, as it is written.
    pub signed_type: Option<String>,
    /// Whether its values stood in brackets, or each in a statement of its own.
    pub is_enclosed: bool,
    /// Whether Verilog takes them for the parts of one vector.
    pub is_concatenation: bool,
    /// Whether the value that is written first has the highest index.
    pub descends: bool,
}

impl Declared {
    pub fn new(name: &str, line: usize, form: Extent, values: Located<Vec<Item>>) -> Self {
        let (items, fault) = values.map_or_else(|fault| (Vec::new(), Some(fault)), |items| (items, None));
        Self { name: name.into(), line, items, fault, form, is_enclosed: true, ..Self::default() }
    }

    pub fn fail(&mut self, fault: (usize, Error)) {
        self.fault.get_or_insert(fault);
    }
}

/// The values of all, in their order.
pub fn as_set(all: &[&Declared], dialect: Dialect, notation: Notation, notes: &mut Vec<String>) -> Located<Set> {
    let mut items = Vec::new();
    for declared in all {
        declared.fault.clone().map_or(Ok(()), Err)?;
        let lead = |item: &Item| if items.is_empty() { item.lead } else { Lead::Punctuation };
        let mut own = Vec::from_iter(declared.items.iter().map(|item| Item { lead: lead(item), ..item.clone() }));
        if all.len() > 1 {
            // Each name's rows go below those of the last.
            let length = if notation.matrix { rows::length(&own)? } else { 1 };
            own = Item::in_rows(own, length);
        }
        items.extend(own);
        if declared.descends {
            notes.push(format!(
                "the index of {} falls, and its values are taken as written, so the last is element 0; \
                 reverse them if that one should be the first output, row or tap",
                excerpt(&declared.name)
            ));
        }
    }
    let is_enclosed = all.len() > 1 || all.iter().all(|it| it.is_enclosed);
    if ambiguity::may_be_grouped(notation) && !dialect.is_strict() {
        ambiguity::check_commas(&items, is_enclosed, notation)?;
    }
    ambiguity::check_letters(&items, notation)?;
    if !notation.join {
        ambiguity::check_groups(&items, !is_enclosed || dialect.is_strict(), notation, notes)?;
        if all.iter().any(|it| it.is_concatenation && it.items.len() > 1) {
            notes.push("the parts of a concatenation are read as constants; give --join if they are one number".into());
        }
    }
    if !dialect.is_strict() {
        ambiguity::check_radix(&items, dialect == Dialect::Plain, notation, notes)?;
    }
    if all.iter().all(|it| it.form == Extent::Array && !it.is_concatenation) {
        ambiguity::check_limbs(&items, dialect, notation, notes);
    }
    let origin = Provenance::Part(listed(all.iter().map(|it| it.name.as_str())));
    Ok(Set { name: None, origin, numbers: words::numbers(&items, notation, notes)? })
}
