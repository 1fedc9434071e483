//! Charts and graphs as SVG.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::section::{COLOURS, Chart, Series};
use crate::flow::figures::rounded;
use shiftadd_circuit::graph::Graph;

const SIZE: (u32, u32) = (440, 380);
const LEGEND_WIDTH: u32 = 240;
const LEGEND_LINES: usize = 18;
const FONT: (&str, u32) = ("sans-serif", 15);

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

fn colour(index: usize) -> RGBColor {
    let [red, green, blue] = COLOURS[index % COLOURS.len()];
    RGBColor(red, green, blue)
}

fn drawn(size: (u32, u32), draw: impl FnOnce(&Area) -> Option<()>) -> Option<String> {
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        area.fill(&WHITE).ok()?;
        draw(&area)?;
        area.present().ok()?;
    }
    Some(svg)
}

/// Colours repeat after seven series, and the shape changes.
fn marker(area: &Area, (x, y): (i32, i32), index: usize, filled: bool) -> Option<()> {
    let style = ShapeStyle { color: colour(index).into(), filled, stroke_width: 1 };
    match index / COLOURS.len() % 2 {
        0 => area.draw(&Circle::new((x, y), 4, style)),
        _ => area.draw(&Rectangle::new([(x - 4, y - 4), (x + 4, y + 4)], style)),
    }
    .ok()
}

pub fn chart(chart: &Chart) -> Option<String> {
    let (Chart { axes, series, backdrop, .. }, [xs, ys]) = (chart, chart.ranges()?);
    let legend = if chart.has_legend() { LEGEND_WIDTH } else { 0 };
    drawn((SIZE.0 + legend, SIZE.1), |area| {
        let mut builder = ChartBuilder::on(area);
        builder.margin(10).margin_right(legend + 10).x_label_area_size(42).y_label_area_size(60);
        let mut chart = builder.build_cartesian_2d(xs, ys).ok()?;
        let plain = |value: &f64| rounded(*value, 3).to_string();
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(&axes[0])
            .y_desc(&axes[1])
            .x_labels(6)
            .y_labels(6)
            .x_label_formatter(&plain)
            .y_label_formatter(&plain);
        mesh.label_style(FONT).max_light_lines(0).bold_line_style(BLACK.mix(0.08)).draw().ok()?;
        chart.draw_series(LineSeries::new(backdrop.iter().copied(), BLACK.mix(0.45))).ok()?;
        for (index, Series { name, points, line }) in series.iter().enumerate() {
            chart.draw_series(LineSeries::new(line.iter().copied(), colour(index))).ok()?;
            points.iter().try_for_each(|(point, filled)| marker(area, chart.backend_coord(point), index, *filled))?;
            if legend > 0 && index < LEGEND_LINES {
                let (x, y) = (SIZE.0 as i32 + 8, 20 + 20 * index as i32);
                marker(area, (x, y), index, true)?;
                let name: String = name.chars().filter(|c| !c.is_control()).take(36).collect();
                area.draw(&Text::new(name, (x + 10, y - 6), ("sans-serif", 14))).ok()?;
            }
        }
        Some(())
    })
}

/// A row of nodes for each level of adders.
pub fn graph(graph: &Graph) -> Option<String> {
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
    drawn((width as u32, 50 + CELL.1 as u32 * graph.depth()), |area| {
        for (node, adder) in graph.nodes() {
            for (term, side) in adder.terms().iter().zip([-24, 24, 0]) {
                let (from, to) = (place(term.node), (place(node).0 + side, place(node).1 - 11));
                let colour = colour(term.negative.into());
                area.draw(&PathElement::new([(from.0, from.1 + 11), to], colour.mix(0.55))).ok()?;
                area.draw(&Text::new(term.label(), (to.0 + side / 3, to.1 - 9), centred(13).color(&colour))).ok()?;
            }
        }
        for node in 0..depths.len() {
            let shift = graph
                .nodes()
                .find(|it| it.0 == node && it.1.right_shift() > 0)
                .map(|it| format!(" (>>{})", it.1.right_shift()));
            let label = graph.label(node) + &shift.unwrap_or_default();
            let ((x, y), half) = (place(node), (4 * label.len() as i32 + 8).max(30));
            let is_output = graph.outputs().iter().any(|output| output.node == Some(node));
            let fill = if is_output { RGBColor(255, 226, 160) } else { RGBColor(230, 236, 245) };
            area.draw(&Rectangle::new([(x - half, y - 11), (x + half, y + 11)], fill.filled())).ok()?;
            area.draw(&Text::new(label, (x, y), centred(15))).ok()?;
        }
        Some(())
    })
}
