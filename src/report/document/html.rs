//! `report.html`: one file that needs no network.

use serde_json::json;

use super::section::Section;
use super::{svg, url};
use crate::report::grid::{Grid, GridCell};
use crate::template::Template;
use shiftadd_spec::Result;

static TEMPLATE: Template = Template::new(include_str!("page.html.hbs"));
/// A table with more rows gets a filter.
const LONG: usize = 20;
const UNBROKEN: usize = 20;

/// Text for HTML and XML, in an element or an attribute.
pub fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '&' => "&amp;".into(),
        '"' => "&quot;".into(),
        _ => String::from(if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c }),
    };
    text.chars().map(escape).collect()
}

/// Built here, since the template engine is too slow for tens of thousands of cells.
fn table(grid: &Grid) -> String {
    let class = |numeric: bool| if numeric { " class=\"n\"" } else { "" };
    let header = |(column, title): (usize, &String)| {
        format!("<th{}><button>{}</button></th>", class(grid.is_numeric(column)), escaped(title))
    };
    let cell = |cell: &GridCell| {
        let text = match (&cell.link, escaped(&cell.text)) {
            (Some(link), text) => format!("<a href=\"{}\">{text}</a>", url(link)),
            (None, text) if cell.bold => format!("<b>{text}</b>"),
            // A long name or spec may break at these, so that the table fits its window.
            (None, text) if text.len() > UNBROKEN => text.replace(',', ",<wbr>").replace('_', "_<wbr>"),
            (None, text) => text,
        };
        format!("<td{}>{text}</td>", class(cell.numeric))
    };
    let head: String = grid.headers.iter().enumerate().map(header).collect();
    let rows: String =
        grid.rows.iter().map(|row| format!("<tr>{}</tr>\n", row.iter().map(cell).collect::<String>())).collect();
    format!("<table><thead><tr>{head}</tr></thead><tbody>\n{rows}</tbody></table>")
}

pub(super) fn report(provenance: &str, sections: &[Section]) -> Result<String> {
    let section = |Section { title, remark, grid, charts, graph, .. }: &Section| {
        let charts = charts.iter().map(|chart| (&chart.caption, svg::chart(chart)));
        let drawn = charts.chain(graph.iter().map(|(caption, graph)| (caption, svg::graph(graph))));
        let plots = Vec::from_iter(drawn.filter_map(|(caption, svg)| Some(json!({ "caption": caption, "svg": svg? }))));
        let table = if grid.rows.is_empty() { String::new() } else { table(grid) };
        json!({ "title": title, "remark": remark, "table": table, "long": grid.rows.len() > LONG, "plots": plots })
    };
    let sections = Vec::from_iter(sections.iter().map(section));
    TEMPLATE.fill(&json!({ "provenance": provenance, "sections": sections }), escaped)
}
