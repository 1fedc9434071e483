//! Design spaces as `explore` prints them.

use serde_json::json;

use super::grid::{Grid, GridCell};
use crate::runner::explore::Explored;
use shiftadd_solve::{Distribution, SpaceSize};

fn sets_below(distribution: &Distribution, adders: usize) -> usize {
    distribution.sets_by_adders.range(..adders).map(|(_, sets)| sets).sum()
}

/// One object for each instance, a line each.
pub fn json(explored: &[Explored]) -> String {
    let line = |Explored { instance, counts, distribution, strategies }: &Explored| {
        let mut object = json!({
            "version": 1,
            "instance": instance.name,
            "options": counts.options,
            // Past 2^53 a number would lose digits in most readers.
            "covers": counts.covers.as_ref().map(|covers| match u64::try_from(covers) {
                Ok(small) if covers.bits() <= 53 => json!(small),
                _ => json!(covers.to_string()),
            }),
            "pattern_sets": counts.pattern_sets,
        });
        if let Some(distribution) = distribution {
            let place = |(strategy, adders): &(String, usize)| json!({ "strategy": strategy, "adders": adders, "better_sets": sets_below(distribution, *adders) });
            object["distribution"] = json!(distribution.sets_by_adders);
            object["solved_sets"] = json!(sets_below(distribution, usize::MAX));
            object["unproved_sets"] = json!(distribution.unproved);
            object["complete"] = json!(distribution.complete);
            object["strategies"] = strategies.iter().map(place).collect();
        }
        format!("{object}\n")
    };
    explored.iter().map(line).collect()
}

pub fn table(explored: &[Explored]) -> String {
    let section = |Explored { instance, counts, distribution, strategies }: &Explored| {
        let SpaceSize { options, covers, pattern_sets } = counts;
        let [covers, sets] = [covers.as_ref().map(ToString::to_string), pattern_sets.map(|sets| sets.to_string())]
            .map(|count| count.unwrap_or("too many to count".into()));
        let counts = format!("{}\noptions: {options}\ncovers: {covers}\npattern sets: {sets}\n", instance.name);
        counts + &distribution.as_ref().map_or(String::new(), |distribution| spread(distribution, strategies))
    };
    explored.iter().map(section).collect::<Vec<_>>().join("\n")
}

fn spread(distribution: &Distribution, strategies: &[(String, usize)]) -> String {
    let mut sets = distribution.sets_by_adders.clone();
    for (_, adders) in strategies {
        sets.entry(*adders).or_default();
    }
    let line = |(adders, sets): (usize, usize)| {
        let here: Vec<_> = strategies.iter().filter(|it| it.1 == adders).map(|it| it.0.as_str()).collect();
        vec![GridCell::number(Some(adders)), GridCell::number(Some(sets)), GridCell::text(here.join(" "))]
    };
    let grid = Grid::new(&["adders", "pattern sets", "strategies"], sets.into_iter().map(line));
    let mut text = format!("\n{}", grid.for_terminal());
    if !distribution.complete {
        let solved = sets_below(distribution, usize::MAX);
        text += &format!("The budget cut the distribution short at {solved} sets; raise --effort.\n");
    }
    if distribution.unproved > 0 {
        text += &format!("For {} sets the adders are an upper bound, not proved.\n", distribution.unproved);
    }
    text
}
