//! `report.md`.

use super::{Report, Section, answers, correlation, history, savings, url};
use crate::report::grid::{self, Cell, Grid};

fn escaped(text: &str) -> String {
    let chars: Vec<_> = text.chars().collect();
    let is_in_word = |index: usize| {
        index > 0 && [index - 1, index + 1].iter().all(|&at| chars.get(at).is_some_and(|c| c.is_alphanumeric()))
    };
    let escape = |(index, &c): (usize, &char)| match c {
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '&' => "&amp;".into(),
        '_' if is_in_word(index) => c.into(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '$' | '~' | '#' => format!("\\{c}"),
        _ => String::from(if c.is_control() { ' ' } else { c }),
    };
    chars.iter().enumerate().map(escape).collect()
}

pub fn table(grid: &Grid) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let cell = |cell: &Cell| match (&cell.link, escaped(&cell.text)) {
        (Some(link), text) => format!("[{text}]({})", url(link)),
        (None, text) if cell.bold => format!("**{}**", text.trim()),
        (None, text) => text,
    };
    let rule = (0..grid.headers.len()).map(|column| if grid.is_numeric(column) { "--:" } else { "---" }.into());
    let head = line(grid.headers.iter().map(|header| escaped(header)).collect()) + &line(rule.collect());
    head + &grid.rows.iter().map(|row| line(row.iter().map(cell).collect())).collect::<String>()
}

pub(super) fn report(report: &Report) -> String {
    let designs = Section::new(
        "Designs",
        "The best of each column is in bold.",
        grid::results(&report.rows, report.view.rank_by),
    );
    let sections = answers::sections(report).into_iter().chain(report.failures()).chain(designs);
    let sections =
        sections.chain(savings::sections(report)).chain(correlation::section(report)).chain(history::section(report));
    let text = |it: Section| format!("\n## {}\n\n{}\n\n{}", escaped(&it.title), it.remark, table(&it.grid));
    format!("# Constant multipliers\n\n{}\n{}", escaped(&report.provenance()), sections.map(text).collect::<String>())
}
