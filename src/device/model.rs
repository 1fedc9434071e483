//! The model of a target's fabric.

use std::fmt;
use std::sync::LazyLock;

use serde::Deserialize;

use super::delays::Delays;
use super::target::{Part, Target};

/// Routed paths scatter around the model, so a circuit is planned for this share of its period.
const PLANNED_SHARE: f64 = 0.98;

#[derive(Deserialize)]
struct Fitted {
    ecp5: Delays,
    ice40: Delays,
}

static FITTED: LazyLock<Fitted> = LazyLock::new(|| toml::from_str(include_str!("fitted.toml")).expect("valid"));

/// From the 7-series cell delays in Yosys's `cells_sim.v`: FDRE, a LUT2 and CARRY4. Those hold no
/// routing, so each wire is assumed to take 0.5 ns, and to grow about as it does on ECP5.
const AMD: Delays = Delays {
    ends: 0.303 + 0.5,
    ends_by_size: 0.05,
    level: 0.5 + 0.238 + 0.508 + 0.334 - 0.114,
    level_by_size: 0.07,
    carry: 0.114 / 4.0,
    ends_by_width: 0.0,
    level_by_width: 0.0,
    load: 0.07,
    inverter: 0.0,
};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Family {
    Ecp5,
    Ice40,
    /// With the bits of a carry cell, a power of two.
    Amd(u64),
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
            Family::Amd(_) => "an AMD part",
        })
    }
}

impl Device {
    /// The default parts are fitted. Other speeds scale those by the ratio of routed periods.
    pub fn of(target: &Target) -> Self {
        let (family, delays) = match &target.part {
            Part::Ecp5 { speed: 7, .. } => (Family::Ecp5, FITTED.ecp5.scaled(0.89)),
            Part::Ecp5 { speed: 8, .. } => (Family::Ecp5, FITTED.ecp5.scaled(0.78)),
            Part::Ecp5 { .. } => (Family::Ecp5, FITTED.ecp5),
            Part::Ice40("lp", _) => (Family::Ice40, FITTED.ice40.scaled(1.47)),
            Part::Ice40("u", _) => (Family::Ice40, FITTED.ice40.scaled(2.5)),
            Part::Ice40(..) => (Family::Ice40, FITTED.ice40),
            Part::Xilinx(_) => (Family::Amd(4), AMD),
            Part::Vivado(_) => (Family::Amd(1), AMD),
        };
        Self { family, delays }
    }

    /// The LUTs of a chain with `width` sum bits, above `dropped` that only give their carry.
    #[inline]
    pub fn chain_luts(&self, width: u64, dropped: u64) -> u64 {
        match self.family {
            Family::Ecp5 => (width + dropped + 1) & !1,
            Family::Ice40 => width,
            Family::Amd(cell) => (width + dropped + cell - 1) & !(cell - 1),
        }
    }

    /// For each bit that is subtracted. An iCE40's carry logic reads its operands past the LUT.
    pub fn inverter_luts(&self) -> u64 {
        u64::from(self.family == Family::Ice40)
    }

    pub fn planned_period(&self, period: f64) -> f64 {
        period * PLANNED_SHARE
    }
}
