//! What Octave's `save` writes: for each variable, comments that give its name, type and size, and then its values.

use std::sync::LazyLock;

use regex::Regex;

use super::choice::Contents;
use super::declared::{Declared, Extent};
use super::item::{Item, Lead};
use super::values;
use crate::input::number::Notation;
use crate::input::text::{Located, fault, pattern};
use shiftadd_spec::excerpt;

static HEADING: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?m)^[#%] name: *(\S+) *\n[#%] type: *(.*)"));
static SIZE: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?m)^[#%] (?:rows|columns): *([0-9]+)"));
static DIMENSIONS: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?m)^[#%] ndims: *[0-9]+ *\n(.*)"));
static REAL_TYPE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\A(?:global )?(?:float |u?int[0-9]+ )?(?:scalar|matrix)\z"));

/// `None` where the text is no such file.
pub fn read(text: &str, notation: Notation) -> Option<Contents> {
    let headings = Vec::from_iter(HEADING.captures_iter(text));
    let (mut declared, mut line, mut counted) = (Vec::new(), 1, 0);
    for (place, heading) in headings.iter().enumerate() {
        let start = heading.get_match().start();
        line += text[std::mem::replace(&mut counted, start)..start].matches('\n').count();
        let end = headings.get(place + 1).map_or(text.len(), |next| next.get_match().start());
        let (name, kind) = (&heading[1], heading[2].trim());
        let values = match REAL_TYPE.is_match(kind) {
            true => numbers(&text[start..end], notation),
            false => fault(1, format!("{} is an Octave {}; save it as a real matrix", excerpt(name), excerpt(kind))),
        };
        let values = values.map_err(|(within, error)| (line + within - 1, error));
        let placed = |item: Item| Item { line: line + item.line - 1, lead: Lead::Punctuation, ..item };
        let form = match kind.rsplit([' ', '_']).next() {
            Some("matrix" | "range") => Extent::Array,
            Some("scalar") => Extent::Single,
            _ => Extent::Other,
        };
        declared.push(Declared::new(name, line, form, values.map(|items| items.into_iter().map(placed).collect())));
    }
    let is_mixed = declared.len() > 1;
    (!declared.is_empty()).then(|| Contents::of_data(declared, is_mixed))
}

/// Row by row.
fn numbers(variable: &str, notation: Notation) -> Located<Vec<Item>> {
    let by_columns = DIMENSIONS.captures(variable).map(|found| found.extract::<1>().1[0]);
    let sizes = SIZE.captures_iter(variable).map(|found| found.extract::<1>().1[0]);
    let sizes = Vec::from_iter(
        sizes.chain(by_columns.unwrap_or_default().split_whitespace()).map(|it| it.parse().unwrap_or(0)),
    );
    let items = values::items(&DIMENSIONS.replace(variable, "\n"), notation)?;
    let stated = sizes.iter().fold(1, |all: usize, size| all.saturating_mul(*size));
    match sizes[..] {
        _ if stated != items.len() => fault(
            1,
            format!("the variable has {} values, and its size says {stated}; is the file cut off?", items.len()),
        ),
        [rows, columns] if by_columns.is_some() => Ok(Item::in_rows(
            (0..stated).map(|it| items[it % columns * rows + it / columns].clone()).collect(),
            columns,
        )),
        [_, columns] => Ok(Item::in_rows(items, columns)),
        [_, _, _, ..] if notation.matrix => {
            fault(1, "the variable has three dimensions, and a matrix has only rows and columns")
        }
        _ => Ok(items),
    }
}
