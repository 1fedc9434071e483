//! The smallest, the fastest and the best in LUTs × period, and by how much.

use std::collections::BTreeMap;

use super::savings;
use crate::report::cost::Cost;
use crate::report::document::section::Section;
use crate::report::grid::{Grid, GridCell};
use crate::report::table::RankedRow;

const QUESTIONS: [(&str, Cost, &str); 3] = [
    ("smallest", Cost::Area, "LUTs"),
    ("fastest", Cost::FmaxMhz, "MHz"),
    ("best LUTs × period", Cost::AreaDelay, "LUT ns"),
];
/// With more groups than this, the answer starts with a tally.
const FEW_GROUPS: usize = 3;

fn best_first<'a>(group: &[RankedRow<'a>], cost: Cost) -> Vec<RankedRow<'a>> {
    let mut ranked = Vec::from_iter(group.iter().copied().filter(|design| design.competing(cost).is_some()));
    ranked.sort_by_key(|design| design.rank(cost));
    ranked
}

fn lead(best: RankedRow, other: RankedRow, cost: Cost) -> Option<String> {
    let percent = 100.0 * (best.figure(cost)? / other.figure(cost).filter(|figure| *figure > 0.0)? - 1.0);
    Some(format!("{percent:+.1}% against {}", other.key.strategy))
}

pub fn sections(groups: &[Vec<RankedRow>], baseline: &str) -> [Section; 2] {
    let mut lines = Vec::new();
    let mut wins: BTreeMap<&str, [usize; 3]> = BTreeMap::new();
    for group in groups {
        for (index, (question, cost, unit)) in QUESTIONS.into_iter().enumerate() {
            let order = best_first(group, cost);
            let Some(&best) = order.first() else { continue };
            wins.entry(&best.row().key.strategy).or_default()[index] += 1;
            let baseline = order[1..].iter().find(|row| savings::is_baseline(&row.key.strategy, baseline));
            let [next, baseline] =
                [order.get(1), baseline].map(|other| lead(best, *other?, cost)).map(Option::unwrap_or_default);
            let unit = if best.measured.area.is_some() {
                unit.replace("LUTs", "of area").replace("LUT", "area")
            } else {
                unit.into()
            };
            let figure = format!("{} {unit}", best.figure(cost).unwrap_or_default());
            let mut line =
                [&best.key.instance, &best.key.target, question, &best.key.strategy, &figure, &next, &baseline]
                    .map(GridCell::text);
            line[3].bold = true;
            lines.push(line.to_vec());
        }
    }
    let tally = wins.into_iter().filter(|_| groups.len() > FEW_GROUPS).map(|(strategy, wins)| {
        [GridCell::text(strategy)].into_iter().chain(wins.map(|wins| GridCell::number(Some(wins)))).collect()
    });
    let tally = Grid::new(&["strategy", QUESTIONS[0].0, QUESTIONS[1].0, QUESTIONS[2].0], tally);
    let each = Grid::new(&["instance", "target", "question", "design", "figure", "next best", "baseline"], lines);
    [
        Section::new("Wins", "How often each strategy is first, over all instances and targets.", tally),
        Section::new("Best designs", "A design with DSP blocks or RAM competes on speed alone here.", each),
    ]
}
