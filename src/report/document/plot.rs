//! The plots, as SVG.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use serde::Serialize;

use crate::flow::figures::rounded;
use crate::graph::Graph;
use crate::graph::dot::short;
use crate::report::rank::Cost;
use crate::runner::row::{Row, SweepRow};

const SIZE: (u32, u32) = (640, 400);
const LEGEND_WIDTH: u32 = 200;
const LEGEND_LINES: usize = 18;
const FONT: (&str, u32) = ("sans-serif", 15);
/// Okabe and Ito's colours, which readers with colour blindness can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

type Point = (f64, f64);
type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

#[derive(Serialize)]
pub struct Figure {
    caption: String,
    svg: String,
}

/// One design in a plot. A point comes with whether its marker is filled.
#[derive(Default)]
struct Series {
    name: String,
    points: Vec<(Point, bool)>,
    line: Vec<Point>,
}

fn figure(caption: String, size: (u32, u32), draw: impl FnOnce(&Area) -> Option<()>) -> Option<Figure> {
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        area.fill(&WHITE).ok()?;
        draw(&area)?;
        area.present().ok()?;
    }
    Some(Figure { caption, svg })
}

fn padded(values: impl Iterator<Item = f64> + Clone) -> Option<Range<f64>> {
    let (low, high) = (values.clone().reduce(f64::min)?, values.reduce(f64::max)?);
    let margin = (0.07 * (high - low)).max(0.02 * high.abs()).max(0.01);
    Some(low - margin..high + margin)
}

/// Colours repeat after seven series, and the shape changes.
fn marker(area: &Area, (x, y): (i32, i32), index: usize, filled: bool) -> Option<()> {
    let style = ShapeStyle { color: COLOURS[index % COLOURS.len()].into(), filled, stroke_width: 1 };
    match index / COLOURS.len() % 2 {
        0 => area.draw(&Circle::new((x, y), 4, style)),
        _ => area.draw(&Rectangle::new([(x - 4, y - 4), (x + 4, y + 4)], style)),
    }
    .ok()
}

fn chart(caption: String, axes: [&str; 2], series: &[Series], backdrop: &[Point]) -> Option<Figure> {
    let all = || series.iter().flat_map(|it| it.points.iter().map(|(point, _)| point).chain(&it.line));
    let (xs, ys) = (padded(all().map(|point| point.0))?, padded(all().map(|point| point.1))?);
    let legend = if series.iter().any(|it| !it.name.is_empty()) { LEGEND_WIDTH } else { 0 };
    figure(caption, SIZE, |area| {
        let mut builder = ChartBuilder::on(area);
        builder.margin(10).margin_right(legend + 10).x_label_area_size(42).y_label_area_size(60);
        let mut chart: Chart = builder.build_cartesian_2d(xs, ys).ok()?;
        let plain = |value: &f64| rounded(*value, 3).to_string();
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(axes[0])
            .y_desc(axes[1])
            .x_labels(6)
            .y_labels(6)
            .x_label_formatter(&plain)
            .y_label_formatter(&plain);
        mesh.label_style(FONT).max_light_lines(0).bold_line_style(BLACK.mix(0.08)).draw().ok()?;
        chart.draw_series(LineSeries::new(backdrop.iter().copied(), BLACK.mix(0.45))).ok()?;
        for (index, Series { name, points, line }) in series.iter().enumerate() {
            chart.draw_series(LineSeries::new(line.iter().copied(), COLOURS[index % COLOURS.len()])).ok()?;
            points.iter().try_for_each(|(point, filled)| marker(area, chart.backend_coord(point), index, *filled))?;
            if legend > 0 && index < LEGEND_LINES {
                let (x, y) = ((SIZE.0 - legend) as i32 + 8, 20 + 20 * index as i32);
                marker(area, (x, y), index, true)?;
                let name: String = name.chars().filter(|c| !c.is_control()).take(30).collect();
                area.draw(&Text::new(name, (x + 10, y - 6), ("sans-serif", 14))).ok()?;
            }
        }
        Some(())
    })
}

fn caption(group: &[Row]) -> String {
    format!("{} on {}", group[0].instance, group[0].target)
}

pub fn front(group: &[Row]) -> Option<Figure> {
    let point = |row: &Row| Cost::Luts.score(row).zip(row.fmax_mhz);
    let design = |row: &Row| {
        let (luts, fmax) = point(row)?;
        let line = [row.fmax_min_mhz, row.fmax_max_mhz].into_iter().flatten().map(|end| (luts, end)).collect();
        Some(Series { name: row.strategy.clone(), points: vec![((luts, fmax), true)], line })
    };
    let mut front: Vec<_> = group.iter().filter(|row| row.pareto == Some(true)).filter_map(point).collect();
    front.sort_by(|a, b| a.0.total_cmp(&b.0));
    let steps: Vec<_> = front.windows(2).flat_map(|pair| [pair[0], (pair[1].0, pair[0].1), pair[1]]).collect();
    chart(caption(group), ["LUTs", "fmax, MHz"], &group.iter().filter_map(design).collect::<Vec<_>>(), &steps)
}

pub fn scatter(caption: String, predictor: &str, points: &[Point]) -> Option<Figure> {
    let series = Series { points: points.iter().map(|&point| (point, true)).collect(), ..Series::default() };
    chart(caption, [predictor, "LUTs"], &[series], &[])
}

pub fn sweep(group: &[Row], sweep: &[SweepRow]) -> Option<Figure> {
    let runs: Vec<_> =
        sweep.iter().filter(|run| (&run.instance, &run.target) == (&group[0].instance, &group[0].target)).collect();
    let design = |row: &Row| {
        let own = runs.iter().filter(|run| run.strategy == row.strategy);
        let points = own.filter_map(|run| Some(((run.period_ns, run.fmax_mhz?), run.met?))).collect();
        Series { name: row.strategy.clone(), points, line: Vec::new() }
    };
    let series: Vec<_> = group.iter().map(design).filter(|series| !series.points.is_empty()).collect();
    chart(caption(group), ["clock target, ns", "achieved fmax, MHz"], &series, &[])
}

/// The designs that moved most, in percent of their first figure.
pub fn history(designs: &[Vec<Option<Row>>]) -> Vec<Figure> {
    let plot = |(what, cost): (&str, Cost)| {
        let design = |rows: &Vec<Option<Row>>| {
            let figure = |(run, row): (usize, &Option<Row>)| {
                Some((run as f64 + 1.0, cost.of(row.as_ref().filter(|row| row.is_ok())?)?))
            };
            let figures: Vec<_> = rows.iter().enumerate().filter_map(figure).collect();
            let first = figures.first().filter(|first| first.1 > 0.0)?.1;
            let line: Vec<_> = figures.iter().map(|&(run, figure)| (run, 100.0 * (figure / first - 1.0))).collect();
            let name =
                rows.iter().flatten().next().map(|row| format!("{} {} {}", row.strategy, row.target, row.instance))?;
            Some(Series { name, points: line.iter().map(|&point| (point, true)).collect(), line })
        };
        let mut series: Vec<_> = designs.iter().filter_map(design).collect();
        series.sort_by_key(|it| std::cmp::Reverse(it.line.iter().map(|point| (point.1.abs() * 100.0) as u64).max()));
        series.truncate(2 * COLOURS.len());
        chart(format!("{what}: the designs that moved most"), ["run", "change since the first, %"], &series, &[])
    };
    [("LUTs", Cost::Luts), ("fmax", Cost::FmaxMhz)].into_iter().filter_map(plot).collect()
}

/// A row of nodes for each level of adders.
pub fn graph(caption: String, graph: &Graph) -> Option<Figure> {
    const CELL: (i32, i32) = (170, 70);
    let depths = graph.depths();
    let in_level = |depth: u32, nodes: &[u32]| nodes.iter().filter(|&&other| other == depth).count() as i32;
    let width = CELL.0 * depths.iter().map(|&depth| in_level(depth, &depths)).max()?.max(4);
    let place = |node: usize| {
        let (depth, before) = (depths[node], in_level(depths[node], &depths[..node]));
        // Levels lean left and right in turn, so that a long edge passes beside the nodes between.
        let lean = if depth % 2 == 0 { 1 } else { -1 } * (12 + 14 * (depth as i32 % 3));
        (width * (before + 1) / (in_level(depth, &depths) + 1) + lean, 25 + CELL.1 * depth as i32)
    };
    let centred = |size: u32| TextStyle::from(("sans-serif", size)).pos(Pos::new(HPos::Center, VPos::Center));
    figure(caption, (width as u32, 50 + CELL.1 as u32 * graph.depth()), |area| {
        for (node, adder) in graph.nodes() {
            for (term, side) in adder.terms().iter().zip([-24, 24]) {
                let (from, to) = (place(term.node), (place(node).0 + side, place(node).1 - 11));
                let colour = COLOURS[usize::from(term.negative)];
                area.draw(&PathElement::new([(from.0, from.1 + 11), to], colour.mix(0.55))).ok()?;
                area.draw(&Text::new(term.label(), (to.0 + side / 3, to.1 - 9), centred(13).color(&colour))).ok()?;
            }
        }
        for node in 0..depths.len() {
            let shift = graph
                .nodes()
                .find(|it| it.0 == node && it.1.right_shift() > 0)
                .map(|it| format!(" (>>{})", it.1.right_shift()));
            let label = if node == 0 { "x".into() } else { short(graph.value(node)) + &shift.unwrap_or_default() };
            let ((x, y), half) = (place(node), (4 * label.len() as i32 + 8).max(30));
            let is_output = graph.outputs().iter().any(|output| output.node == Some(node));
            let fill = if is_output { RGBColor(255, 226, 160) } else { RGBColor(230, 236, 245) };
            area.draw(&Rectangle::new([(x - half, y - 11), (x + half, y + 11)], fill.filled())).ok()?;
            area.draw(&Text::new(label, (x, y), centred(15))).ok()?;
        }
        Some(())
    })
}
