//! Hands a report or a log to the reader of its tool.

use std::sync::LazyLock;

use regex::Regex;

use super::figures::Scraped;
use super::nextpnr::reader as nextpnr;
use super::vivado::{log as vivado_log, reader as vivado};
use super::yosys::reader as yosys;
use crate::input::text::pattern;
use shiftadd_spec::excerpt;

/// The time that `yosys -t` or a CI service puts before each line, and a terminal's colours.
static DECORATION: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?m)^(?:\[[0-9]+\.[0-9]{6}\]|[0-9-]{10}T[0-9:.]{8,}Z) ?|\x1b\[[0-9;]*m"));

/// The figures of any file that we know, told apart by its content. The notes say which part of it they are from.
pub fn scrape(text: &str, notes: &mut Vec<String>) -> Scraped {
    let text = &*DECORATION.replace_all(text, "");
    let has = |marks: &[&str]| marks.iter().any(|mark| text.contains(mark));
    let is_json = text.trim_start().starts_with('{');
    if let Some(command) = vivado::other_report(text) {
        Err(format!(
            "this is Vivado's {}, a kind of report that is not read; give that of report_timing_summary, report_utilization or report_route_status",
            excerpt(command)
        ))
    } else if is_json && has(&["\"num_cells_by_type\""]) {
        notes.push("took Yosys's statistics".into());
        yosys::whole_design(text)
    } else if is_json {
        notes.push("took nextpnr's report".into());
        nextpnr::report(text)?.or_complain("no clock under `fmax` and no cell counts in the nextpnr report")
    } else if vivado_log::is_log(text) {
        vivado_log::read(text, notes)
    } else if vivado::has_reports(text) {
        vivado::reports(text, notes)
    } else if has(&["Vivado v"]) {
        vivado_log::read(text, notes)
    } else if has(&["Max frequency for clock", "Device utilisation", "Logic utilisation", "LCs used as"]) {
        nextpnr::log(text, notes)
    } else if has(&["Printing statistics", "Number of cells", "=== "]) {
        notes.push("took the last statistics in a Yosys log".into());
        yosys::log(text)
    } else {
        Err("no figures; looked for Vivado's utilization, timing and route reports and its log, \
             Yosys's statistics, and nextpnr's log and report. With -q, a tool prints few or none"
            .into())
    }
}
