//! The model of a target's fabric.

use std::fmt;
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

#[derive(Debug, Clone, Copy, PartialEq)]
enum Family {
    Ecp5,
    Ice40,
    Amd,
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
        };
        Self { family, delays: delays.scaled(slowness) }
    }

    /// The LUTs of a chain with `width` sum bits, above `dropped` that only give their carry.
    #[inline]
    pub fn chain_luts(&self, width: u64, dropped: u64) -> u64 {
        match self.family {
            Family::Ecp5 => (width + dropped + 1) & !1,
            Family::Ice40 => width,
            Family::Amd => width + dropped,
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
