//! What a circuit must keep to.

use shiftadd_spec::{Error, Interface, Result};

const MOST: u32 = 1_000_000;

/// As a user states them, for one strategy or for all.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Constraints {
    /// The levels of adders between registers; 0 for no such register.
    pub pipeline: Option<u32>,
    pub clock_mhz: Option<f64>,
    /// Counts the inputs' and the outputs' registers, as `LATENCY` does.
    pub max_latency: Option<u32>,
    /// The most adders on a path through the graph.
    pub max_depth: Option<u32>,
    /// The most DSP blocks.
    pub dsps: Option<u32>,
}

/// What a schedule needs to know of them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Clock {
    pub mhz: f64,
    /// The most registers between the outer ones.
    pub most_stages: Option<u32>,
    /// Whether registers that hold zeros must stand for an input of 0, as those of a filter do.
    pub rests_at_zero: bool,
}

impl Clock {
    pub fn period_ns(&self) -> f64 {
        1000.0 / self.mhz
    }
}

impl Constraints {
    /// Refuses what no other setting can mend.
    pub fn checked(self) -> Result<Self> {
        if let Some(mhz) = self.clock_mhz.filter(|mhz| !(0.001..=100_000.0).contains(mhz)) {
            return Err(Error::invalid(format!("clock must be 0.001 to 100000 MHz, not {mhz}")));
        }
        if let Some(dsps) = self.dsps.filter(|&dsps| dsps > MOST) {
            return Err(Error::invalid(format!("dsps must be 0 to {MOST}, not {dsps}")));
        }
        if self.clock_mhz.is_some() && self.levels_per_stage().is_some() {
            return Err(Error::invalid("clock and pipeline both place the registers; give one of them"));
        }
        Ok(self)
    }

    pub fn check_latency(self, interface: Interface) -> Result<()> {
        let least = interface.outer_registers();
        match (self.max_latency, self.clock_mhz) {
            (Some(_), None) => {
                Err(Error::invalid("max-latency needs a clock; add --clock MHZ, or clock=MHZ to the spec"))
            }
            (Some(latency), _) if !(least..=MOST).contains(&latency) => Err(Error::invalid(format!(
                "max-latency must be {least} to {MOST}, not {latency}; it counts the registers of the input and the outputs"
            ))),
            _ => Ok(()),
        }
    }

    /// These, and `general` where these are silent. A clock or a pipeline here replaces both of those.
    pub fn over(self, general: Self) -> Self {
        let chosen = if self.clock_mhz.is_some() || self.pipeline.is_some() { self } else { general };
        Self {
            max_latency: self.max_latency.or(general.max_latency.filter(|_| chosen.clock_mhz.is_some())),
            max_depth: self.max_depth.or(general.max_depth),
            dsps: self.dsps.or(general.dsps),
            ..chosen
        }
    }

    pub fn levels_per_stage(self) -> Option<u32> {
        self.pipeline.filter(|&levels| levels > 0)
    }

    pub(super) fn clock(self, interface: Interface) -> Option<Clock> {
        let most_stages = self.max_latency.map(|latency| latency.saturating_sub(interface.outer_registers()));
        Some(Clock { mhz: self.clock_mhz?, most_stages, rests_at_zero: false })
    }
}
