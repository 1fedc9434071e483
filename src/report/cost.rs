//! What designs compete on, as columns of the result table.

use clap::ValueEnum;
use polars_core::prelude::*;

use super::frame::reals;

/// A column that designs can be ranked by.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
#[value(rename_all = "snake_case")]
pub enum Cost {
    Adders,
    #[value(alias = "bit-adds")]
    BitAdds,
    Depth,
    Latency,
    Luts,
    Ffs,
    Dsps,
    Rams,
    PeriodNs,
    #[value(alias = "fmax")]
    FmaxMhz,
    /// LUTs times the achieved period
    AreaDelay,
    /// Of standard cells; LUTs on an FPGA
    Area,
    PowerMw,
    LogicDelayNs,
    Operations,
}

impl Cost {
    /// The figures as they are shown.
    pub(super) fn figures(self, results: &DataFrame) -> PolarsResult<Float64Chunked> {
        let name = match self {
            Self::Adders => "adders",
            Self::BitAdds => "bit_adds",
            Self::Depth => "depth",
            Self::Latency => "latency",
            Self::Luts => "luts",
            Self::Ffs => "ffs",
            Self::Dsps => "dsps",
            Self::Rams => "rams",
            Self::PeriodNs => "period_ns",
            Self::FmaxMhz => "fmax_mhz",
            Self::PowerMw => "power_mw",
            Self::LogicDelayNs => "logic_delay_ns",
            Self::Operations => "operations",
            Self::Area => {
                let luts = reals(results, "luts")?;
                return luts.zip_with(&luts.is_not_null(), &reals(results, "area")?);
            }
            Self::AreaDelay => {
                return Ok(
                    (Self::Area.figures(results)? * 1000.0 / reals(results, "fmax_mhz")?).apply_values(f64::round)
                );
            }
        };
        reals(results, name)
    }

    /// Whether DSP blocks or RAM can stand in for it.
    pub(super) fn is_area(self) -> bool {
        matches!(self, Self::Luts | Self::Area | Self::AreaDelay)
    }

    /// What the designs compete with, where less is better. Failed ones don't, and area says little beside DSP blocks or RAM.
    pub(super) fn scores(self, results: &DataFrame) -> PolarsResult<Float64Chunked> {
        self.scores_without(&["dsps", "rams"], results)
    }

    /// The same, where only these columns take a design's area out.
    pub(super) fn scores_without(self, blocks: &[&str], results: &DataFrame) -> PolarsResult<Float64Chunked> {
        let mut is_out = results["status"].str()?.not_equal("ok");
        if self.is_area() {
            for blocks in blocks {
                is_out = is_out | reals(results, blocks)?.fill_null_with_values(0.0)?.gt(0.0);
            }
        }
        let scores = self.figures(results)? * if self == Self::FmaxMhz { -1.0 } else { 1.0 };
        Float64Chunked::full_null("score".into(), scores.len()).zip_with(&is_out, &scores)
    }

    /// Standard cells have no LUTs, so their area stands in.
    pub fn for_ranking(self) -> Self {
        if self == Self::Luts { Self::Area } else { self }
    }
}
