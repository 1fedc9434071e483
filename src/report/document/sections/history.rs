//! Each figure of each design over several runs.

use std::collections::BTreeSet;

use polars_core::prelude::PolarsResult;

use crate::report::cost::Cost;
use crate::report::document::section::{COLOURS, Chart, Section, Series};
use crate::report::document::{Report, labels};
use crate::report::grid::{Grid, GridCell};
use crate::report::table::RankedRow;

const FIGURES: [(&str, Cost, usize); 4] = [
    ("adders", Cost::Adders, 0),
    ("bit-adds", Cost::BitAdds, 0),
    ("LUTs", Cost::Luts, 0),
    ("fmax MHz", Cost::FmaxMhz, 2),
];

struct History<'a> {
    /// Its instance, strategy and target.
    names: [String; 3],
    by_run: Vec<Option<RankedRow<'a>>>,
}

pub fn section(report: &Report) -> PolarsResult<Section> {
    let (table, runs) = &report.past;
    let mut histories = Vec::new();
    for designs in table.histories()? {
        let (first, mut by_run) = (designs[0], vec![None; report.runs.len()]);
        designs.into_iter().for_each(|design| by_run[runs[design.number]] = Some(design));
        histories.push(History {
            names: [report.labels.instance(first.group()), labels::strategy(&first), first.key.target.clone()],
            by_run,
        });
    }
    histories.sort_by(|a, b| a.names.cmp(&b.names));
    let runs = report.runs.iter().map(|run| run.name.as_str());
    let headers: Vec<_> = ["instance", "strategy", "target", "figure"].into_iter().chain(runs).collect();
    let grid = Grid::new(&headers, histories.iter().flat_map(History::lines));
    let charts = [("LUTs", Cost::Luts), ("fmax", Cost::FmaxMhz)].map(|(name, cost)| chart(&histories, name, cost));
    Ok(Section::new("History", "A column for each run, the earliest first.", grid).with_charts(charts))
}

impl History<'_> {
    fn line(&self, figure: &str, cell: impl Fn(RankedRow) -> GridCell) -> Vec<GridCell> {
        let cells = self.by_run.iter().map(|design| design.map_or(GridCell::number(None::<u8>), &cell));
        self.names.iter().map(GridCell::text).chain([GridCell::text(figure)]).chain(cells).collect()
    }

    /// First a line of digests, where the name has stood for other constants in some run.
    fn lines(&self) -> Vec<Vec<GridCell>> {
        let designs = || self.by_run.iter().flatten();
        let has_changed =
            designs().filter_map(|design| design.origin.constants_digest.as_ref()).collect::<BTreeSet<_>>().len() > 1;
        let digests = has_changed.then(|| {
            self.line("constants, changed", |design| GridCell::number(design.origin.constants_digest.as_ref()))
        });
        let known = FIGURES.into_iter().filter(|&(_, cost, _)| designs().any(|design| design.figure(cost).is_some()));
        let figures = known.map(|(name, cost, decimals)| {
            self.line(name, |it| {
                if it.is_ok() {
                    GridCell::real(it.figure(cost), decimals)
                } else {
                    GridCell::number(Some(it.verdict.status.name()))
                }
            })
        });
        digests.into_iter().chain(figures).collect()
    }

    /// In percent of the first figure.
    fn changes(&self, cost: Cost) -> Option<Series> {
        let figure = |(design, run): (&Option<RankedRow>, u32)| {
            Some((f64::from(run), design.filter(|it| it.is_ok())?.figure(cost)?))
        };
        let figures: Vec<_> = self.by_run.iter().zip(1..).filter_map(figure).collect();
        let first = figures.first().filter(|first| first.1 > 0.0)?.1;
        let line: Vec<_> = figures.iter().map(|&(run, figure)| (run, 100.0 * (figure / first - 1.0))).collect();
        let [instance, strategy, target] = &self.names;
        Some(Series { line: line.clone(), ..Series::of_points(&format!("{strategy} {target} {instance}"), line) })
    }
}

fn chart(histories: &[History], name: &str, cost: Cost) -> Chart {
    let mut series: Vec<_> = histories.iter().filter_map(|history| history.changes(cost)).collect();
    series.sort_by_key(|it| std::cmp::Reverse(it.line.iter().map(|point| (point.1.abs() * 100.0) as u64).max()));
    series.truncate(2 * COLOURS.len());
    Chart::new(format!("{name}: the designs that moved most"), ["run", "change since the first, %"], series)
}
