//! The front of LUTs against DSP blocks.

use super::plots::{PLOTTED_GROUPS, caption};
use crate::report::cost::Cost;
use crate::report::document::section::{Chart, Section, Series};
use crate::report::grid::{Grid, GridCell};
use crate::report::table::RankedRow;

fn point(design: &RankedRow) -> Option<(f64, f64)> {
    design.rank(Cost::Luts).and(design.figure(Cost::Dsps).zip(design.figure(Cost::Luts)))
}

/// From the fewest blocks up, each with fewer LUTs than the last.
fn front<'a>(group: &[RankedRow<'a>]) -> Vec<RankedRow<'a>> {
    let mut front = Vec::from_iter(group.iter().copied().filter(|design| design.rank(Cost::Luts) == Some(1)));
    front.sort_by_key(|design| design.measured.dsps);
    front.dedup_by_key(|design| design.measured.luts);
    front
}

pub fn section(groups: &[Vec<RankedRow>]) -> Section {
    let has_blocks = |group: &&Vec<RankedRow>| group.len() > 1 && group.iter().filter_map(point).any(|it| it.0 > 0.0);
    let groups = Vec::from_iter(groups.iter().filter(has_blocks));
    let line = |design: RankedRow| {
        vec![
            GridCell::text(&design.key.instance),
            GridCell::text(&design.key.target),
            GridCell::number(design.measured.dsps),
            GridCell::text(&design.key.strategy),
            GridCell::number(design.measured.luts),
            GridCell::number(design.measured.ffs),
            GridCell::real(design.measured.fmax_mhz, 2),
        ]
    };
    let chart = |group: &&Vec<RankedRow>| {
        let series = group.iter().filter_map(|design| Some(Series::of_points(&design.key.strategy, [point(design)?])));
        let steps = Vec::from_iter(front(group).iter().filter_map(point));
        let backdrop = steps.windows(2).flat_map(|pair| [pair[0], (pair[1].0, pair[0].1), pair[1]]).collect();
        Chart { backdrop, ..Chart::new(caption(group), ["DSP blocks", "LUTs"], series) }
    };
    let headers = ["instance", "target", "DSPs", "smallest", "LUTs", "FFs", "fmax MHz"];
    let grid = Grid::new(&headers, groups.iter().flat_map(|group| front(group)).map(line));
    Section::new("LUTs against DSP blocks", "The smallest design for each number of blocks.", grid)
        .with_charts(groups.iter().take(PLOTTED_GROUPS).map(chart))
}
