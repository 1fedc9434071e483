//! A list that was saved from a table: its title, and a column that only counts the rows.

use std::sync::LazyLock;

use regex::Regex;

use super::item::{Item, Lead};
use super::token::{Gap, Token};
use crate::error::excerpt;
use crate::input::number::Notation;
use crate::input::text::{Located, fault, pattern};

/// What pandas prints below a series.
pub static FOOTER: LazyLock<Regex> = LazyLock::new(|| pattern(r"\n(?:Name: [^,\n]*, )?dtype: \w+\s*\z"));
static NO_TITLE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)\A(?:nan?|inf|none|null|true|false|\w[0-9_]{2,}|[lo][0-9])\z"));

/// The tokens of the first line, if they are titles and nothing else.
pub fn title(tokens: &[Token], notation: Notation) -> Option<&[Token]> {
    let len = 1 + tokens.get(1..)?.iter().position(|token| token.gap == Gap::Line)?;
    let (line, below) = tokens.split_at(len);
    let is_hex = |token: &Token| token.text.chars().all(|c| c.is_ascii_hexdigit());
    let is_word = |token: &Token| {
        is_hex(token) && (notation.radix == Some(16) || token.text.len() == below[0].text.len() && token.text.len() > 1)
    };
    let is_title = |token: &Token| match token.is_word {
        true => token.is_name() && !is_word(token) && !NO_TITLE.is_match(&token.text),
        false => ",;()[]|-".contains(&token.text),
    };
    let is_closed = line.iter().map(Token::nesting).sum::<isize>() == 0 && below.iter().all(|it| it.nesting() == 0);
    (is_closed && line.iter().any(Token::is_name) && line.iter().all(is_title)).then_some(line)
}

pub struct Table<'a> {
    pub title: Option<&'a [Token]>,
    pub items: Vec<Item>,
}

fn counts_from(rows: &[&[Item]], first: usize) -> bool {
    rows.iter().zip(first..).all(|(row, index)| row[0].text == index.to_string())
}

impl Table<'_> {
    fn rows(&self) -> Vec<&[Item]> {
        self.items.chunk_by(|a, b| a.line == b.line).collect()
    }

    /// Whether a first row names the columns, so that no comma in a row is part of a number.
    pub fn has_header(&self) -> bool {
        self.title.is_some_and(|title| title.iter().any(|token| token.text == ",")) || self.has_numbered_header()
    }

    /// pandas numbers columns that have no name, and leaves the index's cell empty.
    fn has_numbered_header(&self) -> bool {
        let rows = self.rows();
        let Some((first, body)) = rows.split_first().filter(|(_, body)| !body.is_empty()) else { return false };
        first.iter().enumerate().all(|(place, item)| item.text == place.to_string())
            && body.iter().all(|row| row.len() == first.len() + 1)
            && counts_from(body, 0)
    }

    pub fn values(self, notes: &mut Vec<String>) -> Located<Vec<Item>> {
        let has_numbered_header = self.has_numbered_header();
        let rows = &self.rows()[usize::from(has_numbered_header)..];
        let width = rows.first().map_or(0, |row| row.len());
        let is_grid = width > 1 && rows.iter().all(|row| row.len() == width);
        let counts = is_grid && (counts_from(rows, 0) || counts_from(rows, 1));
        let is_titled = self.title.is_some() || has_numbered_header;
        let is_index = counts
            && (is_titled && (rows.len() > 1 || width == 2 && counts_from(rows, 0))
                || width == 2 && rows.len() > 2 - usize::from(counts_from(rows, 0)));
        if let Some(title) = self.title {
            let words = Vec::from_iter(title.iter().filter(|token| token.is_word).map(|token| token.text.as_str()));
            notes.push(format!("{} is taken for a title", excerpt(&words.join(" "))));
            if is_grid
                && rows.len() > 1
                && width - usize::from(is_index) > 1
                && (self.has_header() || words.len() > 1 || width == 2 && rows[0][1].lead == Lead::TightComma)
            {
                return fault(
                    rows[0][0].line,
                    "there are several columns of numbers, or decimal commas; keep one column, or write a suite",
                );
            }
        }
        if is_index {
            notes.push("the first column counts the rows, and is left out; put the list in brackets to keep it".into());
        } else if counts && rows.len() > 1 {
            notes
                .push("the first column counts the rows, and is read as constants; remove it if it is an index".into());
        }
        let values = |row: &&[Item]| Vec::from_iter(row[usize::from(is_index)..].iter().cloned());
        let mut items: Vec<_> = rows.iter().flat_map(values).collect();
        items.iter_mut().filter(|_| is_index || self.has_header()).for_each(|item| item.lead = Lead::Punctuation);
        Ok(items)
    }
}
