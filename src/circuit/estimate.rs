//! A circuit's area and speed by the device's model. No tool has measured these.

use super::bits::Run;
use super::netlist::{Circuit, Kind, ranges_by_cell};
use super::paths::Paths;
use super::prune::prune;
use super::signs;
use crate::device::Device;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    pub luts: u64,
    pub ffs: u64,
    pub period_ns: f64,
}

impl Estimate {
    pub fn mhz(&self) -> f64 {
        1000.0 / self.period_ns
    }
}

impl Circuit {
    pub fn estimate(&self, device: &Device) -> Estimate {
        // Within one stage, synthesis finds by itself that many signs are the same.
        let merged = (self.last_stage == 0).then(|| prune(&signs::share(self)));
        Estimate {
            luts: merged.as_ref().unwrap_or(self).luts(device),
            ffs: self.ffs(),
            period_ns: self.period_ns(device),
        }
    }

    pub fn period_ns(&self, device: &Device) -> f64 {
        Paths::new(self, device).longest(self)
    }

    fn luts(&self, device: &Device) -> u64 {
        let sums = self.cells.iter().filter_map(|cell| Some((cell.sum()?, cell.width)));
        let chains: u64 = sums.clone().map(|(sum, width)| device.chain_luts(width, sum.dropped)).sum();
        let subtracted = sums.flat_map(|(sum, _)| &sum.operands).filter(|operand| operand.negative);
        // The top bit feeds no carry, so its LUT inverts it.
        let inverted: Vec<_> = subtracted.map(|operand| operand.bits.slice(0..operand.bits.len() - 1)).collect();
        chains
            + device.logic_luts(self.logic_bits())
            + device.inverter_luts() * self.distinct(inverted.iter().flat_map(|bits| bits.runs()))
    }

    fn ffs(&self) -> u64 {
        let held = self.cells.iter().map(|cell| match cell.kind {
            Kind::Register { cycles, .. } => cell.width * u64::from(cycles),
            _ => 0,
        });
        let input: u64 = self.read_bits()[0].iter().map(|range| range.end - range.start).sum();
        input + held.sum::<u64>() + self.distinct(self.outputs.iter().flat_map(|bits| bits.runs()))
    }

    /// Synthesis gives a bit one register or one inverter, however many want it.
    fn distinct(&self, runs: impl Iterator<Item = Run>) -> u64 {
        ranges_by_cell(self.cells.len(), runs).iter().flatten().map(|range| range.end - range.start).sum()
    }
}
