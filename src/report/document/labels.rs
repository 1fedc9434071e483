//! Names that tell apart the rows of runs with different settings.

use std::collections::{BTreeSet, HashMap};

use crate::runner::row::{Group, Row};

/// The inputs that each instance has had.
pub struct Labels<'a>(HashMap<&'a str, BTreeSet<(Option<u32>, bool)>>);

impl<'a> Labels<'a> {
    pub fn new(rows: impl Iterator<Item = &'a Row>) -> Self {
        let mut inputs = HashMap::<_, BTreeSet<_>>::new();
        for (instance, _, width, signed) in rows.map(Row::group) {
            inputs.entry(instance).or_default().insert((width, signed));
        }
        Self(inputs)
    }

    /// With its input, where it has had several.
    pub fn instance(&self, (instance, _, width, signed): Group) -> String {
        let sign = if signed { ", signed" } else { "" };
        match width.filter(|_| self.0.get(instance).is_some_and(|inputs| inputs.len() > 1)) {
            Some(width) => format!("{instance} ({width} bits{sign})"),
            None => instance.into(),
        }
    }
}

/// With its clock or its pipeline, unless the spec has that.
pub fn strategy(row: &Row) -> String {
    let pace = match (row.clock_mhz, row.pipeline) {
        (Some(mhz), _) if !row.strategy.contains("clock=") => format!(" at {mhz} MHz"),
        (None, Some(levels)) if !row.strategy.contains("pipeline=") => format!(" with pipeline {levels}"),
        _ => String::new(),
    };
    format!("{}{pace}", row.strategy)
}
