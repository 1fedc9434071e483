//! The reports for people. `sections` computes what they hold, once, and a file for each format prints that.

pub mod html;
mod labels;
mod latex;
pub mod markdown;
mod picture;
mod section;
mod sections;
mod svg;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use clap::Args;
use polars_core::prelude::PolarsResult;

use super::cost::Cost;
use super::folder::{Document, Manifest};
use super::frame::table_error;
use super::grid::Grid;
use super::stored::StoredRun;
use super::table::Table;
use crate::runner::row::{FORMAT, Row, SweepRow};
use labels::Labels;
use sections::{designs, savings};
use shiftadd_spec::{Result, unknown};

const CELLS_CAVEAT: &str =
    "Standard cells have no wires here, beyond a library's wire-load model, so a layout is slower and larger.";
const TERNARY_CAVEAT: &str =
    "One LUT for each bit of a ternary adder is a lower bound: each bit that feeds logic may take another.";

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

pub struct Report<'a> {
    /// Ranked, and named by `labels`. The paths of its rows lead from `out`.
    pub table: Table,
    sweep: Vec<SweepRow>,
    /// The same with their own names, for the tables.
    pub stored: (Vec<Row>, Vec<SweepRow>),
    /// The latest run's.
    pub manifest: Manifest,
    /// Why a folder is not among the runs.
    pub left_out: Vec<String>,
    /// The rows of all runs, the latest first, and the place of each one's run. Empty for a single run.
    past: (Table, Vec<usize>),
    labels: Labels<'a>,
    runs: &'a [StoredRun],
    out: &'a Path,
    view: &'a View,
}

impl<'a> Report<'a> {
    /// `runs` go from the earliest. Each instance, input and target is shown from the latest that has it.
    pub fn new(runs: &'a [StoredRun], out: &'a Path, view: &'a View) -> Result<Self> {
        Self::computed(runs, out, view).map_err(table_error)
    }

    fn computed(runs: &'a [StoredRun], out: &'a Path, view: &'a View) -> PolarsResult<Self> {
        let rows_of = |(place, run): (usize, &'a StoredRun)| {
            let way = way_between(out, &run.folder);
            let rebased = move |path: &Option<String>| path.as_ref().map(|path| way.join(path).display().to_string());
            run.rows.iter().cloned().map(move |mut row| {
                (row.origin.folder, row.verdict.log) = (rebased(&row.origin.folder), rebased(&row.verdict.log));
                (row, place)
            })
        };
        let (mut rows, places): (Vec<_>, Vec<_>) = runs.iter().enumerate().rev().flat_map(rows_of).unzip();
        let mut sweep = runs.last().map(|run| run.sweep.clone()).unwrap_or_default();
        let past = Table::new(if runs.len() > 1 { std::mem::take(&mut rows) } else { Vec::new() })?;
        let mut shown_from = HashMap::new();
        for group in past.groups()? {
            let latest = places[group[0].number];
            shown_from.insert(group[0].row().group(), latest);
            rows.extend(
                group.iter().filter(|design| places[design.number] == latest).map(|design| design.row().clone()),
            );
        }
        for (place, run) in runs.iter().enumerate().rev().skip(1) {
            sweep.extend(run.sweep.iter().filter(|it| shown_from.get(&it.group()) == Some(&place)).cloned());
        }
        let (mut table, labels) =
            (Table::ranked(rows, view.rank_by)?, Labels::new(runs.iter().flat_map(|run| &run.rows)));
        let stored = (table.rows.clone(), sweep.clone());
        table.rows.iter_mut().for_each(|row| row.key.instance = labels.instance(row.group()));
        sweep.iter_mut().for_each(|run| run.instance = labels.instance(run.group()));
        let mut manifest = runs.last().map(|run| run.manifest.clone()).unwrap_or_default();
        if manifest.shiftadd.is_empty() {
            manifest = Manifest { format: FORMAT, shiftadd: "unknown".into(), ..manifest };
        }
        Ok(Self { table, sweep, stored, manifest, left_out: Vec::new(), past: (past, places), labels, runs, out, view })
    }

    pub fn ranking(&self) -> Grid {
        designs::grid(&self.table, self.view.rank_by)
    }

    pub fn documents(&self) -> Result<Vec<Document>> {
        let (provenance, sections) = (&self.provenance(), &sections::all(self).map_err(table_error)?);
        Ok(vec![
            ("report.md", markdown::report(provenance, sections).into()),
            ("report.tex", latex::report(provenance, sections).into()),
            ("report.html", html::report(provenance, sections)?.into()),
        ])
    }

    fn provenance(&self) -> String {
        let labels =
            self.table.rows.iter().filter_map(|row| row.origin.tools.as_deref()).flat_map(|tools| tools.split("; "));
        let tools = Vec::from_iter(labels.collect::<std::collections::BTreeSet<_>>()).join(", ");
        let Manifest { shiftadd, started, seeds, .. } = &self.manifest;
        let mut facts = vec![format!("Made by shiftadd {shiftadd}.")];
        facts.extend(started.get(..10).map(|day| format!("Run on {day}.")));
        facts.extend((!tools.is_empty()).then(|| format!("Tools: {tools}.")));
        facts.extend((!seeds.is_empty()).then(|| format!("Seeds: {}; fmax is their median.", seeds.len())));
        let has_cells = self.table.rows.iter().any(|row| row.measured.area.is_some());
        facts.extend(has_cells.then(|| CELLS_CAVEAT.into()));
        let has_ternary = self.table.rows.iter().any(|row| row.estimate.ternary_bits_into_logic > Some(0));
        facts.extend(has_ternary.then(|| TERNARY_CAVEAT.into()));
        facts.extend(self.left_out.iter().map(|cause| format!("Left out: {cause}.")));
        facts.join(" ")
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
