//! Names that tell apart the rows of runs with different settings.

use std::collections::{BTreeSet, HashMap};

use crate::runner::row::{Group, Row};

/// What each instance has been built for, whatever the target.
pub struct Labels<'a>(HashMap<&'a str, BTreeSet<Group<'a>>>);

impl<'a> Labels<'a> {
    pub fn new(rows: impl Iterator<Item = &'a Row>) -> Self {
        let mut tasks = HashMap::<_, BTreeSet<_>>::new();
        for group in rows.map(Row::group) {
            tasks.entry(group.instance).or_default().insert(Group { target: "", ..group });
        }
        Self(tasks)
    }

    /// With its kind of job and the part of its results that is kept, and with its input where it has had several.
    pub fn instance(&self, group: Group) -> String {
        let Group { instance, input_width, signed, part, job, overflow, input_widths, .. } = group;
        let sign = if signed { ", signed" } else { "" };
        let has_several = self.0.get(instance).is_some_and(|tasks| tasks.len() > 1);
        let input = input_widths
            .map(String::from)
            .or(input_width.map(|width| format!("{width} bits{sign}")))
            .filter(|_| has_several);
        let part = part.map(|(bits, mode)| format!("bits {bits}, {mode}"));
        let numbers =
            [("up to", group.input_max.filter(|_| has_several)), ("over", group.divide_by), ("mod", group.modulo)];
        let [max, divisor, modulus] = numbers.map(|(words, digits)| Some(format!("{words} {}", abridged(digits?))));
        let lazy = group.lazy.map(|multiples| format!("lazy {multiples}"));
        let facts = [job.map(String::from), input, max, divisor, modulus, lazy, part, overflow.map(String::from)];
        let facts = Vec::from_iter(facts.into_iter().flatten());
        if facts.is_empty() { instance.into() } else { format!("{instance} ({})", facts.join(", ")) }
    }
}

/// Its first and its last digits, where it has many.
fn abridged(digits: &str) -> String {
    let ends = digits.get(..6).zip(digits.get(digits.len().saturating_sub(6)..)).filter(|_| digits.len() > 20);
    ends.map_or(digits.into(), |(first, last)| format!("{first}...{last}"))
}

/// With its clock, its pipeline and its budget, unless the spec has those, and with its ports.
pub fn strategy(row: &Row) -> String {
    let pace = match (row.key.clock_mhz, row.key.pipeline) {
        (Some(mhz), _) if !row.key.strategy.contains("clock=") => format!(" at {mhz} MHz"),
        (None, Some(levels)) if !row.key.strategy.contains("pipeline=") => format!(" with pipeline {levels}"),
        _ => String::new(),
    };
    let ports = row.key.ports.as_ref().map_or(String::new(), |ports| format!(" ({ports})"));
    let budget = row.key.max_dsps.filter(|_| !row.key.strategy.contains("dsps="));
    let budget = budget.map_or(String::new(), |dsps| format!(" with up to {dsps} DSPs"));
    format!("{}{pace}{budget}{ports}", row.key.strategy)
}
