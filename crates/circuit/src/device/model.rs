//! The model of one part's fabric.

use std::fmt;
use std::ops::RangeInclusive;

use serde::Deserialize;

use super::delays::Delays;

/// The delays of what is no plain adder, as multiples of an adder's level.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Levels {
    pub gate: f64,
    pub table: f64,
    pub ternary: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fabric {
    has_luts: bool,
    has_ternary_adders: bool,
    /// A chain takes a multiple of so many LUTs. It is a power of two.
    chain_step: u64,
    /// What each chain takes below its first bit.
    chain_start_luts: u64,
    /// Whether a bit that only gives its carry takes a LUT.
    dropped_bits_take_luts: bool,
    inverter_luts: u64,
    table_inputs: [u32; 2],
    levels: Levels,
    /// Routed paths scatter around the model, so a plan uses only this share of the period.
    planned_share: f64,
    shift_registers: Option<ShiftRegisters>,
}

/// The runs of flip-flops that synthesis puts into one LUT.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ShiftRegisters {
    pub shortest: u64,
    pub longest: u64,
}

/// What synthesis packs into one DSP block from plain arithmetic.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DspBlock {
    /// Of the multiplier's two ports, with their signs.
    pub ports: [u64; 2],
    /// Whether the sign bits can hold digits instead.
    pub takes_unsigned: bool,
    /// The width of the adder behind the multiplier; 0 where that sum goes into LUTs.
    pub adder_bits: u64,
    pub has_registers: bool,
    /// The delays from the multiplier's ports and from the adder's, as multiples of an adder's level.
    pub multiply_levels: f64,
    pub add_levels: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Device {
    in_words: &'static str,
    fabric: Fabric,
    pub delays: Delays,
    pub dsp: Option<DspBlock>,
}

impl fmt::Display for Device {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.in_words)
    }
}

impl Device {
    pub(super) fn new(in_words: &'static str, fabric: Fabric, delays: Delays) -> Self {
        Self { in_words, fabric, delays, dsp: None }
    }

    pub fn with_delays(self, delays: Delays) -> Self {
        Self { delays, ..self }
    }

    pub(super) fn without_ternary_adders(self) -> Self {
        Self { fabric: Fabric { has_ternary_adders: false, ..self.fabric }, ..self }
    }

    pub fn shift_registers(&self) -> Option<ShiftRegisters> {
        self.fabric.shift_registers
    }

    /// The LUTs of a chain with `width` sum bits, above `dropped` that only give their carry.
    #[inline]
    pub fn chain_luts(&self, width: u64, dropped: u64) -> u64 {
        let rest = self.fabric.chain_step - 1;
        let bits = width + dropped * u64::from(self.fabric.dropped_bits_take_luts);
        ((bits + rest) & !rest) + if bits > 0 { self.fabric.chain_start_luts } else { 0 }
    }

    /// For so many gates or table columns. On standard cells, a "LUT" is the area of an adder's bit.
    pub fn logic_luts(&self, count: u64) -> u64 {
        if self.has_luts() { count } else { count / 2 }
    }

    pub fn has_luts(&self) -> bool {
        self.fabric.has_luts
    }

    /// Whether three operands share one carry chain.
    pub fn has_ternary_adders(&self) -> bool {
        self.fabric.has_ternary_adders
    }

    /// The widths that a slice of the input may have, to look its products up.
    pub fn table_inputs(&self) -> RangeInclusive<u32> {
        self.fabric.table_inputs[0]..=self.fabric.table_inputs[1]
    }

    pub fn levels(&self) -> Levels {
        self.fabric.levels
    }

    /// For each bit that is subtracted.
    #[inline]
    pub fn inverter_luts(&self) -> u64 {
        self.fabric.inverter_luts
    }

    /// What a plan may use of a period.
    pub fn planned_period(&self, period: f64) -> f64 {
        period * self.fabric.planned_share
    }
}
