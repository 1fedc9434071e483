//! The runs of flip-flops that nothing taps, which AMD's tools put into LUTs.

use super::bits::Source;
use super::cell::Kind;
use super::circuit::{Circuit, ranges_by_cell};
use crate::device::ShiftRegisters;

#[derive(Debug, Default, PartialEq)]
pub struct DelayLines {
    pub luts: u64,
    /// Those that the LUTs replace.
    pub ffs: u64,
}

impl Circuit {
    pub fn delay_lines(&self, ShiftRegisters { shortest, longest }: ShiftRegisters) -> DelayLines {
        let tapped = self.read_by_logic();
        let is_tapped = |cell: usize, index: u64| {
            let later = tapped[cell].partition_point(|range| range.end <= index);
            tapped[cell].get(later).is_some_and(|range| range.start <= index)
        };
        // For each bit of a register, the length of the run that ends there. A run that goes on moves to the next.
        let mut runs: Vec<Vec<u64>> = Vec::new();
        let continued = |runs: &mut [Vec<u64>], cell: usize, index: u64| match runs[cell].get_mut(index as usize) {
            Some(length) if !is_tapped(cell, index) => std::mem::take(length),
            _ => 0,
        };
        for cell in &self.cells {
            let own = match &cell.kind {
                Kind::Input => vec![1; cell.width as usize],
                Kind::Register { bits, cycles } => Vec::from_iter(bits.wires().map(|wire| match wire {
                    // Yosys leaves the flip-flop that reads a `keep` wire, and that which a DSP block may hold.
                    Source::Rising(bit) | Source::Repeated(bit)
                        if self.cells[bit.cell].sum().is_some() || self.cells[bit.cell].is_dsp() =>
                    {
                        u64::from(*cycles) - 1
                    }
                    Source::Rising(bit) | Source::Repeated(bit) => {
                        u64::from(*cycles) + continued(&mut runs, bit.cell, bit.index)
                    }
                    Source::Constant(_) => 0,
                })),
                _ => Vec::new(),
            };
            runs.push(own);
        }
        let mut into_outputs = Vec::new();
        let by_outputs = ranges_by_cell(self.cells.len(), self.outputs.iter().flat_map(|bits| bits.runs()));
        for (cell, ranges) in by_outputs.into_iter().enumerate() {
            into_outputs.extend(ranges.into_iter().flatten().map(|index| 1 + continued(&mut runs, cell, index)));
        }
        let long = runs.into_iter().flatten().chain(into_outputs).filter(|&length| length >= shortest);
        long.fold(DelayLines::default(), |lines, length| DelayLines {
            luts: lines.luts + length.div_ceil(longest),
            ffs: lines.ffs + length,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_ends_where_logic_reads_it() {
        let circuit: Circuit = "c0 = input u3
             c1 = delay {c0[2:0]} 1; stage 1
             c2 = not {c1[2]}; stage 1
             c3 = delay {c2[0],c1[1:0]} 31; stage 32
             output {c3[2:0]}; stage 32"
            .parse()
            .unwrap();
        // Two bits wait for 34 cycles. The third waits for 2, and after its inverter for 32.
        assert_eq!(circuit.delay_lines(ShiftRegisters { shortest: 3, longest: 32 }), DelayLines { luts: 5, ffs: 100 });
    }
}
