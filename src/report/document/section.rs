//! What a report is made of, in no format yet.

use crate::report::grid::Grid;
use shiftadd_circuit::graph::Graph;

pub type Point = (f64, f64);

/// Okabe and Ito's colours, which readers with colour blindness can tell apart.
pub const COLOURS: [[u8; 3]; 7] =
    [[0, 114, 178], [213, 94, 0], [0, 158, 115], [204, 121, 167], [230, 159, 0], [86, 180, 233], [0, 0, 0]];

#[derive(Default)]
pub struct Section {
    pub title: String,
    /// How to read it.
    pub remark: String,
    pub grid: Grid,
    /// Whether its first two columns are an instance and a target, so that a page may give each pair a table.
    pub is_by_group: bool,
    pub charts: Vec<Chart>,
    /// With its caption.
    pub graph: Option<(String, Graph)>,
}

pub struct Chart {
    pub caption: String,
    pub axes: [String; 2],
    pub series: Vec<Series>,
    /// A grey line behind them.
    pub backdrop: Vec<Point>,
}

/// One design in a chart. A point comes with whether its marker is filled.
#[derive(Default)]
pub struct Series {
    pub name: String,
    pub points: Vec<(Point, bool)>,
    pub line: Vec<Point>,
}

impl Section {
    pub fn new(title: &str, remark: &str, grid: Grid) -> Self {
        Self { title: title.into(), remark: remark.into(), grid: grid.without_empty_columns(), ..Self::default() }
    }

    pub fn with_charts(self, charts: impl IntoIterator<Item = Chart>) -> Self {
        Self { charts: charts.into_iter().filter(|chart| chart.ranges().is_some()).collect(), ..self }
    }

    pub fn is_empty(&self) -> bool {
        self.grid.rows.is_empty() && self.charts.is_empty() && self.graph.is_none()
    }
}

impl Chart {
    pub fn new(caption: String, axes: [&str; 2], series: impl IntoIterator<Item = Series>) -> Self {
        Self { caption, axes: axes.map(String::from), series: series.into_iter().collect(), backdrop: Vec::new() }
    }

    /// Of each axis, with a margin. `None` without a point.
    pub fn ranges(&self) -> Option<[std::ops::Range<f64>; 2]> {
        let padded = |axis: fn(&Point) -> f64| {
            let points = self.series.iter().flat_map(|it| it.points.iter().map(|(point, _)| point).chain(&it.line));
            let values = points.chain(&self.backdrop).map(axis);
            let (low, high) = (values.clone().reduce(f64::min)?, values.reduce(f64::max)?);
            let margin = (0.07 * (high - low)).max(0.02 * high.abs()).max(0.01);
            Some(low - margin..high + margin).filter(|range| (range.end - range.start).is_finite())
        };
        Some([padded(|point| point.0)?, padded(|point| point.1)?])
    }

    pub fn has_legend(&self) -> bool {
        self.series.iter().any(|series| !series.name.is_empty())
    }
}

impl Series {
    pub fn of_points(name: &str, points: impl IntoIterator<Item = Point>) -> Self {
        Self { name: name.into(), points: points.into_iter().map(|point| (point, true)).collect(), line: Vec::new() }
    }
}
