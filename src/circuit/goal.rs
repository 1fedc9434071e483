//! What a circuit is built for.

use super::estimate::Estimate;
use crate::device::Device;
use crate::error::{Error, Result};
use crate::graph::Products;
use crate::interrupt::Cutoff;

/// The input's and the outputs', unless the user leaves one out.
pub const OUTER_REGISTERS: u32 = 2;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Clock {
    pub mhz: f64,
    /// Counts the input's and the outputs' registers, as `LATENCY` does.
    pub max_latency: Option<u32>,
    /// How many of those two the module has.
    pub outer_registers: u32,
}

impl Clock {
    pub fn checked_mhz(mhz: f64) -> Result<f64> {
        let complaint = || Error::invalid(format!("clock must be 0.001 to 100000 MHz, not {mhz}"));
        Some(mhz).filter(|mhz| (0.001..=100_000.0).contains(mhz)).ok_or_else(complaint)
    }

    pub fn checked_latency(latency: u32, least: u32) -> Result<u32> {
        const MOST: u32 = 1_000_000;
        let cause = format!("max-latency must be {least} to {MOST}, not {latency}");
        let complaint = || Error::invalid(format!("{cause}; it counts the registers of the input and the outputs"));
        Some(latency).filter(|latency| (least..=MOST).contains(latency)).ok_or_else(complaint)
    }

    /// The most registers between the outer ones.
    pub fn most_stages(&self) -> Option<u32> {
        self.max_latency.map(|latency| latency.saturating_sub(self.outer_registers))
    }

    pub fn period_ns(&self) -> f64 {
        1000.0 / self.mhz
    }
}

/// `pipeline` is the levels of adders between registers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Goal {
    /// One adder for each node, whatever the device.
    Plain { pipeline: Option<u32> },
    /// The fewest LUTs.
    Area { pipeline: Option<u32> },
    /// The least LUTs times period.
    AreaDelay { pipeline: Option<u32> },
    /// The fewest LUTs plus flip-flops that meet it.
    Clock(Clock),
}

impl Goal {
    pub fn pipeline(&self) -> Option<u32> {
        match *self {
            Self::Plain { pipeline } | Self::Area { pipeline } | Self::AreaDelay { pipeline } => pipeline,
            Self::Clock(_) => None,
        }
    }

    pub fn clock(&self) -> Option<Clock> {
        if let Self::Clock(clock) = self { Some(*clock) } else { None }
    }

    pub fn limits_latency(&self) -> bool {
        self.clock().is_some_and(|clock| clock.max_latency.is_some())
    }

    pub fn depends_on_device(&self) -> bool {
        !matches!(self, Self::Plain { .. })
    }

    /// Less is better.
    pub fn cost(&self, estimate: &Estimate) -> f64 {
        match self {
            Self::Plain { .. } | Self::Area { .. } => estimate.luts as f64,
            Self::AreaDelay { .. } => estimate.luts as f64 * estimate.period_ns,
            Self::Clock(_) => (estimate.luts + estimate.ffs) as f64,
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Adders {
    #[default]
    Ripple,
    Ternary,
    CarrySave,
    /// Carry-save only where that pays.
    Hybrid,
}

impl Adders {
    pub const NAMES: [(&str, Self); 4] = [
        ("ripple", Self::Ripple),
        ("ternary", Self::Ternary),
        ("carry-save", Self::CarrySave),
        ("hybrid", Self::Hybrid),
    ];
}

/// What a circuit is made of.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Style {
    pub adders: Adders,
    /// A graph's nodes up to this depth are looked up in tables.
    pub table_levels: u32,
}

impl Style {
    /// The most operands of an adder.
    pub fn arity(self) -> usize {
        2 + usize::from(self.adders == Adders::Ternary)
    }
}

/// All that decides a circuit, but for its graph.
#[derive(Debug, Clone, Copy)]
pub struct Brief<'a> {
    pub products: Products<'a>,
    pub goal: Goal,
    pub device: Device,
    pub style: Style,
    pub cutoff: Cutoff,
}
