//! How long a path between registers takes on one family.

use serde::{Deserialize, Serialize};

/// The readers of a bit that planning counts on before it knows the circuit.
const TYPICAL_READERS: f64 = 2.0;

/// In ns. A circuit's size is the root of its thousands of adder bits, since wires grow with that.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Delays {
    /// Out of one register and into the next, and the same for each unit of size.
    pub ends: f64,
    pub ends_by_size: f64,
    /// To an adder, into its chain and out again, and the same for each unit of size.
    pub level: f64,
    pub level_by_size: f64,
    /// For each bit that a carry passes.
    pub carry: f64,
    /// For the root of a bit's readers.
    pub load: f64,
    /// For an operand that is subtracted.
    pub inverter: f64,
}

fn size(adder_bits: u64) -> f64 {
    (adder_bits as f64 / 1000.0).sqrt()
}

impl Delays {
    pub fn ends(&self, adder_bits: u64) -> f64 {
        self.ends + self.ends_by_size * size(adder_bits)
    }

    pub fn level(&self, adder_bits: u64) -> f64 {
        self.level + self.level_by_size * size(adder_bits)
    }

    pub fn load(&self, readers: f64) -> f64 {
        self.load * readers.sqrt()
    }

    /// A level with a usual load, and a subtraction half of the time.
    pub fn typical_level(&self, adder_bits: u64) -> f64 {
        self.level(adder_bits) + self.load(TYPICAL_READERS) + self.inverter / 2.0
    }

    /// About how many bits a carry may pass in a period that also holds `levels` adders.
    pub fn chain_within(&self, period: f64, levels: u32, adder_bits: u64) -> u64 {
        let level = self.typical_level(adder_bits);
        ((period - self.ends(adder_bits) - f64::from(levels) * level) / self.carry - 2.0) as u64
    }

    pub fn terms_mut(&mut self) -> [&mut f64; 7] {
        let Self { ends, ends_by_size, level, level_by_size, carry, load, inverter } = self;
        [ends, ends_by_size, level, level_by_size, carry, load, inverter]
    }

    pub fn scaled(mut self, factor: f64) -> Self {
        self.terms_mut().into_iter().for_each(|term| *term *= factor);
        self
    }
}
