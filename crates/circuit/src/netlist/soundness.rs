//! Whether the cells of a circuit that was read from a file fit together.

use super::bits::{Bits, Source};
use super::cell::{Gate, Kind};
use super::circuit::Circuit;

const WIDEST: u64 = 1 << 20;

impl Circuit {
    pub(super) fn checked(self) -> Result<Self, String> {
        match (0..self.cells.len()).find(|&number| !self.is_sound(number)) {
            Some(number) => Err(format!("cell {number} does not fit the bits that it reads")),
            None if self.inputs.is_empty() || self.cells.len() < self.inputs.len() => Err("there is no input".into()),
            None if self.outputs.iter().all(|bits| self.is_within(bits, self.cells.len())) => Ok(self),
            None => Err("an output reads bits that no cell makes".into()),
        }
    }

    fn is_sound(&self, number: usize) -> bool {
        let cell = &self.cells[number];
        let dropped = cell.sum().map_or(0, |sum| sum.dropped);
        let is_long_enough = |bits: &Bits| match &cell.kind {
            Kind::Table { .. } => true,
            Kind::Dsp(product) => !bits.is_empty() && product.addend.len() == cell.width,
            _ => bits.len() == cell.width + dropped,
        };
        (1..WIDEST).contains(&cell.width)
            && dropped < WIDEST
            && !matches!(&cell.kind, Kind::Gates { gate: Gate::Choice, operands } if operands.len() != 3)
            && matches!(cell.kind, Kind::Input) == (number < self.inputs.len())
            && cell.inputs().iter().all(|bits| self.is_within(bits, number) && is_long_enough(bits))
    }

    /// Whether the first `cells` cells make all these bits.
    fn is_within(&self, bits: &Bits, cells: usize) -> bool {
        bits.runs().all(|run| {
            let is_made = match run.source {
                Source::Constant(_) => true,
                Source::Rising(bit) | Source::Repeated(bit) => bit.cell < cells && bit.index < WIDEST,
            };
            is_made
                && (1..WIDEST).contains(&run.len)
                && run.reads().is_none_or(|(cell, range)| range.end <= self.cells[cell].width)
        })
    }
}
