//! `report.md`, which has the tables and no plots.

use super::section::Section;
use super::url;
use crate::report::grid::{Grid, GridCell};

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
    let cell = |cell: &GridCell| match (&cell.link, escaped(&cell.text)) {
        (Some(link), text) => format!("[{text}]({})", url(link)),
        (None, text) if cell.bold => format!("**{}**", text.trim()),
        (None, text) => text,
    };
    let rule = (0..grid.headers.len()).map(|column| if grid.is_numeric(column) { "--:" } else { "---" }.into());
    let head = line(grid.headers.iter().map(|header| escaped(header)).collect()) + &line(rule.collect());
    head + &grid.rows.iter().map(|row| line(row.iter().map(cell).collect())).collect::<String>()
}

pub(super) fn report(provenance: &str, sections: &[Section]) -> String {
    let text = |it: &Section| format!("\n## {}\n\n{}\n\n{}", escaped(&it.title), it.remark, table(&it.grid));
    let tables: String = sections.iter().filter(|section| !section.grid.rows.is_empty()).map(text).collect();
    format!("# Constant multipliers\n\n{}\n{tables}", escaped(provenance))
}
