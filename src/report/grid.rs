//! A table of text, ready for any output format.

use comfy_table::{CellAlignment, Table, presets};

use super::rank::{Cost, same_group};
use crate::check::Proof;
use crate::runner::row::Row;

#[derive(Debug, Clone, Default)]
pub struct Cell {
    pub text: String,
    pub numeric: bool,
    /// The best of its column.
    pub bold: bool,
    pub link: Option<String>,
}

impl Cell {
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
    pub rows: Vec<Vec<Cell>>,
}

impl Grid {
    pub fn new(headers: &[&str], rows: impl IntoIterator<Item = Vec<Cell>>) -> Self {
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

    pub fn without_first_columns(mut self, count: usize) -> Self {
        self.headers.drain(..count);
        self.rows.iter_mut().for_each(|row| drop(row.drain(..count)));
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

/// Ranked rows, with the best figure of each group in bold.
pub fn results(rows: &[Row], ranked_by: Cost) -> Grid {
    const FIGURES: [(&str, Cost, usize); 9] = [
        ("adders", Cost::Adders, 0),
        ("bit-adds", Cost::BitAdds, 0),
        ("depth", Cost::Depth, 0),
        ("latency", Cost::Latency, 0),
        ("LUTs", Cost::Luts, 0),
        ("FFs", Cost::Ffs, 0),
        ("DSPs", Cost::Dsps, 0),
        ("period ns", Cost::PeriodNs, 3),
        ("fmax MHz", Cost::FmaxMhz, 2),
    ];
    let mut headers = vec!["instance", "target", "rank", "strategy"];
    headers.extend(FIGURES.map(|(header, ..)| header));
    headers.extend([
        "over seeds",
        "clock MHz",
        "Pareto",
        "status",
        "proof",
        "RAMs",
        "cell area",
        "mW",
        "logic delay ns",
        "chosen",
    ]);
    let mut lines = Vec::new();
    for group in rows.chunk_by(same_group) {
        let (ranks, column_ranks) =
            (ranked_by.for_ranking().ranks(group), FIGURES.map(|(_, cost, _)| cost.ranks(group)));
        for (index, row) in group.iter().enumerate() {
            let mut line = vec![
                Cell::text(&row.instance),
                Cell::text(&row.target),
                Cell::number(ranks[index]),
                Cell::text(&row.strategy),
            ];
            for ((_, cost, decimals), ranks) in FIGURES.iter().zip(&column_ranks) {
                let contested = !matches!(cost, Cost::Dsps | Cost::Latency) && group.len() > 1;
                line.push(Cell { bold: contested && ranks[index] == Some(1), ..Cell::real(cost.of(row), *decimals) });
            }
            let spread = row.fmax_min_mhz.zip(row.fmax_max_mhz).filter(|(low, high)| low < high);
            line.push(Cell::number(spread.map(|(low, high)| format!("{low:.1}-{high:.1}"))));
            let verdict = if row.meets_clock == Some(false) { " missed" } else { "" };
            line.push(Cell::number(row.clock_mhz.map(|clock| format!("{clock}{verdict}"))));
            line.push(Cell::text(if row.pareto == Some(true) { "yes" } else { "" }));
            let seeds = row.failed_seeds.filter(|&count| count > 0 && row.is_ok());
            let seeds = seeds.map_or(String::new(), |count| format!(", {count} seed(s) failed"));
            line.push(Cell::text(format!("{}{seeds}", row.status.name())));
            let netlist = row.netlist_proof.map_or(String::new(), |proof| format!(", netlist {}", proof.name()));
            line.push(Cell::text(format!("{}{netlist}", row.proof.map_or("", Proof::name))));
            line.push(Cell::number(row.rams.filter(|&rams| rams > 0)));
            line.push(Cell { bold: row.rank_area == Some(1) && group.len() > 1, ..Cell::number(row.area) });
            line.extend([Cell::real(row.power_mw, 3), Cell::real(row.logic_delay_ns, 3)]);
            line.push(Cell::text(row.chosen.as_deref().unwrap_or_default()));
            lines.push(line);
        }
    }
    Grid::new(&headers, lines).without_empty_columns()
}
