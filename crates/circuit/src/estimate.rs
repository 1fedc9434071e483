//! A circuit's area and speed by the device's model. No tool has measured these.

use crate::device::Device;
use crate::netlist::Circuit;
use crate::passes;
use crate::request::Resources;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    pub luts: u64,
    pub ffs: u64,
    pub period_ns: f64,
    pub dsps: u64,
}

impl Estimate {
    pub fn mhz(&self) -> f64 {
        1000.0 / self.period_ns
    }

    pub fn resources(&self) -> Resources {
        Resources { luts: self.luts as f64, ffs: self.ffs, period_ns: self.period_ns, ..Resources::default() }
    }
}

impl Circuit {
    pub fn estimate(&self, device: &Device) -> Estimate {
        let merged = (self.last_stage == 0).then(|| self.after(passes::AS_SYNTHESIS_MERGES));
        let lines = device.shift_registers().filter(|_| self.last_stage > 0).map(|kind| self.delay_lines(kind));
        let lines = lines.unwrap_or_default();
        let in_blocks = if device.dsp.is_some_and(|block| block.has_registers) { self.ffs_after_dsps() } else { 0 };
        Estimate {
            luts: merged.as_ref().unwrap_or(self).luts(device) + lines.luts,
            ffs: (self.ffs() - lines.ffs).saturating_sub(in_blocks),
            period_ns: self.period_ns(device),
            dsps: self.dsps(),
        }
    }
}
