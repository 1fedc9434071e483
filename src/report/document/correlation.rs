//! How well adders and bit-adds predict LUTs.

use std::collections::BTreeSet;

use super::{Report, Section};
use crate::report::grid::{Cell, Grid};
use crate::report::rank::{Cost, same_group};
use crate::runner::row::Row;

pub const PREDICTORS: [(&str, Cost); 2] = [("adders", Cost::Adders), ("bit-adds", Cost::BitAdds)];

/// Each design's `cost`, and its LUTs.
pub fn points<'a>(rows: impl IntoIterator<Item = &'a Row>, cost: Cost) -> Vec<(f64, f64)> {
    rows.into_iter().filter_map(|row| cost.score(row).zip(Cost::Luts.score(row))).collect()
}

/// Spearman's coefficient, in which ties share their mean rank. It needs three points that vary.
pub fn spearman(points: &[(f64, f64)]) -> Option<f64> {
    let centred_ranks = |values: Vec<f64>| {
        let mut sorted = values.clone();
        sorted.sort_by(f64::total_cmp);
        let below_and_within =
            |own: f64| sorted.partition_point(|&it| it < own) + sorted.partition_point(|&it| it <= own);
        values.iter().map(|&own| below_and_within(own) as f64 - values.len() as f64).collect::<Vec<_>>()
    };
    let (xs, ys) = points.iter().copied().unzip();
    let (xs, ys) = (centred_ranks(xs), centred_ranks(ys));
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    Some(dot(&xs, &ys) / (dot(&xs, &xs) * dot(&ys, &ys)).sqrt()).filter(|rho| points.len() >= 3 && rho.is_finite())
}

pub(super) fn section(report: &Report) -> Option<Section> {
    let mut lines = Vec::new();
    for target in report.rows.iter().map(|row| &row.target).collect::<BTreeSet<_>>() {
        for (name, cost) in PREDICTORS {
            let all = points(report.rows.iter().filter(|row| row.target == *target), cost);
            let groups = report.rows.chunk_by(same_group).filter(|group| group[0].target == *target);
            let within: Vec<_> = groups.filter_map(|group| spearman(&points(group, cost))).collect();
            let mean = (!within.is_empty()).then(|| within.iter().sum::<f64>() / within.len() as f64);
            lines.extend(spearman(&all).map(|rho| {
                vec![
                    Cell::text(target),
                    Cell::text(name),
                    Cell::number(Some(all.len())),
                    Cell::real(Some(rho), 2),
                    Cell::real(mean, 2),
                ]
            }));
        }
    }
    let grid = Grid::new(&["target", "predictor", "designs", "over all", "mean within an instance"], lines);
    Section::new("What predicts LUTs", "Spearman's rank correlation with LUTs.", grid)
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
