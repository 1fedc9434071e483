//! Each figure of each design over several runs.

use std::collections::{BTreeMap, BTreeSet};

use super::{Report, Section, labels};
use crate::report::grid::{Cell, Grid};
use crate::report::rank::Cost;
use crate::runner::row::Row;

const FIGURES: [(&str, Cost, usize); 4] = [
    ("adders", Cost::Adders, 0),
    ("bit-adds", Cost::BitAdds, 0),
    ("LUTs", Cost::Luts, 0),
    ("fmax MHz", Cost::FmaxMhz, 2),
];

/// For each design, its labelled row in each run. Empty for a single run.
pub(super) fn designs(report: &Report) -> Vec<Vec<Option<Row>>> {
    let mut designs = BTreeMap::new();
    for (index, run) in report.runs.iter().enumerate().filter(|_| report.runs.len() > 1) {
        for row in &run.rows {
            let (instance, strategy) = (report.labels.instance(row.group()), labels::strategy(row));
            let rows = designs.entry(row.key()).or_insert_with(|| vec![None; report.runs.len()]);
            rows[index] = Some(Row { instance, strategy, ..row.clone() });
        }
    }
    designs.into_values().collect()
}

/// A line of digests, where the name has stood for other constants in some run.
fn changed_constants(rows: &[Option<Row>]) -> Option<Vec<Cell>> {
    let digests: Vec<_> = rows.iter().map(|row| row.as_ref()?.constants_digest.as_deref()).collect();
    let first = rows.iter().flatten().next()?;
    let labels = [&first.instance, &first.strategy, &first.target, "constants, changed"].map(Cell::text);
    let has_changed = digests.iter().flatten().collect::<BTreeSet<_>>().len() > 1;
    has_changed.then(|| labels.into_iter().chain(digests.into_iter().map(Cell::number)).collect())
}

pub(super) fn section(report: &Report) -> Option<Section> {
    let mut lines = Vec::new();
    for rows in designs(report) {
        lines.extend(changed_constants(&rows));
        for (name, cost, decimals) in FIGURES {
            let Some(first) = rows.iter().flatten().find(|row| cost.of(row).is_some()) else { continue };
            let cell = |row: &Option<Row>| match row {
                Some(row) if !row.is_ok() => Cell::number(Some(row.status.name())),
                _ => Cell::real(row.as_ref().and_then(|row| cost.of(row)), decimals),
            };
            let labels = [&first.instance, &first.strategy, &first.target, name].map(Cell::text);
            lines.push(labels.into_iter().chain(rows.iter().map(cell)).collect());
        }
    }
    let runs = report.runs.iter().map(|run| run.name.as_str());
    let headers: Vec<_> = ["instance", "strategy", "target", "figure"].into_iter().chain(runs).collect();
    Section::new("History", "A column for each run, the earliest first.", Grid::new(&headers, lines))
}
