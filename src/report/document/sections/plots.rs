//! The sections that show one instance at a time: area against clock, the sweep, and a graph.

use std::path::Path;

use crate::report::cost::Cost;
use crate::report::document::section::{Chart, Section, Series};
use crate::report::grid::{Grid, GridCell};
use crate::report::table::{RankedRow, Table};
use crate::runner::row::SweepRow;
use shiftadd_circuit::graph::json::GraphJson;

/// Only the first groups get charts of their own, which keeps a long report quick to open.
pub const PLOTTED_GROUPS: usize = 12;
const MOST_ADDERS_DRAWN: u64 = 40;

/// The first groups that have an fmax, and a sentence if there are more.
fn plotted<'g, 'a>(groups: &'g [Vec<RankedRow<'a>>]) -> (Vec<&'g [RankedRow<'a>]>, String) {
    let is_timed = |group: &&[RankedRow]| group.iter().any(|design| design.competing(Cost::FmaxMhz).is_some());
    let mut timed = Vec::from_iter(groups.iter().map(Vec::as_slice).filter(is_timed));
    let some =
        (timed.len() > PLOTTED_GROUPS).then(|| format!(" The first {PLOTTED_GROUPS} of {} are plotted.", timed.len()));
    timed.truncate(PLOTTED_GROUPS);
    (timed, some.unwrap_or_default())
}

pub(super) fn caption(group: &[RankedRow]) -> String {
    format!("{} on {}", group[0].key.instance, group[0].key.target)
}

/// The slowest first, which is the smallest.
fn front<'a>(group: &[RankedRow<'a>]) -> Vec<RankedRow<'a>> {
    let mut front = Vec::from_iter(group.iter().copied().filter(|design| design.verdict.pareto == Some(true)));
    front.sort_by_key(|design| design.rank(Cost::Area));
    front
}

pub fn area_against_clock(groups: &[Vec<RankedRow>]) -> Section {
    let line = |design: RankedRow| {
        let names = [
            GridCell::text(&design.key.instance),
            GridCell::text(&design.key.target),
            GridCell::real(design.measured.fmax_mhz, 2),
            GridCell::text(&design.key.strategy),
        ];
        let figures = [
            GridCell::number(design.measured.luts),
            GridCell::number(design.measured.area),
            GridCell::number(design.measured.ffs),
            GridCell::number(design.estimate.latency),
        ];
        names.into_iter().chain(figures).collect()
    };
    let headers = ["instance", "target", "up to MHz", "smallest", "LUTs", "cell area", "FFs", "latency"];
    let grid = Grid::new(&headers, groups.iter().flat_map(|group| front(group)).map(line));
    let (plotted, some) = plotted(groups);
    let remark = format!(
        "The smallest design that reaches each clock, which is the Pareto front. In a plot, a bar is the spread over seeds.{some}"
    );
    let charts = plotted.into_iter().flat_map(|group| {
        let steps =
            front(group).into_iter().filter_map(|design| design.measured.fmax_mhz.zip(design.figure(Cost::Area)));
        let backdrop =
            Vec::from_iter(steps).windows(2).flat_map(|pair| [pair[0], (pair[0].0, pair[1].1), pair[1]]).collect();
        let area = if group.iter().any(|design| design.measured.area.is_some()) { "cell area" } else { "LUTs" };
        [Chart { backdrop, ..against_clock(group, area, Cost::Area) }, against_clock(group, "flip-flops", Cost::Ffs)]
    });
    Section::new("Area against clock", &remark, grid).with_charts(charts)
}

fn against_clock(group: &[RankedRow], name: &str, cost: Cost) -> Chart {
    let series = |design: &RankedRow| {
        let (mhz, size) = (design.competing(Cost::FmaxMhz)?, design.competing(Cost::Area).and(design.figure(cost))?);
        let line = [design.measured.fmax_min_mhz, design.measured.fmax_max_mhz]
            .into_iter()
            .flatten()
            .map(|end| (end, size))
            .collect();
        Some(Series { line, ..Series::of_points(&design.key.strategy, [(mhz, size)]) })
    };
    Chart::new(format!("{}: {name}", caption(group)), ["fmax, MHz", name], group.iter().filter_map(series))
}

pub fn sweeps(groups: &[Vec<RankedRow>], sweep: &[SweepRow]) -> Section {
    let chart = |group: &[RankedRow]| {
        let runs = Vec::from_iter(
            sweep.iter().filter(|run| (&run.instance, &run.target) == (&group[0].key.instance, &group[0].key.target)),
        );
        let series = |design: &RankedRow| {
            let own = runs.iter().filter(|run| run.strategy == design.key.strategy);
            let points = own.filter_map(|run| Some(((run.period_ns, run.fmax_mhz?), run.met?))).collect();
            Series { name: design.key.strategy.clone(), points, line: Vec::new() }
        };
        let series = group.iter().map(series).filter(|series| !series.points.is_empty());
        Chart::new(caption(group), ["clock target, ns", "achieved fmax, MHz"], series)
    };
    let (plotted, some) = plotted(groups);
    let remark = format!("A point for each run: filled where it met its target, and open where it missed.{some}");
    Section::new("The clock sweep", &remark, Grid::default()).with_charts(plotted.into_iter().map(chart))
}

/// The best ranked design that is small enough to draw.
pub fn small_graph(table: &Table, out: &Path) -> Section {
    let mut small = table
        .rows
        .iter()
        .filter(|row| row.is_ok() && row.estimate.adders.is_some_and(|it| (1..=MOST_ADDERS_DRAWN).contains(&it)));
    let graph = small.find_map(|row| {
        let text = std::fs::read(out.join(row.origin.folder.as_ref()?).join("graph.json")).ok()?;
        Some((
            format!("{} {}", row.key.instance, row.key.strategy),
            serde_json::from_slice::<GraphJson>(&text).ok()?.to_graph().ok()?,
        ))
    });
    let remark = "Each node is a multiple of x. Outputs are yellow, and an orange term is subtracted.";
    Section { graph, ..Section::new("An adder graph", remark, Grid::default()) }
}
