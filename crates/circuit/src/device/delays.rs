//! How long a path between registers takes on one family.

use serde::{Deserialize, Serialize};

use shiftadd_spec::InputFormat;

/// The readers of a bit that planning counts on before it knows the circuit.
const TYPICAL_READERS: f64 = 2.0;

pub const TERMS: usize = 9;

/// What makes a circuit's wires long.
#[derive(Debug, Clone, Copy)]
pub struct Bulk {
    /// ln(1 + adder bits / 1000).
    size: f64,
    /// The root of the widest input's bits / 16. Wide adders can't all lie beside those that they read.
    width: f64,
}

impl Bulk {
    pub fn new(adder_bits: u64, inputs: &[InputFormat]) -> Self {
        let widest = inputs.iter().map(|input| input.bits()).max().unwrap_or(0);
        Self { size: (1.0 + adder_bits as f64 / 1000.0).ln(), width: (f64::from(widest) / 16.0).sqrt() }
    }
}

/// In ns.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Delays {
    /// Out of one register and into the next, and more for each unit of `Bulk`.
    pub ends: f64,
    pub ends_by_size: f64,
    pub ends_by_width: f64,
    /// To an adder, into its chain and out again, and more for each unit of `Bulk`.
    pub level: f64,
    pub level_by_size: f64,
    pub level_by_width: f64,
    /// For each bit that a carry passes.
    pub carry: f64,
    /// For the root of a bit's readers.
    pub load: f64,
    /// For an operand that is subtracted.
    pub inverter: f64,
}

impl Delays {
    /// The least that each term may be. Planning divides by two of them.
    pub const LEAST: Self = Self {
        ends: 0.0,
        ends_by_size: 0.0,
        ends_by_width: 0.0,
        level: 0.001,
        level_by_size: 0.0,
        level_by_width: 0.0,
        carry: 0.0001,
        load: 0.0,
        inverter: 0.0,
    };

    pub fn checked(self) -> Result<Self, String> {
        const MOST_NS: f64 = 1000.0;
        let is_sound =
            self.terms().into_iter().zip(Self::LEAST.terms()).all(|(term, least)| (least..=MOST_NS).contains(&term));
        let Self { level, carry, .. } = Self::LEAST;
        let complaint =
            || format!("each delay must be 0 to {MOST_NS} ns, `level` at least {level}, and `carry` {carry}");
        is_sound.then_some(self).ok_or_else(complaint)
    }

    pub fn ends(&self, bulk: Bulk) -> f64 {
        self.ends + self.ends_by_size * bulk.size + self.ends_by_width * bulk.width
    }

    pub fn level(&self, bulk: Bulk) -> f64 {
        self.level + self.level_by_size * bulk.size + self.level_by_width * bulk.width
    }

    /// A level with a usual load, and a subtraction half of the time.
    pub fn typical_level(&self, bulk: Bulk) -> f64 {
        self.level(bulk) + self.load * TYPICAL_READERS.sqrt() + self.inverter / 2.0
    }

    /// About how many bits a carry may pass in a period that also holds `levels` adders.
    pub fn chain_within(&self, period: f64, levels: u32, bulk: Bulk) -> u64 {
        ((period - self.ends(bulk) - f64::from(levels) * self.typical_level(bulk)) / self.carry - 2.0) as u64
    }

    pub fn terms(mut self) -> [f64; TERMS] {
        self.terms_mut().map(|term| *term)
    }

    pub fn terms_mut(&mut self) -> [&mut f64; TERMS] {
        let Self { ends, ends_by_size, ends_by_width, level, level_by_size, level_by_width, carry, load, inverter } =
            self;
        [ends, ends_by_size, ends_by_width, level, level_by_size, level_by_width, carry, load, inverter]
    }

    pub fn scaled(mut self, factor: f64) -> Self {
        self.terms_mut().into_iter().for_each(|term| *term *= factor);
        self
    }
}
