//! How well adders and bit-adds predict LUTs.

use polars_core::prelude::*;
use polars_ops::prelude::*;

use crate::report::cost::Cost;
use crate::report::document::section::{Chart, Point, Section, Series};
use crate::report::frame::ranks;
use crate::report::grid::{Grid, GridCell};
use crate::report::table::{RankedRow, Table};

const PREDICTORS: [(&str, Cost); 2] = [("adders", Cost::Adders), ("bit-adds", Cost::BitAdds)];

/// Each design's `cost`, and its LUTs.
fn points(designs: &[RankedRow], cost: Cost) -> Vec<Point> {
    designs.iter().filter_map(|design| design.competing(cost).zip(design.competing(Cost::Luts))).collect()
}

/// Spearman's coefficient, in which ties share their mean rank. It needs three points that vary.
fn spearman(points: &[Point]) -> Option<f64> {
    let centred_ranks = |axis: fn(&Point) -> f64| {
        let values = Float64Chunked::from_iter_values("".into(), points.iter().map(axis));
        Some(ranks(&values, RankMethod::Average).ok()? - (points.len() + 1) as f64 / 2.0)
    };
    let (xs, ys) = (points.get(2).and_then(|_| centred_ranks(|point| point.0))?, centred_ranks(|point| point.1)?);
    Some((&xs * &ys).sum()? / ((&xs * &xs).sum()? * (&ys * &ys).sum()?).sqrt()).filter(|rho| rho.is_finite())
}

pub fn section(table: &Table, groups: &[Vec<RankedRow>]) -> PolarsResult<Section> {
    let (mut lines, mut charts) = (Vec::new(), Vec::new());
    for designs in table.split(&["target"])? {
        for (name, cost) in PREDICTORS {
            let (target, all) = (&designs[0].key.target, points(&designs, cost));
            let Some(rho) = spearman(&all) else { continue };
            let own = groups.iter().filter(|group| group[0].key.target == *target);
            let mean = Float64Chunked::from_iter(own.map(|group| spearman(&points(group, cost)))).mean();
            let figures = [GridCell::number(Some(all.len())), GridCell::real(Some(rho), 2), GridCell::real(mean, 2)];
            lines.push([target, name].map(GridCell::text).into_iter().chain(figures).collect());
            charts.push(Chart::new(
                format!("{target}: rank correlation {rho:.2}"),
                [name, "LUTs"],
                [Series::of_points("", all)],
            ));
        }
    }
    let grid = Grid::new(&["target", "predictor", "designs", "over all", "mean within an instance"], lines);
    Ok(Section::new("What predicts LUTs", "Spearman's rank correlation with LUTs.", grid).with_charts(charts))
}

#[cfg(test)]
mod tests {
    use super::spearman;

    #[test]
    fn it_matches_worked_values() {
        assert_eq!(spearman(&[(1.0, 9.0), (2.0, 4.0), (7.0, 1.0)]), Some(-1.0));
        // Ranks 1, 2.5, 2.5, 4 against 1, 3, 2, 4.
        let tied = spearman(&[(1.0, 1.0), (2.0, 3.0), (2.0, 2.0), (3.0, 4.0)]).unwrap();
        assert!((tied - 0.9f64.sqrt()).abs() < 1e-12);
        assert_eq!(spearman(&[(1.0, 1.0), (1.0, 2.0), (1.0, 3.0)]), None);
    }
}
