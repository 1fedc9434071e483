//! The cycles over which a design is unrolled, and the levels of its flow control in each.

use rustc_hash::FxHashMap;

use super::logic::Signal;
use super::netlist::Net;

/// Without flow control, registers are followed this far before the input, so that one may load a constant.
const WARM_UP: i32 = 8;

/// The levels during one cycle. `None` is any level.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Cycle {
    pub en: Option<bool>,
    pub rst: Option<bool>,
    pub x_valid: Option<bool>,
    /// No clock edge ends it, so only an asynchronous reset acts.
    pub is_pulse: bool,
}

impl Cycle {
    pub const FLOWING: Self = Self { en: Some(true), rst: Some(false), x_valid: None, is_pulse: false };
    pub const STALLED: Self = Self { en: Some(false), ..Self::FLOWING };

    /// Each with its port's name.
    pub fn levels(self) -> [(&'static str, Option<bool>); 3] {
        [("en", self.en), ("rst", self.rst), ("x_valid", self.x_valid)]
    }
}

/// The input x is there at time 0.
#[derive(Debug, Clone, Default)]
pub struct Stimulus {
    /// The time of the first cycle.
    pub first: i32,
    /// In any later cycle, every level is free.
    pub cycles: Vec<Cycle>,
    /// What registers hold in the first cycle. The others are free.
    pub start: FxHashMap<Net, Signal>,
    /// Whether registers start from their initial values instead.
    pub is_from_power_up: bool,
    /// How much later than their latency the outputs are read.
    pub delay: i32,
}

impl Stimulus {
    /// From any state, for a design without flow control.
    pub fn warmed_up() -> Self {
        Self { first: -WARM_UP, ..Self::default() }
    }

    /// The first input after power-up that a design with a warm-up must get right, with no stall and no bubble.
    pub fn flowing_from_power_up(latency: u32) -> Self {
        let cycles = vec![Cycle { x_valid: Some(true), ..Cycle::FLOWING }; WARM_UP as usize + latency as usize + 1];
        Self { cycles, is_from_power_up: true, ..Self::warmed_up() }
    }

    pub fn at(&self, time: i32) -> Cycle {
        let index = usize::try_from(i64::from(time) - i64::from(self.first));
        index.ok().and_then(|index| self.cycles.get(index)).copied().unwrap_or_default()
    }
}
