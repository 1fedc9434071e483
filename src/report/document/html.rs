//! `report.html`: one file that needs no network.

use std::collections::BTreeSet;

use serde_json::json;

use super::{Report, Section, answers, correlation, history, plot, savings, url};
use crate::error::Result;
use crate::graph::json::GraphJson;
use crate::report::grid::{self, Cell, Grid};
use crate::report::rank::{Cost, same_group};
use crate::template;

const TEMPLATE: &str = include_str!("page.html.hbs");
/// Only the first groups get plots of their own, which keeps a long report quick to open.
const PLOTTED_GROUPS: usize = 12;
const MOST_ADDERS_DRAWN: u64 = 40;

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
    let cell = |cell: &Cell| {
        let text = match (&cell.link, escaped(&cell.text)) {
            (Some(link), text) => format!("<a href=\"{}\">{text}</a>", url(link)),
            (None, text) if cell.bold => format!("<b>{text}</b>"),
            (None, text) => text,
        };
        format!("<td{}>{text}</td>", class(cell.numeric))
    };
    let head: String = grid.headers.iter().enumerate().map(header).collect();
    let rows: String =
        grid.rows.iter().map(|row| format!("<tr>{}</tr>\n", row.iter().map(cell).collect::<String>())).collect();
    format!("<table><thead><tr>{head}</tr></thead><tbody>\n{rows}</tbody></table>")
}

pub(super) fn report(report: &Report) -> Result<String> {
    let with_table = |it: Section, plots: Vec<plot::Figure>| json!({ "title": it.title, "remark": it.remark, "table": table(&it.grid), "long": it.grid.rows.len() > 20, "plots": plots });
    let plain = |section| with_table(section, Vec::new());
    let groups: Vec<_> = report
        .rows
        .chunk_by(same_group)
        .filter(|group| group.iter().any(|row| Cost::FmaxMhz.score(row).is_some()))
        .collect();
    let some = if groups.len() > PLOTTED_GROUPS {
        format!(" The first {PLOTTED_GROUPS} of {} are shown.", groups.len())
    } else {
        String::new()
    };
    let plotted = || groups.iter().take(PLOTTED_GROUPS);
    let of_plots = |title: &str, remark: String, plots: Vec<plot::Figure>| {
        (!plots.is_empty())
            .then(|| json!({ "title": title, "remark": remark, "table": "", "long": false, "plots": plots }))
    };

    let mut sections: Vec<_> = answers::sections(report).into_iter().chain(report.failures()).map(plain).collect();
    let designs = grid::results(&report.rows, report.view.rank_by);
    sections.extend(
        Section::new("Designs", "Click a title to sort. The best of each column is in bold.", designs).map(plain),
    );
    let remark = format!("The line is the Pareto front, and a bar is the spread over seeds.{some}");
    sections.extend(of_plots("LUTs against fmax", remark, plotted().filter_map(|group| plot::front(group)).collect()));
    sections.extend(savings::sections(report).into_iter().map(plain));
    sections.extend(correlation::section(report).map(|section| with_table(section, predictors(report))));
    let remark = format!("A point for each run: filled where it met its target, and open where it missed.{some}");
    sections.extend(of_plots(
        "The clock sweep",
        remark,
        plotted().filter_map(|group| plot::sweep(group, &report.sweep)).collect(),
    ));
    let remark = "Each node is a multiple of x. Outputs are yellow, and an orange term is subtracted.".into();
    sections.extend(of_plots("An adder graph", remark, small_graph(report).into_iter().collect()));
    sections
        .extend(history::section(report).map(|section| with_table(section, plot::history(&history::designs(report)))));
    template::fill(TEMPLATE, &json!({ "provenance": report.provenance(), "sections": sections }), escaped)
}

fn predictors(report: &Report) -> Vec<plot::Figure> {
    let targets: BTreeSet<_> = report.rows.iter().map(|row| &row.target).collect();
    let pairs = targets.into_iter().flat_map(|target| correlation::PREDICTORS.map(|predictor| (target, predictor)));
    let plots = pairs.filter_map(|(target, (name, cost))| {
        let points = correlation::points(report.rows.iter().filter(|row| row.target == *target), cost);
        plot::scatter(format!("{target}: rank correlation {:.2}", correlation::spearman(&points)?), name, &points)
    });
    plots.collect()
}

/// The best ranked design that is small enough to draw.
fn small_graph(report: &Report) -> Option<plot::Figure> {
    let mut small = report
        .rows
        .iter()
        .filter(|row| row.is_ok() && row.adders.is_some_and(|it| (1..=MOST_ADDERS_DRAWN).contains(&it)));
    small.find_map(|row| {
        let text = std::fs::read(report.out.join(row.folder.as_ref()?).join("graph.json")).ok()?;
        let graph = serde_json::from_slice::<GraphJson>(&text).ok()?.to_graph().ok()?;
        plot::graph(format!("{} {}", row.instance, row.strategy), &graph)
    })
}
