//! What a user says about registers, for one strategy or for all.

use crate::circuit::{Clock, Goal, OUTER_REGISTERS};
use crate::error::{Error, Result};

#[derive(Debug, Clone, Copy, Default)]
pub struct Pacing {
    /// The levels of adders between registers; 0 for none.
    pub pipeline: Option<u32>,
    pub clock_mhz: Option<f64>,
    pub max_latency: Option<u32>,
    /// How many of the input's and the outputs' registers are left out.
    pub left_out: u32,
}

impl Pacing {
    pub fn checked(self) -> Result<Self> {
        self.clock_mhz.map(Clock::checked_mhz).transpose()?;
        if self.clock_mhz.is_some() && self.pipeline.is_some_and(|levels| levels > 0) {
            return Err(Error::invalid("clock and pipeline both place the registers; give one of them"));
        }
        Ok(self)
    }

    /// This, and `general` where this is silent. A clock or a pipeline here replaces both of those.
    pub fn over(self, general: Self) -> Self {
        let chosen = if self.clock_mhz.is_some() || self.pipeline.is_some() { self } else { general };
        Self {
            max_latency: self.max_latency.or(general.max_latency.filter(|_| chosen.clock_mhz.is_some())),
            left_out: general.left_out,
            ..chosen
        }
    }

    pub fn goal(self) -> Result<Goal> {
        match (self.clock_mhz, self.max_latency) {
            (Some(mhz), max_latency) => {
                let outer_registers = OUTER_REGISTERS - self.left_out;
                max_latency.map(|latency| Clock::checked_latency(latency, outer_registers)).transpose()?;
                Ok(Goal::Clock(Clock { mhz, max_latency, outer_registers }))
            }
            (None, Some(_)) => {
                Err(Error::invalid("max-latency needs a clock; add --clock MHZ, or clock=MHZ to the spec"))
            }
            (None, None) => Ok(Goal::Plain { pipeline: self.pipeline.filter(|&levels| levels > 0) }),
        }
    }
}
