//! What got worse or better between two runs.

pub mod formats;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde::Serialize;

use super::rank::Cost;
use crate::runner::row::Row;

/// The fmax tolerance is this many times the spread over seeds, within these bounds in percent.
const SPREADS: f64 = 1.5;
const LEAST_FMAX_TOLERANCE: f64 = 6.0;
const MOST_FMAX_TOLERANCE: f64 = 12.0;

/// In percent.
pub struct Tolerances {
    pub adders: f64,
    pub bit_adds: f64,
    pub luts: f64,
    /// `None` takes it from the spread over seeds.
    pub fmax: Option<f64>,
}

#[derive(Serialize)]
pub struct Change {
    pub instance: String,
    pub strategy: String,
    pub target: String,
    /// A column, or `design` for one that failed, recovered, came or went.
    pub figure: &'static str,
    pub baseline: Option<f64>,
    pub new: Option<f64>,
    pub message: String,
    /// Its design's place in `designs`.
    #[serde(skip)]
    pub design: usize,
}

#[derive(Serialize)]
pub struct ToolChange {
    pub tool: String,
    pub baseline: String,
    pub new: String,
}

#[derive(Default, Serialize)]
pub struct Comparison<'a> {
    pub regressions: Vec<Change>,
    pub improvements: Vec<Change>,
    pub added: Vec<Change>,
    pub tools: Vec<ToolChange>,
    #[serde(skip)]
    pub designs: Vec<&'a Row>,
}

impl<'a> Comparison<'a> {
    pub fn new(baseline: &'a [Row], new: &'a [Row], tolerances: &Tolerances) -> Self {
        let mut comparison = Self { tools: tool_changes(baseline, new), ..Self::default() };
        let mut unmatched: HashMap<_, _> = new.iter().map(|row| (row.key(), row)).collect();
        for old in baseline {
            comparison.designs.push(old);
            let cause =
                |row: &Row| format!("{}: {}", row.status.name(), row.message.as_deref().unwrap_or("no cause given"));
            match unmatched.remove(&old.key()) {
                None => comparison.regressions.push(comparison.change("is missing".into())),
                Some(row) if old.is_ok() && row.is_ok() => comparison.figures(old, row, tolerances),
                Some(row) if old.is_ok() => {
                    comparison.regressions.push(comparison.change(format!("newly {}", cause(row))))
                }
                Some(row) if row.is_ok() => comparison.improvements.push(comparison.change("no longer fails".into())),
                Some(_) => {}
            }
        }
        for row in new.iter().filter(|row| unmatched.contains_key(&row.key())) {
            comparison.designs.push(row);
            if row.is_ok() {
                comparison.added.push(comparison.change("is new".into()));
            } else {
                let cause = row.message.as_deref().unwrap_or_default();
                comparison.regressions.push(comparison.change(format!("is new and fails: {cause}")));
            }
        }
        comparison
    }

    /// A change to the last design.
    fn change(&self, message: String) -> Change {
        let design = self.designs.len() - 1;
        let Row { instance, strategy, target, .. } = self.designs[design].clone();
        Change { instance, strategy, target, figure: "design", baseline: None, new: None, message, design }
    }

    fn figures(&mut self, old: &Row, row: &Row, tolerances: &Tolerances) {
        let checks = [
            ("adders", Cost::Adders, tolerances.adders),
            ("bit_adds", Cost::BitAdds, tolerances.bit_adds),
            ("luts", Cost::Luts, tolerances.luts),
            ("fmax_mhz", Cost::FmaxMhz, tolerances.fmax.unwrap_or_else(|| noise(old, row))),
        ];
        for (figure, cost, tolerance) in checks {
            let Some(before) = cost.of(old) else { continue };
            let after = cost.of(row);
            let (is_worse, message) = match after {
                None => (true, format!("{figure} was {before}, and is no longer measured")),
                Some(after) if (after - before).abs() <= before * tolerance / 100.0 + 1e-9 => continue,
                Some(after) => {
                    let percent =
                        if before > 0.0 { format!("{:+.1}%, ", 100.0 * (after / before - 1.0)) } else { String::new() };
                    let message =
                        format!("{figure} went from {before} to {after} ({percent}tolerance {tolerance:.1}%)");
                    ((after > before) != (cost == Cost::FmaxMhz), message)
                }
            };
            let change = Change { figure, baseline: Some(before), new: after, ..self.change(message) };
            if is_worse { &mut self.regressions } else { &mut self.improvements }.push(change);
        }
    }
}

/// How far fmax may move by chance. With one seed the spread is unknown, and the widest holds.
fn noise(old: &Row, new: &Row) -> f64 {
    let spread =
        |row: &Row| Some(100.0 * (row.fmax_max_mhz? - row.fmax_min_mhz?) / row.fmax_mhz?).filter(|it| *it > 0.0);
    let widest = [old, new].into_iter().filter_map(spread).reduce(f64::max);
    widest.map_or(MOST_FMAX_TOLERANCE, |spread| (SPREADS * spread).clamp(LEAST_FMAX_TOLERANCE, MOST_FMAX_TOLERANCE))
}

fn tool_changes(baseline: &[Row], new: &[Row]) -> Vec<ToolChange> {
    let [before, after] = [baseline, new].map(|rows| {
        let mut versions: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
        for label in rows.iter().filter_map(|row| row.tools.as_deref()).flat_map(|tools| tools.split(';')) {
            let (tool, version) = label.trim().split_once(' ').unwrap_or((label, ""));
            versions.entry(tool).or_default().insert(version);
        }
        versions
    });
    let text = |versions: Option<&BTreeSet<&str>>| {
        versions.map_or("not used".into(), |it| Vec::from_iter(it.clone()).join(", "))
    };
    let tools: BTreeSet<_> =
        before.keys().chain(after.keys()).filter(|tool| before.get(*tool) != after.get(*tool)).collect();
    let change = |tool: &&str| ToolChange {
        tool: tool.to_string(),
        baseline: text(before.get(tool)),
        new: text(after.get(tool)),
    };
    tools.into_iter().map(change).collect()
}
