//! A table of text, ready for any output format.

use comfy_table::{CellAlignment, Table, presets};

#[derive(Debug, Clone, Default)]
pub struct GridCell {
    pub text: String,
    pub numeric: bool,
    /// The best of its column.
    pub bold: bool,
    pub link: Option<String>,
}

impl GridCell {
    pub fn text(text: impl ToString) -> Self {
        Self { text: text.to_string().replace(char::is_control, " "), ..Self::default() }
    }

    /// Empty where there is no figure.
    pub fn number(number: Option<impl ToString>) -> Self {
        Self { numeric: true, ..Self::text(number.map_or(String::new(), |number| number.to_string())) }
    }

    pub fn real(number: Option<f64>, decimals: usize) -> Self {
        Self::number(number.map(|number| format!("{number:.decimals$}")))
    }
}

#[derive(Debug, Clone, Default)]
pub struct Grid {
    pub headers: Vec<String>,
    pub rows: Vec<Vec<GridCell>>,
}

impl Grid {
    pub fn new(headers: &[&str], rows: impl IntoIterator<Item = Vec<GridCell>>) -> Self {
        Self { headers: headers.iter().map(|header| header.to_string()).collect(), rows: rows.into_iter().collect() }
    }

    pub fn without_empty_columns(mut self) -> Self {
        for column in (0..self.headers.len()).rev() {
            if !self.rows.is_empty() && self.rows.iter().all(|row| row[column].text.is_empty()) {
                self.headers.remove(column);
                self.rows.iter_mut().for_each(|row| drop(row.remove(column)));
            }
        }
        self
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.first().is_some_and(|row| row[column].numeric)
    }

    pub fn for_terminal(&self) -> String {
        let mut table = Table::new();
        table.load_preset(presets::NOTHING).set_header(&self.headers);
        table.add_rows(self.rows.iter().map(|row| row.iter().map(|cell| &cell.text)));
        for (index, column) in table.column_iter_mut().enumerate() {
            column.set_padding((0, 2));
            column.set_cell_alignment(if self.is_numeric(index) { CellAlignment::Right } else { CellAlignment::Left });
        }
        table.trim_fmt() + "\n"
    }
}
