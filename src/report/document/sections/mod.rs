//! The sections of a report, in their order.

mod answers;
mod correlation;
pub mod designs;
mod dsps;
mod estimates;
mod families;
mod history;
mod plots;
mod proofs;
pub mod savings;

use polars_core::prelude::PolarsResult;

use super::Report;
use super::section::Section;

pub fn all(report: &Report) -> PolarsResult<Vec<Section>> {
    let (table, baseline) = (&report.table, report.view.baseline());
    let groups = &table.groups()?;
    let mut sections = Vec::from(answers::sections(groups, baseline));
    sections.extend([designs::failures(table), designs::section(table, report.view.rank_by)]);
    sections.push(families::section(table)?);
    sections.extend([plots::area_against_clock(groups), dsps::section(groups)]);
    sections.extend([proofs::section(table)?, estimates::section(table)?]);
    sections.extend(savings::sections(table, baseline)?);
    sections.extend([correlation::section(table, groups)?, plots::sweeps(groups, &report.sweep)]);
    sections.extend([plots::small_graph(table, report.out), history::section(report)?]);
    sections.retain(|section| !section.is_empty());
    Ok(sections)
}
