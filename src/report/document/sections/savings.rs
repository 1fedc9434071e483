//! Each strategy's mean saving over a baseline, by suite and pattern width.

use std::collections::BTreeSet;

use polars_core::prelude::*;
use polars_ops::prelude::*;

use crate::report::cost::Cost;
use crate::report::document::section::Section;
use crate::report::frame::{firsts, joined, parts, reals, sorted};
use crate::report::grid::{Grid, GridCell};
use crate::report::table::{TASK, Table};

/// A spec without its pattern width, and that width.
fn split(spec: &str) -> (String, Option<u32>) {
    let (head, options) = spec.split_at(spec.find(',').unwrap_or(spec.len()));
    let named =
        head.split_once(':').and_then(|(name, width)| Some((format!("{name}{options}"), Some(width.parse().ok()?))));
    named.unwrap_or((spec.into(), None))
}

pub fn is_baseline(strategy: &str, baseline: &str) -> bool {
    strategy == baseline || split(strategy).0 == baseline
}

/// A row for each design that has a baseline in its group, with its `saving`, its spec's `name` and `width`, and where it is tallied.
fn savings(table: &Table, baseline: &str, cost: Cost) -> PolarsResult<DataFrame> {
    let (names, widths): (Vec<_>, Vec<_>) = table.rows.iter().map(|row| split(&row.key.strategy)).unzip();
    // Adders are the same on every target.
    let targets = table.rows.iter().map(|row| if cost == Cost::Luts { row.key.target.as_str() } else { "" });
    let suites = table.rows.iter().map(|row| row.origin.suite.as_deref().unwrap_or("all others"));
    let designs = table.with_scores(&[("score", cost)])?.hstack(&[
        Column::new("name".into(), names),
        Column::new("width".into(), widths),
        Column::new("target".into(), Vec::from_iter(targets)),
        Column::new("suite".into(), Vec::from_iter(suites)),
    ])?;
    let designs =
        designs.hstack(table.frame.select(TASK.into_iter().chain(["strategy", "steps_finished"]))?.columns())?;
    let designs = designs.filter(&designs["score"].is_not_null())?;
    let is_base = designs["strategy"].str()?.equal(baseline) | designs["name"].str()?.equal(baseline);
    let bases = designs.filter(&is_base)?.select(["group", "strategy", "width", "score"])?;
    let pairs = joined(&designs.filter(&!is_base)?, &bases, &["group"], JoinType::Inner)?;
    let is_as_wide = pairs["width"].is_null() | pairs["width"].u32()?.equal_missing(pairs["width_right"].u32()?);
    let pairs = pairs.filter(&(is_as_wide | pairs["strategy_right"].str()?.equal(baseline)))?;
    let best = firsts(&sorted(&pairs, &["row", "score_right"])?, &["row"])?;
    let best = best.filter(&reals(&best, "score_right")?.gt(0.0))?;
    let mut once = firsts(&best, &[&TASK[..], &["strategy", "target"]].concat())?;
    let saving = (reals(&once, "score")? / reals(&once, "score_right")? * -100.0 + 100.0).with_name("saving".into());
    once.with_column(saving.into_column())?;
    sorted(&once, &["suite", "target", "width"])
}

/// The mean saving, and on how many of the designs with exact steps all of those finished.
fn tally(designs: &DataFrame) -> PolarsResult<GridCell> {
    let finished = designs["steps_finished"].bool()?;
    let exact = finished.len() - finished.null_count();
    let finished = if exact > 0 { format!(" ({}/{exact})", finished.num_trues()) } else { String::new() };
    Ok(GridCell::number(reals(designs, "saving")?.mean().map(|mean| format!("{mean:.1}%{finished}"))))
}

fn section(table: &Table, baseline: &str, what: &str, cost: Cost) -> PolarsResult<Section> {
    let savings = savings(table, baseline, cost)?;
    let names: BTreeSet<_> = savings["name"].str()?.iter().flatten().collect();
    let line = |places: Vec<IdxSize>| {
        let designs = savings.take(&IdxCa::from_vec("".into(), places))?;
        let text = |name: &str| Ok(GridCell::text(designs[name].str()?.get(0).unwrap_or_default()));
        let cells = names.iter().map(|&name| tally(&designs.filter(&designs["name"].str()?.equal(name))?));
        [text("suite"), text("target"), Ok(GridCell::number(designs["width"].u32()?.get(0)))]
            .into_iter()
            .chain(cells)
            .collect()
    };
    let lines =
        parts(&savings, &["suite", "target", "width"])?.into_iter().map(line).collect::<PolarsResult<Vec<_>>>()?;
    let headers: Vec<_> = ["suite", "target", "w"].into_iter().chain(names.iter().copied()).collect();
    let remark = "The mean over instances. In brackets: on how many of them every exact step finished.";
    Ok(Section::new(&format!("{what} saved over {baseline}"), remark, Grid::new(&headers, lines)))
}

pub fn sections(table: &Table, baseline: &str) -> PolarsResult<[Section; 2]> {
    Ok([section(table, baseline, "Adders", Cost::Adders)?, section(table, baseline, "LUTs", Cost::Luts)?])
}
