//! The model of a target's fabric.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use serde::Deserialize;

use super::delays::Delays;
use super::target::{Part, Speed, Target};

#[derive(Deserialize)]
struct Fitted {
    ecp5: Delays,
    ice40: Delays,
}

static FITTED: LazyLock<Fitted> = LazyLock::new(|| toml::from_str(include_str!("fitted.toml")).expect("valid"));

/// From the 7-series cell delays in Yosys's `cells_sim.v`: FDRE, a LUT2 and CARRY4. Those hold no
/// routing, so each wire is assumed to take 0.5 ns, and size and load half of what they do on ECP5.
const AMD: Delays = Delays {
    ends: 0.303 + 0.5,
    ends_by_size: 0.2,
    ends_by_width: 0.0,
    level: 0.5 + 0.238 + 0.508 + 0.334 - 0.114,
    level_by_size: 0.0,
    level_by_width: 0.0,
    carry: 0.114 / 4.0,
    load: 0.05,
    inverter: 0.0,
};

/// Of the OSU 0.18 µm cells, whose typical delay is `OSU_TYPICAL_NS`. Another library scales them by its own.
/// ABC restructures each adder, so these are only rough: rounded from a fit to 35 designs, which was off by a fifth.
const CELLS: Delays = Delays {
    ends: 0.35,
    ends_by_size: 0.0,
    ends_by_width: 0.0,
    level: 0.1,
    level_by_size: 0.0,
    level_by_width: 0.5,
    carry: 0.07,
    load: 0.08,
    inverter: 0.4,
};
const OSU_TYPICAL_NS: f64 = 0.07;

/// The delays of what is no plain adder, as multiples of an adder's level.
#[derive(Debug, Clone, Copy)]
pub struct Levels {
    pub gate: f64,
    pub table: f64,
    pub ternary: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Family {
    Ecp5,
    Ice40,
    Amd,
    Cells,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Device {
    family: Family,
    pub delays: Delays,
}

impl Default for Device {
    fn default() -> Self {
        Self { family: Family::Ecp5, delays: FITTED.ecp5 }
    }
}

impl fmt::Display for Device {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self.family {
            Family::Ecp5 => "this ECP5",
            Family::Ice40 => "this iCE40",
            Family::Amd => "an AMD part",
            Family::Cells => "these cells",
        })
    }
}

impl Device {
    /// The default parts are fitted. Another speed scales them by the mean ratio of the routed
    /// periods of one filter with 1, 2 and 5 levels in a stage.
    pub fn of(target: &Target) -> Self {
        let (family, delays, slowness) = match &target.part {
            Part::Ecp5 { speed: Speed::Grade6, .. } => (Family::Ecp5, FITTED.ecp5, 1.0),
            Part::Ecp5 { speed: Speed::Grade7, .. } => (Family::Ecp5, FITTED.ecp5, 0.88),
            Part::Ecp5 { speed: Speed::Grade8, .. } => (Family::Ecp5, FITTED.ecp5, 0.77),
            Part::Ecp5 { speed: Speed::Grade8With5G, .. } => (Family::Ecp5, FITTED.ecp5, 0.645),
            Part::Ice40("lp", _) => (Family::Ice40, FITTED.ice40, 1.44),
            Part::Ice40("u", _) => (Family::Ice40, FITTED.ice40, 2.5),
            Part::Ice40(..) => (Family::Ice40, FITTED.ice40, 1.0),
            Part::Xilinx(_) | Part::Vivado(_) => (Family::Amd, AMD, 1.0),
            Part::Asic(library) => (Family::Cells, CELLS, library.typical_ns / OSU_TYPICAL_NS),
        };
        Self { family, delays: delays.scaled(slowness) }
    }

    pub fn with_delays(self, delays: Delays) -> Self {
        Self { delays, ..self }
    }

    /// The LUTs of a chain with `width` sum bits, above `dropped` that only give their carry.
    #[inline]
    pub fn chain_luts(&self, width: u64, dropped: u64) -> u64 {
        match self.family {
            Family::Ecp5 => (width + dropped + 1) & !1,
            Family::Ice40 => width,
            Family::Amd | Family::Cells => width + dropped,
        }
    }

    /// For so many gates or table columns. On standard cells, a "LUT" is the area of an adder's bit.
    pub fn logic_luts(&self, count: u64) -> u64 {
        if self.has_luts() { count } else { count / 2 }
    }

    pub fn has_luts(&self) -> bool {
        self.family != Family::Cells
    }

    /// Whether three operands share one carry chain.
    pub fn has_ternary_adders(&self) -> bool {
        self.family == Family::Amd
    }

    /// The widths that a slice of the input may have, to look its products up.
    pub fn table_inputs(&self) -> RangeInclusive<u32> {
        match self.family {
            Family::Amd => 4..=6,
            Family::Cells => 3..=4,
            Family::Ecp5 | Family::Ice40 => 4..=4,
        }
    }

    pub fn levels(&self) -> Levels {
        match self.family {
            Family::Ecp5 => Levels { gate: 0.55, table: 0.55, ternary: 1.0 },
            Family::Ice40 => Levels { gate: 1.0, table: 1.0, ternary: 1.0 },
            // A ternary adder passes one more LUT and wire.
            Family::Amd => Levels { gate: 0.5, table: 0.6, ternary: 1.5 },
            Family::Cells => Levels { gate: 0.5, table: 1.2, ternary: 1.0 },
        }
    }

    /// For each bit that is subtracted. An iCE40's carry logic reads its operands past the LUT.
    pub fn inverter_luts(&self) -> u64 {
        u64::from(self.family == Family::Ice40)
    }

    /// Routed paths scatter around the model, and most on iCE40, so a plan leaves some of the period.
    pub fn planned_period(&self, period: f64) -> f64 {
        period * if self.family == Family::Ice40 { 0.91 } else { 0.98 }
    }
}
