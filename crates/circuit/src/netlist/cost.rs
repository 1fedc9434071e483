//! What the cells of a circuit take, by the device's model.

use super::bits::Run;
use super::cell::Kind;
use super::circuit::{Circuit, ranges_by_cell};
use super::paths::Paths;
use crate::device::Device;

impl Circuit {
    pub fn period_ns(&self, device: &Device) -> f64 {
        Paths::new(self, device).longest(self)
    }

    pub fn luts(&self, device: &Device) -> u64 {
        let sums = self.cells.iter().filter_map(|cell| Some((cell.sum()?, cell.width)));
        let chains: u64 = sums.clone().map(|(sum, width)| device.chain_luts(width, sum.dropped)).sum();
        let subtracted = sums.flat_map(|(sum, _)| &sum.operands).filter(|operand| operand.negative);
        // The top bit feeds no carry, so its LUT inverts it.
        let inverted: Vec<_> = subtracted.map(|operand| operand.bits.slice(0..operand.bits.len() - 1)).collect();
        chains
            + device.logic_luts(self.logic_bits())
            + device.inverter_luts() * self.distinct(inverted.iter().flat_map(|bits| bits.runs()))
    }

    pub fn ffs(&self) -> u64 {
        let held = self.cells.iter().map(|cell| match cell.kind {
            Kind::Register { cycles, .. } => cell.width * u64::from(cycles),
            Kind::History(_) => cell.width,
            _ => 0,
        });
        let input: u64 =
            self.read_bits()[..self.inputs.len()].iter().flatten().map(|range| range.end - range.start).sum();
        input + held.sum::<u64>() + self.distinct(self.outputs.iter().flat_map(|bits| bits.runs()))
    }

    /// Those of `ffs` that follow a DSP block at once, so that a block with registers holds them.
    pub fn ffs_after_dsps(&self) -> u64 {
        let read = self.cells.iter().zip(self.read_bits()).zip(self.read_by_logic());
        let registered = read.filter(|((cell, _), by_logic)| cell.is_dsp() && by_logic.is_empty());
        registered.flat_map(|((_, read), _)| read).map(|range| range.end - range.start).sum()
    }

    /// Synthesis gives a bit one register or one inverter, however many want it.
    fn distinct(&self, runs: impl Iterator<Item = Run>) -> u64 {
        ranges_by_cell(self.cells.len(), runs).iter().flatten().map(|range| range.end - range.start).sum()
    }
}
