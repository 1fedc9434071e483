//! A chart in LaTeX's own `picture` environment, which needs no package for drawing.

use std::ops::Range;

use super::section::{COLOURS, Chart, Point};
use crate::flow::figures::rounded;

/// In millimetres: the axes, the room for their labels, and that for a legend.
const PLOT: Point = (62.0, 46.0);
const MARGIN: Point = (15.0, 10.0);
const LEGEND_WIDTH: f64 = 44.0;
const LEGEND_LINES: usize = 14;
/// TeX holds a whole page in memory, so a longer series is thinned.
const MOST_POINTS: usize = 400;

/// Round values, three to seven of them.
fn ticks(range: &Range<f64>) -> impl Iterator<Item = f64> {
    let least = (range.end - range.start) / 7.0;
    let power = 10f64.powf(least.log10().floor());
    let step = power * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= least).unwrap_or(10.0);
    ((range.start / step).ceil() as i64..=(range.end / step).floor() as i64).map(move |count| count as f64 * step)
}

fn put((x, y): Point, what: &str) -> String {
    format!("\\put({x:.2},{y:.2}){{{what}}}\n")
}

fn label(at: Point, anchor: &str, text: &str) -> String {
    put(at, &format!("\\makebox(0,0){anchor}{{{text}}}"))
}

fn line(points: impl Iterator<Item = Point>) -> String {
    let stroke = |pair: &[Point]| {
        let [(x, y), (to_x, to_y)] = [pair[0], pair[1]];
        let (width, height) = ((to_x - x).abs(), (to_y - y).abs());
        match width.min(height) < 0.01 {
            true => {
                put((x.min(to_x), y.min(to_y)), &format!("\\rule{{{:.2}mm}}{{{:.2}mm}}", width + 0.15, height + 0.15))
            }
            false => format!(
                "\\qbezier[{}]({x:.2},{y:.2})({:.2},{:.2})({to_x:.2},{to_y:.2})\n",
                (3.0 * width.hypot(height)).ceil(),
                x.midpoint(to_x),
                y.midpoint(to_y)
            ),
        }
    };
    Vec::from_iter(points).windows(2).map(stroke).collect()
}

/// Colours repeat after seven series, and the shape changes.
fn marker(at: Point, index: usize, filled: bool) -> String {
    match (index / COLOURS.len() % 2, filled) {
        (0, true) => put(at, "\\circle*{1.5}"),
        (0, false) => put(at, "\\circle{1.5}"),
        (_, true) => label(at, "", "\\rule{1.4mm}{1.4mm}"),
        (_, false) => put((at.0 - 0.7, at.1 - 0.7), "\\framebox(1.4,1.4){}"),
    }
}

pub fn chart(chart: &Chart, escaped: fn(&str) -> String) -> Option<String> {
    let [xs, ys] = chart.ranges()?;
    let place = |&(x, y): &Point| {
        (PLOT.0 * (x - xs.start) / (xs.end - xs.start), PLOT.1 * (y - ys.start) / (ys.end - ys.start))
    };
    let short = |text: &str, most| escaped(&String::from_iter(text.chars().take(most)));
    let mut body = put((0.0, 0.0), &format!("\\framebox({},{}){{}}", PLOT.0, PLOT.1));
    for (x, at) in ticks(&xs).map(|x| (x, place(&(x, 0.0)).0)) {
        body += &(line([(at, 0.0), (at, 1.0)].into_iter()) + &label((at, -1.0), "[t]", &rounded(x, 3).to_string()));
    }
    for (y, at) in ticks(&ys).map(|y| (y, place(&(0.0, y)).1)) {
        body += &(line([(0.0, at), (1.0, at)].into_iter()) + &label((-1.0, at), "[r]", &rounded(y, 3).to_string()));
    }
    body += &label((PLOT.0 / 2.0, -5.0), "[t]", &escaped(&chart.axes[0]));
    body += &label((-12.0, PLOT.1 / 2.0), "", &format!("\\rotatebox{{90}}{{{}}}", escaped(&chart.axes[1])));
    body += &label((0.0, PLOT.1 + 2.0), "[bl]", &short(&chart.caption, 70));
    body += &format!("\\color[gray]{{0.55}}{}", line(chart.backdrop.iter().map(place)));
    for (index, series) in chart.series.iter().enumerate() {
        let [red, green, blue] = COLOURS[index % COLOURS.len()];
        body += &format!("\\color[RGB]{{{red},{green},{blue}}}{}", line(series.line.iter().map(place)));
        let points = series.points.iter().step_by(series.points.len().div_ceil(MOST_POINTS).max(1));
        body.extend(points.map(|(point, filled)| marker(place(point), index, *filled)));
        if chart.has_legend() && index < LEGEND_LINES {
            let (x, y) = (PLOT.0 + 3.0, PLOT.1 - 1.5 - 3.3 * index as f64);
            body += &(marker((x, y), index, true)
                + &label((x + 2.0, y), "[l]", &format!("\\color{{black}}{}", short(&series.name, 30))));
        }
    }
    let width = MARGIN.0 + PLOT.0 + if chart.has_legend() { LEGEND_WIDTH } else { 5.0 };
    let (height, (left, below)) = (MARGIN.1 + PLOT.1 + 8.0, MARGIN);
    Some(format!("\\begin{{picture}}({width},{height})(-{left},-{below})\\scriptsize\n{body}\\end{{picture}}\n"))
}
