//! Hands a report or a log to the reader of its tool.

use super::figures::Scraped;
use super::nextpnr::reader as nextpnr;
use super::vivado::reader as vivado;
use super::yosys::reader as yosys;
use crate::error::excerpt;

/// The figures of any file that we know, told apart by its content.
pub fn scrape(text: &str) -> Scraped {
    let has = |marks: &[&str]| marks.iter().any(|mark| text.contains(mark));
    let is_json = text.trim_start().starts_with('{');
    let has_area = has(&["Site Type", "Total LUTs", "Utilization Design Information"]);
    if let Some(command) = vivado::other_report(text) {
        Err(format!(
            "this is Vivado's {}, a kind of report that is not read; give that of report_timing_summary, report_utilization or report_route_status",
            excerpt(command)
        ))
    } else if is_json && has(&["\"num_cells_by_type\""]) {
        yosys::whole_design(text)
    } else if is_json {
        nextpnr::report(text)?.or_complain("no clock under `fmax` and no cell counts in the nextpnr report")
    } else if has_area && has(&["Design Timing Summary"]) {
        Ok(vivado::timing(text)?.unwrap_or_default().with_area(&vivado::utilization(text)?))
    } else if has(&["Design Timing Summary", "Timing Summary Report"]) {
        vivado::timing(text)?.ok_or_else(|| "`WNS(ns)` is no number in the timing report; is there a clock?".into())
    } else if has_area {
        vivado::utilization(text)
    } else if has(&["# of logical nets"]) {
        vivado::route_status(text)
    } else if has(&["Vivado v", "Exiting Vivado", "Command: route_design"]) {
        vivado::log(text)
    } else if has(&["Max frequency for clock", "Device utilisation", "Logic utilisation", "LCs used as"]) {
        nextpnr::log(text)
    } else if has(&["Printing statistics", "Number of cells", "=== "]) {
        yosys::log(text)
    } else {
        Err("no figures; looked for Vivado's utilization, timing and route reports and its log, \
             Yosys's statistics, and nextpnr's log and report"
            .into())
    }
}
