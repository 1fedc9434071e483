//! Yosys's `stat`, in the layouts of old and of new versions.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex::Regex;
use serde::Deserialize;

use super::cells::{CellCounts, area};
use crate::flow::figures::{Scraped, whole_lines};
use crate::input::text::pattern;
use shiftadd_spec::excerpt;

const WHOLE: &str = "design hierarchy";

/// Old versions print a hierarchy's tree into the JSON, and leave a comma where there is no top.
static NO_JSON: LazyLock<Regex> = LazyLock::new(|| pattern(r#"(?m)^ +[^\s"{}].*$|,(\s*\}\s*\z)"#));

/// The cells of one module, and its instances of others.
#[derive(Default)]
struct ModuleStatistics {
    cells: CellCounts,
    /// Whether the cells of those others are among its own.
    is_total: bool,
}

#[derive(Deserialize)]
struct JsonStatistics {
    design: Option<JsonModule>,
    #[serde(default)]
    modules: BTreeMap<String, JsonModule>,
}

#[derive(Deserialize)]
struct JsonModule {
    num_cells_by_type: BTreeMap<String, Count>,
    #[serde(default)]
    num_submodules_by_type: BTreeMap<String, Count>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Count {
    Local(u64),
    WithSubmodules { count: String },
}

impl JsonModule {
    fn read(self) -> Result<ModuleStatistics, String> {
        let mut module = ModuleStatistics::default();
        for (name, count) in self.num_cells_by_type.into_iter().chain(self.num_submodules_by_type) {
            module.is_total |= matches!(count, Count::WithSubmodules { .. });
            let count = match count {
                Count::Local(count) => count,
                Count::WithSubmodules { count } => {
                    count.parse().map_err(|_| "a count in the Yosys statistics is no number")?
                }
            };
            module.cells.insert(name, count);
        }
        Ok(module)
    }
}

/// The area in the output of `stat -json`.
pub fn whole_design(json: &str) -> Scraped {
    let mended = |_| serde_json::from_str(&NO_JSON.replace_all(json, "$1"));
    let JsonStatistics { design, modules } = serde_json::from_str(json)
        .or_else(mended)
        .map_err(|error| format!("no cell counts in the Yosys statistics: {error}"))?;
    let named = modules.into_iter().chain(design.map(|design| (WHOLE.into(), design)));
    totals(
        &named
            .map(|(name, module)| Ok((name.trim_start_matches('\\').into(), module.read()?)))
            .collect::<Result<_, String>>()?,
    )
}

/// The area in the last statistics of a log.
pub fn log(text: &str) -> Scraped {
    let last = &text[text.rfind("Printing statistics").unwrap_or(0)..];
    if let Some(error) = last.lines().find(|line| line.contains("ERROR:")) {
        return Err(format!("the last run in the Yosys log failed: {}", error.trim()));
    }
    if last.len() < text.len() && last.contains("Yosys Open SYnthesis Suite") {
        return Err("the last run in the Yosys log failed or was cut off before its statistics".into());
    }
    let lines: Vec<_> = whole_lines(last)
        .skip_while(|line| title(line).is_none())
        .take_while(|line| !line.contains("Executing "))
        .collect();
    let mut modules = BTreeMap::new();
    for section in lines.chunk_by(|_, next| title(next).is_none()) {
        // Tables that were appended without their headings start over with a name that we have had.
        let name = title(section[0]).unwrap_or_default();
        if modules.contains_key(name) || modules.contains_key(WHOLE) {
            modules.clear();
        }
        modules.insert(name.to_string(), module(section)?);
    }
    if modules.values().all(|module| module.cells.is_empty()) {
        return Err("no `Number of cells` or `cells` in the Yosys statistics, or they are empty".into());
    }
    totals(&modules)
}

fn title(line: &str) -> Option<&str> {
    Some(line.trim().strip_prefix("=== ")?.strip_suffix(" ===")?.trim_end_matches(" (partially selected)"))
}

/// An old row is a name and a count. A new one is a count, perhaps further figures, and a name.
fn module(section: &[&str]) -> Result<ModuleStatistics, String> {
    let (mut cells, mut stated) = (CellCounts::new(), None);
    let count = |word: &str| if word == "-" { Some(0) } else { word.parse::<u32>().ok().map(u64::from) };
    let is_figure = |word: &&str| *word == "-" || word.parse::<f64>().is_ok();
    for line in section {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["Number", "of", "cells:", total] | [total, .., "cells" | "submodules"] if count(total).is_some() => {
                stated = Some(stated.unwrap_or(0) + count(total).unwrap_or(0));
            }
            [first, ref figures @ .., last] if stated.is_some() && figures.iter().all(is_figure) => {
                let row = count(first).map(|count| (last, count)).or(count(last).map(|count| (first, count)));
                cells.extend(row.map(|(name, count)| (name.into(), count)));
            }
            _ => {}
        }
    }
    if stated.unwrap_or(0) != cells.values().sum::<u64>() || stated.is_none() && title(section[0]) == Some(WHOLE) {
        return Err("the cell counts in the Yosys statistics are cut off".into());
    }
    Ok(ModuleStatistics { cells, is_total: section.iter().any(|line| line.contains("including submodules")) })
}

/// Without a top, it is the one module that no other holds.
fn totals(modules: &BTreeMap<String, ModuleStatistics>) -> Scraped {
    let is_held = |name: &&String| modules.values().any(|module| module.cells.contains_key(*name));
    let top = match Vec::from_iter(modules.keys().filter(|name| !is_held(name)))[..] {
        _ if modules.contains_key(WHOLE) => WHOLE,
        [only] => only,
        ref several => {
            let names = Vec::from_iter(several.iter().take(3).map(|name| excerpt(name))).join(", ");
            return Err(format!("the Yosys statistics have no one top module among [{names}]; run `stat -top NAME`"));
        }
    };
    let (mut leaves, mut level) = (CellCounts::new(), CellCounts::from([(top.into(), 1)]));
    for _ in 0..=modules.len() {
        let mut below = CellCounts::new();
        for (name, &instances) in &level {
            let is_total = modules[name].is_total || name == WHOLE;
            for (kind, count) in &modules[name].cells {
                let tally = match modules.contains_key(kind) {
                    true if is_total => continue,
                    true => below.entry(kind.clone()).or_default(),
                    false => leaves.entry(kind.clone()).or_default(),
                };
                *tally = tally.saturating_add(count.saturating_mul(instances));
            }
        }
        level = below;
    }
    if level.is_empty() { area(&leaves) } else { Err("a module in the Yosys statistics holds itself".into()) }
}
