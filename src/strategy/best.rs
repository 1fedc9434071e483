//! `best`: the strategies that it chooses among.

use super::spec::{BEST_CANDIDATES, Kind, Strategy};
use crate::circuit::{Adders, Goal};
use crate::device::Device;
use crate::graph::InputFormat;

/// A wider input has too many slices for tables to pay.
const WIDEST_FOR_TABLES: u32 = 32;

impl Strategy {
    /// Those that may win here. Empty unless it is `best`.
    pub(crate) fn candidates(&self, goal: Goal, device: &Device, input: InputFormat) -> Vec<&Self> {
        let Kind::Best(candidates) = &self.kind else { return Vec::new() };
        let has_clock = goal.clock().is_some();
        let suits = |candidate: &&Self| {
            let suits_device = match candidate.style.adders {
                Adders::Ripple => true,
                Adders::Ternary => device.has_ternary_adders(),
                // A carry chain is cheaper than gates on an FPGA, unless the clock is too fast for one.
                Adders::CarrySave | Adders::Hybrid => has_clock || !device.has_luts(),
            };
            // Under a clock, every search for a small circuit is the same.
            let is_repeat = has_clock && candidate.to_string() == BEST_CANDIDATES[1];
            suits_device
                && !is_repeat
                && (input.bits() <= WIDEST_FOR_TABLES || !matches!(candidate.kind, Kind::Table { .. }))
        };
        candidates.iter().filter(suits).collect()
    }
}
