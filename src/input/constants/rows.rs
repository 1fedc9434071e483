//! The rows of a matrix: inner brackets where there are some, and else semicolons and line ends.

use super::item::Item;
use crate::input::text::{Located, fault};

/// How many values each row has.
pub fn length(items: &[Item]) -> Located<usize> {
    let Some((first, rest)) = items.split_first() else { return Ok(0) };
    let is_nested = first.edges.opens > 1 || rest.iter().any(|item| item.edges.opens > 0);
    if is_nested {
        if let Some(item) = rest.iter().find(|item| item.edges.opens > 1) {
            return fault(item.line, "the brackets are nested three deep, and a matrix has only rows and columns");
        }
        if let Some(pair) = items.windows(2).find(|pair| pair[0].edges.closes != pair[1].edges.opens) {
            return fault(pair[1].line, "a value stands outside the brackets of the rows");
        }
    }
    let rows = Vec::from_iter(
        items.chunk_by(|_, next| if is_nested { next.edges.opens == 0 } else { !next.edges.starts_row }),
    );
    match rows.iter().position(|row| row.len() != rows[0].len()) {
        Some(odd) => fault(
            rows[odd][0].line,
            format!("row {} has {} value(s), and the first has {}", odd + 1, rows[odd].len(), rows[0].len()),
        ),
        None => Ok(rows[0].len()),
    }
}

/// For values that are read as one list.
pub fn note(count: usize, length: usize) -> Option<String> {
    let is_matrix = length > 1 && count > length;
    is_matrix.then(|| format!("{} rows of {length} are read as one list; give --matrix if each row is an output, and each column an input", count / length))
}
