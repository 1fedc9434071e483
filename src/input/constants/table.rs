//! Text as rows of cells, which may be empty, quoted or in error.

use std::sync::LazyLock;

use regex::Regex;

use super::declared::{Declared, Extent};
use super::item::{Item, Lead, RowEdges};
use super::token::ERROR_CELL;
use super::values;
use crate::input::number::Notation;
use crate::input::text::{Located, fault, pattern};
use shiftadd_spec::excerpt;

static COMMENT: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?:\A|\s)(#|%|//|--)"));
/// A line that only parts others, as in Markdown.
static RULE: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A[\s|:+=-]*\z"));
static SPACED_CELL: LazyLock<Regex> = LazyLock::new(|| pattern(r#""([^"]*)"|\S+"#));
/// A value that is missing or mistyped, though it starts with a letter.
static NO_TEXT: LazyLock<Regex> =
    LazyLock::new(|| pattern(r#"(?i)\A(?:nan?|n/a|inf|none|null|true|false|err:[0-9]+|[lo][0-9_]+|[su]?[xbo]".*)\z"#));

pub struct TextRow {
    pub line: usize,
    /// At least one.
    pub cells: Vec<String>,
}

/// Without a separator, spaces part the cells.
pub fn rows(text: &str, separator: Option<u8>) -> Vec<TextRow> {
    let mut rows = Vec::new();
    for (line, whole) in (1..).zip(text.lines()) {
        let is_comment = |&at: &usize| whole[..at].matches('"').count() % 2 == 0 && !is_error(&whole[at..], at > 0);
        let marks = COMMENT.captures_iter(whole).filter_map(|found| Some(found.get(1)?.start()));
        let content = &whole[..marks.take(8).find(is_comment).unwrap_or(whole.len())];
        let cells = if RULE.is_match(content) { Vec::new() } else { cells(content, separator) };
        rows.extend((!cells.is_empty()).then_some(TextRow { line, cells }));
    }
    rows
}

/// A column that is too narrow shows only `#`, and so does a line that parts others.
fn is_error(rest: &str, is_in_row: bool) -> bool {
    ERROR_CELL.is_match(rest) || is_in_row && rest.trim_end().len() > 2 && rest.trim_end().chars().all(|c| c == '#')
}

fn cells(line: &str, separator: Option<u8>) -> Vec<String> {
    let Some(separator) = separator else {
        let found = SPACED_CELL.captures_iter(line.trim_end().trim_end_matches([',', ';']));
        return found.map(|cell| cell.get(1).unwrap_or(cell.get_match()).as_str().into()).collect();
    };
    if !line.contains('"') {
        return line.split(char::from(separator)).map(|cell| cell.trim().into()).collect();
    }
    let mut reader = csv::ReaderBuilder::new().has_headers(false).delimiter(separator).from_reader(line.as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    let unquoted = |cell: &str| cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell).into();
    record.iter().map(|cell| unquoted(cell.trim())).collect()
}

/// Whether a cell is a title or a label.
pub fn is_text(cell: &str, notation: Notation) -> bool {
    let is_word = notation.radix == Some(16) && cell.chars().all(|c| c.is_ascii_hexdigit());
    cell.starts_with(|c: char| c.is_alphabetic() || c == '_') && !is_word && !NO_TEXT.is_match(cell)
}

impl TextRow {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn item(&self, column: usize, notation: Notation) -> Located<Item> {
        let (cell, line) = (self.cell(column), self.line);
        let complain = |cause: &str| fault(line, format!("{} {cause}", excerpt(cell)));
        if cell.is_empty() {
            return fault(line, format!("the cell in column {} is empty; write 0, or remove its row", column + 1));
        }
        if cell.trim_end_matches(')').ends_with(['i', 'j']) && cell.contains(['+', '-']) {
            return complain("is complex; list the real and the imaginary parts");
        }
        match &values::items(cell, notation).map_err(|(_, error)| (line, error))?[..] {
            [] => complain("is no value; it may be a spreadsheet's error, or a column that is too narrow"),
            _ if cell.starts_with('(') && !cell.contains('*') => {
                complain("may be negative; write it with a minus sign")
            }
            [item] => Ok(Item { line, lead: Lead::Punctuation, edges: RowEdges::default(), ..item.clone() }),
            _ if cell.contains(char::is_alphabetic) => complain("is not one number"),
            _ => complain("has thousands separators or a decimal comma; remove them, or use a point"),
        }
    }

    /// Its first cell names the others.
    pub fn declared(&self, notation: Notation) -> Declared {
        let len = 1 + self.cells.iter().rposition(|cell| !cell.is_empty()).unwrap_or(0).max(1);
        let form = match len {
            _ if (1..len).all(|column| is_text(self.cell(column), notation)) => Extent::Other,
            2 => Extent::Single,
            _ => Extent::Array,
        };
        Declared::new(self.cell(0), self.line, form, (1..len).map(|column| self.item(column, notation)).collect())
    }
}
