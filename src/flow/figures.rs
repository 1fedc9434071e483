//! Figures from the reports and logs of each tool. What is absent or cut off stays absent.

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
    /// Cells of block and distributed RAM.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rams: Option<u64>,
    /// Of standard cells.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub area: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub power_mw: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub logic_delay_ns: Option<f64>,
}

impl Figures {
    pub(super) fn or_complain(self, looked_for: &str) -> Scraped {
        if self == Self::default() { Err(looked_for.into()) } else { Ok(self) }
    }

    /// This timing, with the area of another report.
    pub fn with_area(self, area: &Self) -> Self {
        Self {
            luts: area.luts,
            ffs: area.ffs,
            dsps: area.dsps,
            rams: area.rams,
            carry: area.carry,
            area: area.area,
            ..self
        }
    }
}

/// `Err` says what was looked for.
pub type Scraped = Result<Figures, String>;

pub fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals)
}

/// A finite number, with a decimal point or comma.
pub(super) fn real(text: &str) -> Option<f64> {
    text.replace(',', ".").parse().ok().filter(|number: &f64| number.abs() < 1e12)
}

/// A last line without its end may have lost digits.
pub(super) fn whole_lines(text: &str) -> std::str::Lines<'_> {
    text[..text.rfind('\n').unwrap_or(0)].lines()
}
