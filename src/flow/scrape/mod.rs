//! Figures from the reports and logs of each tool. What is absent or cut off stays absent.

pub mod nextpnr;
pub mod vivado;
pub mod yosys;

use serde::Serialize;

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Figures {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub luts: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ffs: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dsps: Option<u64>,
    /// Carry cells, of whatever length the family has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub carry: Option<u64>,
    /// Nets that are not routed, or not without error.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unrouted: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wns_ns: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period_ns: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub met: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fmax_mhz: Option<f64>,
}

impl Figures {
    fn or_complain(self, looked_for: &str) -> Scraped {
        if self == Self::default() { Err(looked_for.into()) } else { Ok(self) }
    }

    /// This timing, with the area of another report.
    pub fn with_area(self, area: &Self) -> Self {
        Self { luts: area.luts, ffs: area.ffs, dsps: area.dsps, carry: area.carry, ..self }
    }
}

/// `Err` says what was looked for.
pub type Scraped = Result<Figures, String>;

pub fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals)
}

/// A finite number, with a decimal point or comma.
fn real(text: &str) -> Option<f64> {
    text.replace(',', ".").parse().ok().filter(|number: &f64| number.abs() < 1e12)
}

/// A last line without its end may have lost digits.
fn whole_lines(text: &str) -> std::str::Lines<'_> {
    text[..text.rfind('\n').unwrap_or(0)].lines()
}

/// The figures of any file that we know, told apart by its content.
pub fn scrape(text: &str) -> Scraped {
    let has = |marks: &[&str]| marks.iter().any(|mark| text.contains(mark));
    let is_json = text.trim_start().starts_with('{');
    let has_area = has(&["Site Type", "Total LUTs", "Utilization Design Information"]);
    if is_json && has(&["\"num_cells_by_type\""]) {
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
    } else if has(&["Max frequency for clock", "Device utilisation", "Logic utilisation"]) {
        nextpnr::log(text)
    } else if has(&["Printing statistics", "Number of cells", "=== "]) {
        yosys::log(text)
    } else {
        Err("no figures; looked for Vivado's utilization, timing and route reports and its log, \
             Yosys's statistics, and nextpnr's log and report"
            .into())
    }
}
