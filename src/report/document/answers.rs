//! The smallest, the fastest and the best in LUTs × period, and by how much.

use std::collections::BTreeMap;

use super::{Report, Section, savings};
use crate::report::grid::{Cell, Grid};
use crate::report::rank::{Cost, same_group};
use crate::runner::row::Row;

const QUESTIONS: [(&str, Cost, &str); 3] = [
    ("smallest", Cost::Area, "LUTs"),
    ("fastest", Cost::FmaxMhz, "MHz"),
    ("best LUTs × period", Cost::AreaDelay, "LUT ns"),
];
/// With more groups than this, the answer starts with a tally.
const FEW_GROUPS: usize = 3;

fn best_first(group: &[Row], cost: Cost) -> Vec<&Row> {
    let mut scored: Vec<_> = group.iter().filter_map(|row| Some((cost.score(row)?, row))).collect();
    scored.sort_by(|a, b| a.0.total_cmp(&b.0));
    scored.into_iter().map(|(_, row)| row).collect()
}

fn lead(best: &Row, other: &Row, cost: Cost) -> Option<String> {
    let percent = 100.0 * (cost.of(best)? / cost.of(other).filter(|figure| *figure > 0.0)? - 1.0);
    Some(format!("{percent:+.1}% against {}", other.strategy))
}

pub(super) fn sections(report: &Report) -> Vec<Section> {
    let mut lines = Vec::new();
    let mut wins: BTreeMap<&str, [usize; 3]> = BTreeMap::new();
    let groups: Vec<_> = report.rows.chunk_by(same_group).collect();
    for group in &groups {
        for (index, (question, cost, unit)) in QUESTIONS.into_iter().enumerate() {
            let order = best_first(group, cost);
            let Some(&best) = order.first() else { continue };
            wins.entry(&best.strategy).or_default()[index] += 1;
            let baseline = order[1..].iter().find(|row| savings::is_baseline(&row.strategy, report.view.baseline()));
            let [next, baseline] =
                [order.get(1), baseline].map(|other| lead(best, other?, cost)).map(Option::unwrap_or_default);
            let unit =
                if best.area.is_some() { unit.replace("LUTs", "of area").replace("LUT", "area") } else { unit.into() };
            let figure = format!("{} {unit}", cost.of(best).unwrap_or_default());
            let mut line =
                [&best.instance, &best.target, question, &best.strategy, &figure, &next, &baseline].map(Cell::text);
            line[3].bold = true;
            lines.push(line.to_vec());
        }
    }
    let tally = wins.into_iter().filter(|_| groups.len() > FEW_GROUPS).map(|(strategy, wins)| {
        [Cell::text(strategy)].into_iter().chain(wins.map(|wins| Cell::number(Some(wins)))).collect()
    });
    let tally = Grid::new(&["strategy", QUESTIONS[0].0, QUESTIONS[1].0, QUESTIONS[2].0], tally);
    let each = Grid::new(&["instance", "target", "question", "design", "figure", "next best", "baseline"], lines);
    let sections = [
        Section::new("Wins", "How often each strategy is first, over all instances and targets.", tally),
        Section::new("Best designs", "A design with DSP blocks or RAM competes on speed alone.", each),
    ];
    sections.into_iter().flatten().collect()
}
