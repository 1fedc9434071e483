//! The input's format and the kept bits, as flags and experiments state them.

use super::settings::DesignSettings;
use shiftadd_spec::Result;
use shiftadd_spec::{InputFormat, OutputFormat, Rounding};

pub const DEFAULT_WIDTH: u32 = 16;

/// What one instance may set for itself.
#[derive(Debug, Clone, Default)]
pub struct Formats {
    pub input_width: Option<u32>,
    pub signed: Option<bool>,
    pub output_bits: Option<String>,
    pub rounding: Option<String>,
}

impl Formats {
    pub fn of(design: &DesignSettings) -> Self {
        let DesignSettings { input_width, signed, output_bits, rounding, .. } = design.clone();
        Self { input_width, signed, output_bits, rounding }
    }

    /// These, and `lower` wherever they are silent.
    pub fn over(&self, lower: &Self) -> Self {
        let (upper, lower) = (self.clone(), lower.clone());
        Self {
            input_width: upper.input_width.or(lower.input_width),
            signed: upper.signed.or(lower.signed),
            output_bits: upper.output_bits.or(lower.output_bits),
            rounding: upper.rounding.or(lower.rounding),
        }
    }

    /// Without those that `upper` sets.
    pub fn unless_in(self, upper: &Self) -> Self {
        Self {
            input_width: self.input_width.filter(|_| upper.input_width.is_none()),
            signed: self.signed.filter(|_| upper.signed.is_none()),
            output_bits: self.output_bits.filter(|_| upper.output_bits.is_none()),
            rounding: self.rounding.filter(|_| upper.rounding.is_none()),
        }
    }

    pub fn input(&self) -> Result<InputFormat> {
        InputFormat::new(self.input_width.unwrap_or(DEFAULT_WIDTH), self.signed.unwrap_or(false))
    }

    pub fn rounding(&self) -> Result<Rounding> {
        self.rounding.as_deref().map_or(Ok(Rounding::Floor), str::parse)
    }

    pub fn output(&self) -> Result<OutputFormat> {
        OutputFormat::parse(self.output_bits.as_deref().unwrap_or(":0"), self.rounding()?)
    }
}
