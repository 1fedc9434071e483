//! Figures from the reports and logs of each tool. What is absent or cut off stays absent.

pub mod nextpnr;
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
