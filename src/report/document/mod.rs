//! The reports for people: what they hold, and one file per format.

mod answers;
mod correlation;
mod history;
pub mod html;
mod labels;
mod latex;
pub mod markdown;
mod plot;
mod savings;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::Args;

use super::folder::{Document, Manifest};
use super::grid::{Cell, Grid};
use super::rank::{Cost, rank};
use super::stored::Run;
use crate::error::{Result, unknown};
use crate::runner::row::{FORMAT, Row, SweepRow};
use labels::Labels;

#[derive(Debug, Clone, Args)]
#[command(next_help_heading = "Report")]
pub struct View {
    /// The column that orders the table
    #[arg(long, value_name = "COLUMN", default_value = "luts")]
    pub rank_by: Cost,
    /// The strategy that savings are counted from. Without :W it is taken at the same W, or else
    /// at its best [default: chunk]
    #[arg(long, value_name = "SPEC")]
    baseline: Option<String>,
}

impl View {
    pub fn check<'a>(&self, strategies: impl Iterator<Item = &'a str>) -> Result<()> {
        let known = Vec::from_iter(strategies.collect::<std::collections::BTreeSet<_>>());
        match &self.baseline {
            Some(baseline) if !known.iter().any(|known| savings::is_baseline(known, baseline)) => {
                Err(unknown("baseline", baseline, &known))
            }
            _ => Ok(()),
        }
    }

    fn baseline(&self) -> &str {
        self.baseline.as_deref().unwrap_or("chunk")
    }
}

/// A table with its title and a sentence on how to read it.
struct Section {
    title: String,
    remark: String,
    grid: Grid,
}

pub struct Report<'a> {
    /// Ranked, and named by `labels`. Their paths lead from `out`.
    pub rows: Vec<Row>,
    sweep: Vec<SweepRow>,
    /// The same with their own names, for the tables.
    pub stored: (Vec<Row>, Vec<SweepRow>),
    /// The latest run's.
    pub manifest: Manifest,
    /// Why a folder is not among the runs.
    pub left_out: Vec<String>,
    labels: Labels<'a>,
    runs: &'a [Run],
    out: &'a Path,
    view: &'a View,
}

impl<'a> Report<'a> {
    /// `runs` go from the earliest. Each instance, input and target is shown from the latest that has it.
    pub fn new(runs: &'a [Run], out: &'a Path, view: &'a View) -> Self {
        let (mut rows, mut sweep, mut shown) = (Vec::new(), Vec::new(), HashSet::new());
        for run in runs.iter().rev() {
            let way = way_between(out, &run.folder);
            let rebased = |path: &Option<String>| path.as_ref().map(|path| way.join(path).display().to_string());
            let fresh = run.rows.iter().filter(|row| !shown.contains(&row.group()));
            rows.extend(fresh.map(|row| Row { folder: rebased(&row.folder), log: rebased(&row.log), ..row.clone() }));
            sweep.extend(run.sweep.iter().filter(|row| !shown.contains(&row.group())).cloned());
            shown.extend(run.rows.iter().map(Row::group));
        }
        rank(&mut rows, view.rank_by);
        let mut manifest = runs.last().map(|run| run.manifest.clone()).unwrap_or_default();
        if manifest.shiftadd.is_empty() {
            manifest = Manifest { format: FORMAT, shiftadd: "unknown".into(), ..manifest };
        }
        let labels = Labels::new(runs.iter().flat_map(|run| &run.rows));
        Self {
            rows: rows.iter().map(|row| Row { instance: labels.instance(row.group()), ..row.clone() }).collect(),
            sweep: sweep.iter().map(|it| SweepRow { instance: labels.instance(it.group()), ..it.clone() }).collect(),
            stored: (rows, sweep),
            manifest,
            left_out: Vec::new(),
            labels,
            runs,
            out,
            view,
        }
    }

    pub fn documents(&self) -> Result<Vec<Document>> {
        let [markdown, latex, html] = [markdown::report(self), latex::report(self), html::report(self)?].map(Vec::from);
        Ok(vec![("report.md", markdown), ("report.tex", latex), ("report.html", html)])
    }

    fn provenance(&self) -> String {
        let labels = self.rows.iter().filter_map(|row| row.tools.as_deref()).flat_map(|tools| tools.split("; "));
        let tools = Vec::from_iter(labels.collect::<std::collections::BTreeSet<_>>()).join(", ");
        let Manifest { shiftadd, started, seeds, .. } = &self.manifest;
        let mut facts = vec![format!("Made by shiftadd {shiftadd}.")];
        facts.extend(started.get(..10).map(|day| format!("Run on {day}.")));
        facts.extend((!tools.is_empty()).then(|| format!("Tools: {tools}.")));
        facts.extend((!seeds.is_empty()).then(|| format!("Seeds: {}; fmax is their median.", seeds.len())));
        let has_cells = self.rows.iter().any(|row| row.area.is_some());
        facts.extend(has_cells.then(|| "Standard cells have no wires here, so a layout is slower and larger.".into()));
        facts.extend(self.left_out.iter().map(|cause| format!("Left out: {cause}.")));
        facts.join(" ")
    }

    fn failures(&self) -> Option<Section> {
        let line = |row: &Row| {
            let texts = [
                &row.instance,
                &row.strategy,
                &row.target,
                row.status.name(),
                row.message.as_deref().unwrap_or_default(),
            ];
            let log = Cell { link: row.log.clone(), ..Cell::text(if row.log.is_some() { "log" } else { "" }) };
            texts.map(Cell::text).into_iter().chain([log]).collect()
        };
        let headers = ["instance", "strategy", "target", "status", "cause", "log"];
        let grid = Grid::new(&headers, self.rows.iter().filter(|row| !row.is_ok()).map(line));
        Section::new("Failures", "These designs take no rank.", grid)
    }
}

impl Section {
    /// `None` where there is nothing to show.
    fn new(title: &str, remark: &str, grid: Grid) -> Option<Self> {
        (!grid.rows.is_empty()).then(|| Self {
            title: title.into(),
            remark: remark.into(),
            grid: grid.without_empty_columns(),
        })
    }
}

/// The relative path from one folder to another.
fn way_between(from: &Path, to: &Path) -> PathBuf {
    let [from, to] = [from, to].map(|path| path.canonicalize().unwrap_or(path.into()));
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    from.components()
        .skip(shared)
        .map(|_| std::path::Component::ParentDir)
        .chain(to.components().skip(shared))
        .collect()
}

/// A relative path as a URL, in which no character means anything.
fn url(path: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/._-".contains(&byte);
    path.trim_start_matches('/')
        .bytes()
        .map(|byte| if is_plain(byte) { char::from(byte).into() } else { format!("%{byte:02X}") })
        .collect()
}
