//! `report.tex`: a document of booktabs tables and pictures, each of which can be lifted into a paper.

use super::picture;
use super::section::Section;
use crate::report::grid::{Grid, GridCell};

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{booktabs,longtable,color,graphicx}
\setlength{\unitlength}{1mm}
\setlength{\tabcolsep}{4pt}
\setlength{\parindent}{0pt}
\setlength{\LTleft}{0pt}
\begin{document}
\footnotesize\raggedright
";
/// A column with longer text wraps.
const LONGEST_CELL: usize = 60;
const ROWS_ON_A_PAGE: usize = 30;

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
        '×' => r"$\times$".into(),
        ' '..='~' => c.into(),
        'À'..='ÿ' if !"ÐÞð÷þ".contains(c) => c.into(),
        _ => format!("(U+{:04X})", u32::from(c)),
    };
    text.chars().map(escape).collect::<String>().replace("--", "-{}-{}")
}

fn table(grid: &Grid, rows: &[Vec<GridCell>], first: usize) -> String {
    let line = |cells: Vec<String>| format!("{} \\\\\n", cells[first..].join(" & "));
    let cell =
        |cell: &GridCell| if cell.bold { format!("\\textbf{{{}}}", escaped(&cell.text)) } else { escaped(&cell.text) };
    let column = |column: usize| match grid.is_numeric(column) {
        true => "r",
        false if rows.iter().any(|row| row[column].text.len() > LONGEST_CELL) => "p{100mm}",
        false => "l",
    };
    let columns: String = (first..grid.headers.len()).map(column).collect();
    // A long table needs a second run of LaTeX to align its head.
    let (kind, after_head) = if rows.len() > ROWS_ON_A_PAGE { ("longtable", "\\endhead\n") } else { ("tabular", "") };
    format!(
        "\n\\nopagebreak\\smallskip\\begin{{{kind}}}{{{columns}}}\n\\toprule\n{}\\midrule\n{after_head}{}\\bottomrule\n\\end{{{kind}}}\n",
        line(grid.headers.iter().map(|header| escaped(header)).collect()),
        rows.iter().map(|row| line(row.iter().map(cell).collect())).collect::<String>(),
    )
}

fn section(Section { title, remark, grid, is_by_group, charts, .. }: &Section) -> String {
    let of_group = |rows: &[Vec<GridCell>]| {
        format!(
            "\n\\subsubsection*{{{} on {}}}{}",
            escaped(&rows[0][0].text),
            escaped(&rows[0][1].text),
            table(grid, rows, 2)
        )
    };
    let tables = match is_by_group {
        true => grid.rows.chunk_by(|a, b| a[0].text == b[0].text && a[1].text == b[1].text).map(of_group).collect(),
        false if grid.rows.is_empty() => String::new(),
        false => table(grid, &grid.rows, 0),
    };
    let pictures: String = charts.iter().filter_map(|chart| picture::chart(chart, escaped)).collect();
    format!("\n\\subsection*{{{}}}\n{}\n{tables}\n\\nopagebreak\n{pictures}", escaped(title), escaped(remark))
}

/// It leaves the drawn graph out.
pub(super) fn report(provenance: &str, sections: &[Section]) -> String {
    let sections: String = sections.iter().filter(|section| section.graph.is_none()).map(section).collect();
    format!("{PREAMBLE}\n{}\n{sections}\n\\end{{document}}\n", escaped(provenance))
}
