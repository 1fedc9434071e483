//! Chooses the column of a table that holds the constants.

use std::sync::LazyLock;

use regex::Regex;

use super::choice::Contents;
use super::item::Item;
use super::set::{Set, listed};
use super::table::{self, TextRow, is_text};
use super::{ambiguity, words};
use crate::input::limits::MAX_CONSTANTS;
use crate::input::number::Notation;
use crate::input::text::{Located, fault, pattern};
use shiftadd_spec::{Error, excerpt};

/// In the order in which they are tried. `None` is spaces.
const SEPARATORS: [Option<u8>; 5] = [Some(b'\t'), Some(b';'), Some(b'|'), Some(b','), None];
const MOST_TITLE_ROWS: usize = 8;
const MOST_CELLS: usize = 500 * MAX_CONSTANTS;
static INDEX_TITLE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)\A(?:|[ijkn]|no\.?|idx|index|sample|addr(?:ess)?|unnamed: 0)\z"));
static LABEL: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)\A[abc][0-9]{1,2}\z"));

struct TextTable {
    /// One for each column, or none.
    titles: Vec<String>,
    /// Whether any text stands above the rows.
    is_titled: bool,
    body: Vec<TextRow>,
    /// The columns that are not empty.
    columns: Vec<usize>,
    notation: Notation,
}

/// `None` where the text is a list, and no table with titles, labels, an index or a gap.
pub fn parse(text: &str, notation: Notation, names: &[String], notes: &mut Vec<String>) -> Option<Located<Vec<Set>>> {
    let separators = SEPARATORS.into_iter().filter(|it| it.is_none_or(|it| text.contains(char::from(it))));
    // In a matrix, a semicolon after several values or at the end of a line is MATLAB's end of a row.
    let ends_rows = |row: &TextRow| {
        row.cells.len() < 3 && row.cell(1).is_empty()
            || row.cells.iter().any(|cell| cell.contains([' ', ',']) && !is_text(cell, notation))
    };
    let rows = if notation.matrix && text.contains(';') { table::rows(text, Some(b';')) } else { Vec::new() };
    if rows.len() == 1 && ends_rows(&rows[0]) || rows.len() > 1 && rows.iter().all(|row| row.cell(1).is_empty()) {
        return None;
    }
    let mut tables =
        separators.filter(|_| !text.contains("/*")).filter_map(|it| TextTable::new(text, it, notation).transpose());
    tables.find_map(|table| table.map_or_else(|fault| Some(Err(fault)), |table| table.sets(names, notes)))
}

/// The value of an index, which may be written as a real.
fn position(cell: &str) -> Option<i64> {
    cell.parse::<f64>().ok().filter(|number| number.fract() == 0.0 && number.abs() < 1e9).map(|number| number as i64)
}

fn is_hex(cell: &str) -> bool {
    cell.chars().all(|c| c.is_ascii_hexdigit())
}

fn is_title(row: &TextRow, below: &TextRow, separator: Option<u8>, notation: Notation) -> bool {
    let is_word =
        |(column, cell): (usize, &String)| is_hex(cell) && cell.len() > 1 && cell.len() == below.cell(column).len();
    let is_remark = |cell: &str| {
        separator.is_none() && cell.starts_with(['(', '[', '-']) && !cell.contains(|c: char| c.is_ascii_digit())
    };
    row.cells.iter().all(|cell| cell.is_empty() || is_text(cell, notation) || is_remark(cell))
        && !row.cells.iter().enumerate().any(is_word)
}

/// Whether the rows are declarations, or a list in brackets.
fn is_code(header: Option<&TextRow>, body: &[TextRow]) -> bool {
    let holds = |row: &TextRow, marks: &[char]| row.cells.iter().any(|cell| cell.contains(marks));
    let is_open = |cell: &String| cell.matches(['(', '[']).count() != cell.matches([')', ']']).count();
    let declares =
        |row: &TextRow| holds(row, &['=', '{']) || row.cell(0).starts_with('[') || row.cell(0).ends_with(':');
    match header {
        Some(header) => {
            header.cells.iter().any(|cell| cell.ends_with(':')) || body.iter().chain([header]).any(declares)
        }
        None => body.iter().any(|row| declares(row) || holds(row, &[':']) || row.cells.iter().any(is_open)),
    }
}

impl TextTable {
    fn new(text: &str, separator: Option<u8>, notation: Notation) -> Located<Option<Self>> {
        let mut body = table::rows(text, separator);
        if let Some(row) = body.iter().find(|row| row.cells == [""]).filter(|_| body.len() > 1) {
            return row.item(0, notation).map(|_| None);
        }
        body.retain(|row| row.cells.iter().any(|cell| !cell.is_empty()));
        let mut above = body
            .windows(2)
            .take(MOST_TITLE_ROWS)
            .take_while(|pair| is_title(&pair[0], &pair[1], separator, notation))
            .count();
        above += usize::from(Self::has_numbered_titles(&body[above..]));
        let header = body.drain(..above).next_back();
        let width = body.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        if width < 2 && header.as_ref().is_none_or(|it| it.cells.len() < 2 || separator.is_none())
            || is_code(header.as_ref(), &body)
            || width * body.len() > MOST_CELLS
        {
            return Ok(None);
        }
        let columns = Vec::from_iter((0..width).filter(|&column| body.iter().any(|row| !row.cell(column).is_empty())));
        let (is_titled, mut titles) = (header.is_some(), header.map_or(Vec::new(), |header| header.cells));
        let width = columns.last().map_or(0, |last| last + 1);
        if titles.len() + 1 == width
            && body.iter().all(|row| row.cells.len() == width || separator.is_none())
            && counts(&body, 0)
        {
            // pandas and R give the index no title.
            titles.insert(0, String::new());
        } else if let Some(row) = body
            .iter()
            .find(|row| row.cells.iter().skip(titles.len()).any(|cell| !cell.is_empty()))
            .filter(|_| titles.len() > 1 && separator.is_some())
        {
            return fault(
                row.line,
                "this row has more cells than there are titles; are there thousands separators or decimal commas?",
            );
        } else if titles.len() < width || titles.len() > width && separator.is_none() {
            titles.clear();
        }
        Ok(Some(Self { titles, is_titled, body, columns, notation }))
    }

    /// pandas numbers the columns that have no name.
    fn has_numbered_titles(rows: &[TextRow]) -> bool {
        let Some((first, body)) = rows.split_first().filter(|(_, body)| !body.is_empty()) else { return false };
        let titles = &first.cells[usize::from(first.cells[0].is_empty())..];
        titles.iter().enumerate().all(|(place, title)| *title == place.to_string())
            && body
                .iter()
                .zip(0..)
                .all(|(row, index)| row.cells.len() == titles.len() + 1 && position(row.cell(0)) == Some(index))
    }

    fn name(&self, column: usize) -> String {
        self.titles.get(column).filter(|title| !title.is_empty()).cloned().unwrap_or_else(|| (column + 1).to_string())
    }

    fn names(&self, columns: &[usize]) -> String {
        listed(Vec::from_iter(columns.iter().map(|&column| self.name(column))).iter().map(String::as_str))
    }

    fn has_text(&self, column: usize) -> bool {
        let cells = || self.body.iter().map(|row| row.cell(column)).filter(|cell| !cell.is_empty());
        cells().all(|cell| is_text(cell, self.notation)) && cells().any(|cell| !is_hex(cell) || LABEL.is_match(cell))
    }

    fn index(&self) -> Option<usize> {
        let [first, _, ..] = self.columns[..] else { return None };
        let (rows, is_pair) = (self.body.len(), self.columns.len() == 2);
        let starts_at_0 = position(self.body[0].cell(first)) == Some(0);
        let is_named = self.titles.get(first).is_some_and(|title| INDEX_TITLE.is_match(title));
        let steps =
            || self.body.windows(2).map(|pair| Some(position(pair[1].cell(first))? - position(pair[0].cell(first))?));
        let is_index = match self.is_titled {
            true if is_named && rows > 1 && steps().all(|step| step == Some(1)) => true,
            true => counts(&self.body, first) && (rows > 1 || is_pair && starts_at_0),
            false => counts(&self.body, first) && is_pair && rows + usize::from(starts_at_0) > 2,
        };
        is_index.then_some(first)
    }

    fn sets(&self, names: &[String], notes: &mut Vec<String>) -> Option<Located<Vec<Set>>> {
        let (index, &first) = (self.index(), self.columns.first()?);
        if self.notation.matrix {
            return Some(self.matrix(names, notes));
        }
        let mut numeric = self.columns.clone();
        numeric.retain(|&column| Some(column) != index && !self.has_text(column));
        let is_keyed = self.titles.is_empty()
            && first == 0
            && self.has_text(0)
            && self.body.iter().all(|row| !row.cell(0).is_empty());
        if is_keyed && self.body.iter().all(|row| row.cells.len() > 1 && !row.cell(0).contains(' ')) {
            let declared = self.body.iter().map(|row| row.declared(self.notation)).collect();
            return Some(Contents::of_data(declared, true).sets(self.notation, names, notes));
        }
        if names.is_empty() && self.columns == [0] && self.titles.len() > 1 && counts(&self.body, 0) {
            // Only the index is filled in, and the first empty cell names that fault.
            return Some(self.take(&[1], Some(0), notes));
        }
        let chosen = match (names, &numeric[..]) {
            ([_, ..], _) => names.iter().map(|name| self.named(name)).collect(),
            _ if index.is_none() && self.titles.is_empty() => return self.gap().map(Err),
            // Its first cell then names the fault.
            (_, []) => Ok(vec![*self.columns.last()?]),
            _ if numeric.len() == 1 || self.body.len() == 1 => Ok(numeric),
            _ => fault(
                self.body[0].line,
                format!(
                    "there are several columns of numbers: {}; choose with --name, or take all with --matrix",
                    self.names(&numeric)
                ),
            ),
        };
        Some(chosen.and_then(|chosen| self.take(&chosen, index, notes)))
    }

    /// Every column of numbers, or those that are named. Only a title makes a column an index.
    fn matrix(&self, names: &[String], notes: &mut Vec<String>) -> Located<Vec<Set>> {
        let (first, last) = (self.columns[0], self.columns[self.columns.len() - 1]);
        let index =
            self.index().filter(|&index| self.titles.get(index).is_some_and(|title| INDEX_TITLE.is_match(title)));
        let is_left =
            |column: &usize| Some(*column) == index || self.columns.contains(column) && self.has_text(*column);
        let chosen: Vec<_> = match names {
            [] => (first..=last).filter(|column| !is_left(column)).collect(),
            _ => names.iter().map(|name| self.named(name)).collect::<Located<_>>()?,
        };
        let cells = self.body.iter().flat_map(|row| chosen.iter().map(|&column| row.item(column, self.notation)));
        let items = Item::in_rows(cells.collect::<Located<_>>()?, chosen.len());
        let left = Vec::from_iter(self.columns.iter().copied().filter(|column| !chosen.contains(column)));
        notes.extend((!left.is_empty()).then(|| format!("passed over the column(s) {}", self.names(&left))));
        if chosen.len() > 2
            && !self.is_titled
            && (0..).zip(&self.body[0].cells).all(|(place, cell)| position(cell) == Some(place))
        {
            notes.push("the first row counts the columns, and is read as entries; remove it if it holds titles".into());
        }
        if self.body.len() > 2 && chosen.first().is_some_and(|&column| counts(&self.body, column)) {
            notes.push(
                "the first column counts the rows, and is read as entries; if it is an index, --name picks the others"
                    .into(),
            );
        }
        ambiguity::check_letters(&items, self.notation)?;
        ambiguity::check_radix(&items, true, self.notation, notes)?;
        Ok(Set::of_part("a table", words::numbers(&items, self.notation, notes)?))
    }

    /// The fault of an empty cell that has values beside it or in its column.
    fn gap(&self) -> Option<(usize, Error)> {
        let in_row = |row: &TextRow| {
            let (start, end) =
                (row.cells.iter().position(|it| !it.is_empty())?, row.cells.iter().rposition(|it| !it.is_empty())?);
            let is_gap = |&column: &usize| {
                row.cell(column).is_empty() && (self.body.len() == 1 || self.columns.binary_search(&column).is_ok())
            };
            row.item((start..end).find(is_gap)?, self.notation).err()
        };
        self.body.iter().find_map(in_row)
    }

    fn named(&self, name: &str) -> Located<usize> {
        let such = |holds: &dyn Fn(usize) -> bool| Vec::from_iter(self.columns.iter().copied().filter(|&it| holds(it)));
        let tries = [
            such(&|column| self.name(column) == name),
            such(&|column| self.name(column).to_lowercase() == name.to_lowercase()),
            such(&|column| (column + 1).to_string() == name),
        ];
        match tries.iter().find(|found| !found.is_empty()).map_or(&[][..], Vec::as_slice) {
            [only] => Ok(*only),
            [] => fault(
                self.body[0].line,
                format!("no column is named {}; there are {}", excerpt(name), self.names(&self.columns)),
            ),
            _ => {
                fault(self.body[0].line, format!("several columns are named {}; give the number of one", excerpt(name)))
            }
        }
    }

    fn take(&self, chosen: &[usize], index: Option<usize>, notes: &mut Vec<String>) -> Located<Vec<Set>> {
        let mut items: Vec<Item> = Vec::new();
        for &column in chosen {
            // Beside a longer column of numbers, a shorter one just ends.
            let has_longer = |row: &&TextRow| {
                self.columns
                    .iter()
                    .any(|&it| Some(it) != index && !row.cell(it).is_empty() && !is_text(row.cell(it), self.notation))
            };
            let unused =
                self.body.iter().rev().take_while(|row| row.cell(column).is_empty() && has_longer(row)).count();
            for row in &self.body[..self.body.len() - unused] {
                items.push(row.item(column, self.notation)?);
            }
        }
        let left = Vec::from_iter(
            self.columns.iter().copied().filter(|column| !chosen.contains(column) && Some(*column) != index),
        );
        if index.is_some_and(|index| !chosen.contains(&index)) {
            notes.push("the first column counts the rows, and is left out; put the list in brackets to keep it".into());
        }
        notes.extend((!left.is_empty()).then(|| format!("passed over the column(s) {}", self.names(&left))));
        ambiguity::check_letters(&items, self.notation)?;
        ambiguity::check_radix(&items, true, self.notation, notes)?;
        Ok(Set::of_part(&format!("the column {}", self.names(chosen)), words::numbers(&items, self.notation, notes)?))
    }
}

/// Whether a column counts the rows from 0 or 1.
fn counts(rows: &[TextRow], column: usize) -> bool {
    (0..2).any(|first| rows.iter().zip(first..).all(|(row, index)| position(row.cell(column)) == Some(index)))
}
