//! How far the estimates lie from what the tools measured.

use polars_core::prelude::*;

use crate::report::cost::Cost;
use crate::report::document::section::{Chart, Section, Series};
use crate::report::grid::{Grid, GridCell};
use crate::report::table::Table;
use crate::runner::row::Row;

type EstimatedFigure = fn(&Row) -> Option<f64>;

const FIGURES: [(&str, Cost, EstimatedFigure); 3] = [
    ("LUTs", Cost::Luts, |row| row.estimate.estimated_luts.map(|luts| luts as f64)),
    ("flip-flops", Cost::Ffs, |row| row.estimate.estimated_ffs.map(|ffs| ffs as f64)),
    ("MHz", Cost::FmaxMhz, |row| row.estimate.estimated_mhz),
];

pub fn section(table: &Table) -> PolarsResult<Section> {
    let (mut lines, mut charts) = (Vec::new(), Vec::new());
    for designs in table.split(&["target"])? {
        for (name, cost, estimate) in FIGURES {
            let points =
                designs.iter().filter_map(|design| design.competing(cost).filter(|&it| it > 0.0).zip(estimate(design)));
            let (target, points) = (&designs[0].key.target, Vec::from_iter(points));
            let errors = points.iter().map(|(measured, estimated)| 100.0 * (estimated / measured - 1.0));
            let errors = Float64Chunked::from_iter_values("".into(), errors);
            let percent = |error: Option<f64>| GridCell::number(error.map(|error| format!("{error:+.1}%")));
            let figures = [
                GridCell::number(Some(points.len())),
                percent(errors.mean()),
                percent(errors.min()),
                percent(errors.max()),
            ];
            lines.extend(
                (!points.is_empty()).then(|| [target, name].map(GridCell::text).into_iter().chain(figures).collect()),
            );
            let ends = [f64::min, f64::max].map(|end| points.iter().map(|point| point.0).reduce(end));
            let axes = [&format!("measured {name}"), &format!("estimated {name}")].map(String::from);
            let backdrop = ends.into_iter().flatten().map(|end| (end, end)).collect();
            let chart = Chart {
                caption: format!("{name} on {target}"),
                axes,
                series: vec![Series::of_points("", points)],
                backdrop,
            };
            charts.extend((errors.len() > 1).then_some(chart));
        }
    }
    let grid = Grid::new(&["target", "figure", "designs", "mean error", "least", "greatest"], lines);
    let remark = "An estimate comes from the device's model, before any tool runs. A positive error is an estimate above the measurement.";
    Ok(Section::new("Estimates against measurements", remark, grid).with_charts(charts))
}
