//! What got worse or better between two runs.

pub mod formats;

use crate::runner::row::RowKey;
use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::cost::Cost;
use super::frame::table_error;
use super::table::{RankedRow, Table};
use crate::runner::row::Row;
use shiftadd_prove::Proof;
use shiftadd_spec::Result;

/// The fmax tolerance is this many times the spread over seeds, within these bounds in percent.
const SPREADS: f64 = 1.5;
const LEAST_FMAX_TOLERANCE: f64 = 6.0;
const MOST_FMAX_TOLERANCE: f64 = 12.0;

/// The columns that have a tolerance.
pub const FIGURES: [(&str, Cost); 11] = [
    ("adders", Cost::Adders),
    ("bit_adds", Cost::BitAdds),
    ("luts", Cost::Luts),
    ("fmax_mhz", Cost::FmaxMhz),
    ("ffs", Cost::Ffs),
    ("latency", Cost::Latency),
    ("dsps", Cost::Dsps),
    ("rams", Cost::Rams),
    ("area", Cost::Area),
    ("logic_delay_ns", Cost::LogicDelayNs),
    ("power_mw", Cost::PowerMw),
];
/// Where one of these falls to 0 for the same constants, a tool has deleted the circuit or its report was misread.
const NEVER_GONE: [Cost; 5] = [Cost::Luts, Cost::Area, Cost::Ffs, Cost::LogicDelayNs, Cost::PowerMw];

/// In percent.
pub struct Tolerances {
    pub adders: f64,
    pub bit_adds: f64,
    pub luts: f64,
    pub ffs: f64,
    pub latency: f64,
    pub dsps: f64,
    pub rams: f64,
    /// `None` takes it from the spread over seeds.
    pub fmax: Option<f64>,
    pub logic_delay: f64,
    pub power: f64,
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
    /// One of the tables lacks the `unknown` columns.
    pub fn new(baseline: &'a Table, new: &'a Table, unknown: &[&str], tolerances: &Tolerances) -> Result<Self> {
        let mut comparison = Self { tools: tool_changes(&baseline.rows, &new.rows), ..Self::default() };
        for [old, new] in baseline.paired(new, unknown).map_err(table_error)? {
            comparison.designs.extend(old.or(new).map(RankedRow::row));
            match (old, new) {
                (Some(old), Some(new)) => comparison.pair(old, new, tolerances),
                (_, None) => comparison.regressions.push(comparison.change("is missing".into())),
                (None, Some(new)) if new.is_ok() && new.verdict.verified != Some(false) => {
                    comparison.hold_to_budget(&new);
                    comparison.added.push(comparison.change("is new".into()));
                }
                (None, Some(new)) => {
                    let cause = new.verdict.message.as_deref().unwrap_or_default();
                    comparison.regressions.push(comparison.change(format!("is new and fails: {cause}")));
                }
            }
        }
        Ok(comparison)
    }

    /// A change to the last design.
    fn change(&self, message: String) -> Change {
        let design = self.designs.len() - 1;
        let RowKey { instance, strategy, target, .. } = self.designs[design].key.clone();
        Change { instance, strategy, target, figure: "design", baseline: None, new: None, message, design }
    }

    fn note(&mut self, is_worse: bool, change: Change) {
        if is_worse { &mut self.regressions } else { &mut self.improvements }.push(change);
    }

    fn note_column(&mut self, is_worse: bool, figure: &'static str, message: String) {
        self.note(is_worse, Change { figure, ..self.change(message) });
    }

    fn pair(&mut self, old: RankedRow, row: RankedRow, tolerances: &Tolerances) {
        let cause = row.verdict.message.as_deref().unwrap_or("no cause given");
        if old
            .origin
            .constants_digest
            .as_ref()
            .zip(row.origin.constants_digest.as_ref())
            .is_some_and(|(old, new)| old != new)
        {
            // The figures of other constants say nothing.
            return self.note_column(true, "constants_digest", "has other constants under the same name".into());
        }
        if old.is_ok() && !row.is_ok() {
            return self.note(true, self.change(format!("newly {}: {cause}", row.verdict.status.name())));
        }
        if row.verdict.verified == Some(false) && old.verdict.verified != Some(false) {
            return self.note_column(true, "verified", format!("is newly wrong: {cause}"));
        }
        if row.is_ok() && !old.is_ok() {
            self.note(false, self.change("no longer fails".into()));
        }
        if row.is_ok() {
            self.assurances(&old, &row);
        }
        self.hold_to_budget(&row);
        self.figures(old, row, tolerances);
    }

    /// Whatever the baseline took.
    fn hold_to_budget(&mut self, row: &Row) {
        if let Some(message) = row.over_budget() {
            let new = row.measured.dsps.map(|dsps| dsps as f64);
            self.note(true, Change { figure: "dsps", new, ..self.change(message) });
        }
    }

    fn assurances(&mut self, old: &Row, row: &Row) {
        if old.verdict.verified == Some(true) && row.verdict.verified.is_none() {
            self.note_column(true, "verified", "is no longer verified".into());
        }
        // The netlist's check is the user's choice, so only a weaker one counts, and not a missing one.
        let netlist =
            ("netlist_proof", old.verdict.netlist_proof, row.verdict.netlist_proof.or(old.verdict.netlist_proof));
        for (column, before, after) in [("proof", old.verdict.proof, row.verdict.proof), netlist] {
            let [was, is] = [before, after].map(|proof| proof.map(Proof::covers_every_input));
            if let Some(before) = before.filter(|_| was != is) {
                let message = format!("{column} went from {} to {}", before.name(), after.map_or("none", Proof::name));
                self.note_column(is < was, column, message);
            }
        }
        if old.verdict.netlist_samples.is_some()
            && row.verdict.netlist_samples.is_none()
            && row.verdict.netlist_proof.is_none()
        {
            self.note_column(true, "netlist_samples", "its netlist is no longer checked".into());
        }
        if let Some((before, after)) =
            old.measured.failed_seeds.zip(row.measured.failed_seeds).filter(|(before, after)| before != after)
        {
            self.note_column(after > before, "failed_seeds", format!("failed_seeds went from {before} to {after}"));
        }
        let clock = row.key.clock_mhz.map_or("its clock".into(), |mhz| format!("its clock of {mhz} MHz"));
        match (old.verdict.meets_clock, row.verdict.meets_clock) {
            (Some(true), None | Some(false)) => {
                self.note_column(true, "meets_clock", format!("no longer meets {clock}"))
            }
            (Some(false), Some(true)) => self.note_column(false, "meets_clock", format!("now meets {clock}")),
            _ => {}
        }
    }

    /// A design that fails is held to the figures that it still has.
    fn figures(&mut self, old: RankedRow, row: RankedRow, tolerances: &Tolerances) {
        let Tolerances { adders, bit_adds, luts, ffs, latency, dsps, rams, fmax, logic_delay, power } = *tolerances;
        let tolerances = [
            adders,
            bit_adds,
            luts,
            fmax.unwrap_or_else(|| noise(&old, &row)),
            ffs,
            latency,
            dsps,
            rams,
            luts,
            logic_delay,
            power,
        ];
        for ((figure, cost), tolerance) in FIGURES.into_iter().zip(tolerances) {
            let Some(before) = old.figure(cost).filter(|_| cost != Cost::Area || old.measured.area.is_some()) else {
                continue;
            };
            let after = row.figure(cost);
            let (is_worse, message) = match after {
                None if !row.is_ok() => continue,
                None => (true, format!("{figure} was {before}, and is no longer measured")),
                Some(after) if cost == Cost::Dsps && after > before && row.key.max_dsps.is_some() => continue,
                Some(0.0) if before > 0.0 && NEVER_GONE.contains(&cost) => {
                    (true, format!("{figure} went from {before} to 0, as if the circuit were gone"))
                }
                Some(after) if (after - before).abs() <= before * tolerance / 100.0 + 1e-9 => continue,
                Some(after) => {
                    let percent =
                        if before > 0.0 { format!("{:+.1}%, ", 100.0 * (after / before - 1.0)) } else { String::new() };
                    let message =
                        format!("{figure} went from {before} to {after} ({percent}tolerance {tolerance:.1}%)");
                    ((after > before) != (cost == Cost::FmaxMhz), message)
                }
            };
            self.note(is_worse, Change { figure, baseline: Some(before), new: after, ..self.change(message) });
        }
    }
}

/// How far fmax may move by chance. With one seed the spread is unknown, and the widest holds.
fn noise(old: &Row, new: &Row) -> f64 {
    let spread = |row: &Row| {
        Some(100.0 * (row.measured.fmax_max_mhz? - row.measured.fmax_min_mhz?) / row.measured.fmax_mhz?)
            .filter(|it| *it > 0.0)
    };
    let widest = [old, new].into_iter().filter_map(spread).reduce(f64::max);
    widest.map_or(MOST_FMAX_TOLERANCE, |spread| (SPREADS * spread).clamp(LEAST_FMAX_TOLERANCE, MOST_FMAX_TOLERANCE))
}

fn tool_changes(baseline: &[Row], new: &[Row]) -> Vec<ToolChange> {
    let [before, after] = [baseline, new].map(|rows| {
        let mut versions: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
        for label in rows.iter().filter_map(|row| row.origin.tools.as_deref()).flat_map(|tools| tools.split(';')) {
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
