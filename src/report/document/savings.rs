//! Each strategy's mean saving over a baseline, by suite and pattern width.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::{Report, Section};
use crate::report::grid::{Cell, Grid};
use crate::report::rank::{Cost, same_group};
use crate::runner::row::Row;

/// A spec without its pattern width, and that width.
fn split(spec: &str) -> (String, Option<u32>) {
    let (head, options) = spec.split_at(spec.find(',').unwrap_or(spec.len()));
    let named =
        head.split_once(':').and_then(|(name, width)| Some((format!("{name}{options}"), Some(width.parse().ok()?))));
    named.unwrap_or((spec.into(), None))
}

pub fn is_baseline(strategy: &str, baseline: &str) -> bool {
    strategy == baseline || split(strategy).0 == baseline
}

#[derive(Default)]
struct Tally {
    savings: Vec<f64>,
    exact: usize,
    finished: usize,
}

impl Tally {
    fn cell(&self) -> Cell {
        let mean = 100.0 * self.savings.iter().sum::<f64>() / self.savings.len() as f64;
        let finished = if self.exact > 0 { format!(" ({}/{})", self.finished, self.exact) } else { String::new() };
        Cell::number(Some(format!("{mean:.1}%{finished}")))
    }
}

fn saving(row: &Row, group: &[Row], baseline: &str, cost: Cost) -> Option<f64> {
    let width = split(&row.strategy).1;
    let matches = |other: &&Row| {
        let (name, other_width) = split(&other.strategy);
        other.strategy == baseline || name == baseline && (width.is_none() || width == other_width)
    };
    let base = group.iter().filter(matches).filter_map(|other| cost.score(other)).reduce(f64::min)?;
    (base > 0.0 && !is_baseline(&row.strategy, baseline)).then_some(1.0 - cost.score(row)? / base)
}

fn section(report: &Report, what: &str, cost: Cost) -> Option<Section> {
    let baseline = report.view.baseline();
    let mut tallies: BTreeMap<_, BTreeMap<String, Tally>> = BTreeMap::new();
    let mut counted = HashSet::new();
    for group in report.rows.chunk_by(same_group) {
        for row in group {
            // Adders are the same on every target.
            let target = if cost == Cost::Luts { row.target.as_str() } else { "" };
            let Some(saving) = saving(row, group, baseline, cost) else { continue };
            if counted.insert((&row.instance, &row.strategy, target)) {
                let (name, width) = split(&row.strategy);
                let suite = row.suite.as_deref().unwrap_or("all others");
                let tally =
                    tallies.entry((suite, target, width.is_none(), width)).or_default().entry(name).or_default();
                tally.savings.push(saving);
                tally.exact += usize::from(row.steps_finished.is_some());
                tally.finished += usize::from(row.steps_finished == Some(true));
            }
        }
    }
    let names: BTreeSet<_> = tallies.values().flat_map(BTreeMap::keys).map(String::as_str).collect();
    let lines = tallies.iter().map(|(&(suite, target, _, width), tallies)| {
        let cells = names.iter().map(|&name| tallies.get(name).map_or(Cell::number(None::<u8>), Tally::cell));
        [Cell::text(suite), Cell::text(target), Cell::number(width)].into_iter().chain(cells).collect()
    });
    let headers: Vec<_> = ["suite", "target", "w"].into_iter().chain(names.iter().copied()).collect();
    let remark = "The mean over instances. In brackets: on how many of them every exact step finished.";
    Section::new(&format!("{what} saved over {baseline}"), remark, Grid::new(&headers, lines))
}

pub(super) fn sections(report: &Report) -> Vec<Section> {
    [("Adders", Cost::Adders), ("LUTs", Cost::Luts)]
        .into_iter()
        .filter_map(|(what, cost)| section(report, what, cost))
        .collect()
}
