//! `report.tex`: a document of booktabs tables, each of which can be lifted into a paper.

use super::{Report, savings};
use crate::report::grid::{self, Cell, Grid};
use crate::report::rank::same_group;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{booktabs,longtable}
\begin{document}
\small
";

/// A character that pdfLaTeX's default fonts lack is written as its code point.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => r"\textbackslash{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '<' => r"\textless{}".into(),
        '>' => r"\textgreater{}".into(),
        '|' => r"\textbar{}".into(),
        '"' => r#"\texttt{"}"#.into(),
        // These would join a line break or form a ligature.
        '[' | ']' | '*' | '`' => format!("{{{c}}}"),
        ' '..='~' => c.into(),
        'À'..='ÿ' if !"Ð×Þð÷þ".contains(c) => c.into(),
        _ => format!("(U+{:04X})", u32::from(c)),
    };
    text.chars().map(escape).collect::<String>().replace("--", "-{}-{}")
}

fn table(caption: &str, grid: &Grid) -> String {
    let line = |cells: Vec<String>| format!("{} \\\\\n", cells.join(" & "));
    let cell =
        |cell: &Cell| if cell.bold { format!("\\textbf{{{}}}", escaped(&cell.text)) } else { escaped(&cell.text) };
    let columns: String =
        (0..grid.headers.len()).map(|column| if grid.is_numeric(column) { 'r' } else { 'l' }).collect();
    format!(
        "\n\\begin{{longtable}}{{{columns}}}\n\\caption{{{}}} \\\\\n\\toprule\n{}\\midrule\n\\endhead\n{}\\bottomrule\n\\end{{longtable}}\n",
        escaped(caption),
        line(grid.headers.iter().map(|header| escaped(header)).collect()),
        grid.rows.iter().map(|row| line(row.iter().map(cell).collect())).collect::<String>(),
    )
}

pub(super) fn report(report: &Report) -> String {
    let designs = report.rows.chunk_by(same_group).map(|group| {
        let grid = grid::results(group, report.view.rank_by).without_first_columns(2);
        table(&format!("Designs for {} on {}.", group[0].instance, group[0].target), &grid)
    });
    let savings =
        savings::sections(report).into_iter().map(|it| table(&format!("{}. {}", it.title, it.remark), &it.grid));
    let tables: String = designs.chain(savings).collect();
    format!("{PREAMBLE}\n{}\n{tables}\n\\end{{document}}\n", escaped(&report.provenance()))
}
