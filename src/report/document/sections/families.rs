//! The targets side by side, for each instance.

use std::collections::BTreeSet;

use polars_core::prelude::PolarsResult;

use super::plots::PLOTTED_GROUPS;
use crate::report::cost::Cost;
use crate::report::document::section::{Chart, Section, Series};
use crate::report::grid::{Grid, GridCell};
use crate::report::table::{RankedRow, TASK, Table};

pub fn section(table: &Table) -> PolarsResult<Section> {
    let mut instances = Vec::from_iter(table.split(&TASK)?.iter().map(|designs| by_target(designs)));
    instances.retain(|targets| targets.len() > 1);
    let headers = [
        "instance",
        "target",
        "smallest",
        "LUTs",
        "cell area",
        "FFs",
        "fmax MHz",
        "fastest",
        "its LUTs",
        "its cell area",
        "its FFs",
        "its fmax MHz",
    ];
    let grid = Grid::new(&headers, instances.iter().flatten().map(|designs| line(designs)));
    let remark = "The smallest and the fastest design on each target. LUTs differ in size from one family to another.";
    let charts = instances.iter().take(PLOTTED_GROUPS).map(|targets| chart(targets));
    Ok(Section::new("Families", remark, grid).with_charts(charts))
}

/// In the order in which the targets first come.
fn by_target<'a>(designs: &[RankedRow<'a>]) -> Vec<Vec<RankedRow<'a>>> {
    let mut seen = BTreeSet::new();
    let targets = designs.iter().map(|design| &design.row().key.target).filter(|&target| seen.insert(target));
    targets.map(|target| designs.iter().copied().filter(|design| design.key.target == *target).collect()).collect()
}

fn line(designs: &[RankedRow]) -> Vec<GridCell> {
    let best = |cost: Cost| {
        let best = designs.iter().find(|design| design.rank(cost) == Some(1));
        [
            GridCell::text(best.map_or("", |best| &best.key.strategy)),
            GridCell::number(best.and_then(|best| best.measured.luts)),
            GridCell::number(best.and_then(|best| best.measured.area)),
            GridCell::number(best.and_then(|best| best.measured.ffs)),
            GridCell::real(best.and_then(|best| best.measured.fmax_mhz), 2),
        ]
    };
    let names = [&designs[0].key.instance, &designs[0].key.target].map(GridCell::text);
    names.into_iter().chain(best(Cost::Area)).chain(best(Cost::FmaxMhz)).collect()
}

/// Against the clock where two targets have one, and else against flip-flops. Standard cells have no LUTs to show.
fn chart(targets: &[Vec<RankedRow>]) -> Chart {
    let against = |cost: Cost| {
        let series = |designs: &Vec<RankedRow>| {
            let points = designs.iter().filter_map(|design| design.competing(cost).zip(design.competing(Cost::Luts)));
            Series::of_points(&designs[0].key.target, points)
        };
        Vec::from_iter(targets.iter().map(series).filter(|series| !series.points.is_empty()))
    };
    let (axis, series) = match against(Cost::FmaxMhz) {
        timed if timed.len() > 1 => ("fmax, MHz", timed),
        _ => ("flip-flops", against(Cost::Ffs)),
    };
    Chart::new(format!("{}: each family", targets[0][0].key.instance), [axis, "LUTs"], series)
}
