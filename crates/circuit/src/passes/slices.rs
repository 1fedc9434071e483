//! Cuts each chain where its stage changes. A register carries the carry across.

use crate::netlist::{Bits, Cell, Circuit, Kind, Sum, Value};
use std::ops::Range;

/// A part of a chain, and the stage that adds it.
#[derive(Debug, Clone)]
pub struct Slice {
    pub range: Range<u64>,
    pub stage: u32,
}

#[derive(Debug)]
pub struct Schedule {
    /// For each cell, from the low end of its chain.
    pub slices: Vec<Vec<Slice>>,
    pub last_stage: u32,
}

pub fn cut(circuit: &Circuit, schedule: &Schedule) -> Circuit {
    let sliced = circuit.rewritten(|cells, number, cell| {
        let Some(sum) = cell.sum().filter(|_| !cell.is_ternary()) else {
            return cells.add(Cell { stage: schedule.slices[number].first().map_or(0, |whole| whole.stage), ..cell });
        };
        let (mut bits, mut carry) = (Bits::default(), Bits::default());
        for Slice { range, stage } in &schedule.slices[number] {
            let kept = range.end - sum.dropped.clamp(range.start, range.end);
            let ends_in_carry = range.end < cell.chain();
            let width = kept + u64::from(ends_in_carry);
            let part = sum.part(range.clone(), range.end - range.start - kept);
            let kind = Kind::Sum(with_carries(part, &carry, ends_in_carry));
            let own = cells.add(Cell { width, stage: *stage, ..cell.piece(kind, bits.len()..bits.len() + kept) });
            (bits, carry) = (bits.below(&own.slice(0..kept)), own.slice(kept..width));
        }
        bits
    });
    Circuit { last_stage: schedule.last_stage, ..sliced }
}

/// The carry in, if there is one, enters as one more low bit: 1 + carry, or 0 - borrow.
/// The carry out is one more top bit.
fn with_carries(mut sum: Sum, carry_in: &Bits, has_carry_out: bool) -> Sum {
    let low_bits = [Bits::constant(!sum.subtracts(), carry_in.len()), carry_in.clone()];
    for (operand, low) in sum.operands.iter_mut().zip(low_bits) {
        operand.bits = low.below(&operand.bits).below(&Bits::constant(false, has_carry_out.into()));
        operand.value = Value::Opaque;
    }
    Sum { dropped: sum.dropped + carry_in.len(), ..sum }
}

#[cfg(test)]
mod tests {
    use super::{Schedule, Slice};
    use crate::passes::Pass;

    #[test]
    fn the_carry_leaves_one_slice_and_enters_the_next() {
        let slices = vec![Slice { range: 0..2, stage: 0 }, Slice { range: 2..5, stage: 1 }];
        let schedule = Schedule { slices: vec![Vec::new(), slices], last_stage: 1 };
        Pass::Slice(&schedule).turns(
            "c0 = input u4
             c1 = sum {0*3,c0[3:2]} + {0,c0[3:0]}; is (5*x0)[6:2]
             output {c1[4:0]}",
            "c0 = input u4
             c1 = sum {0,c0[3:2]} + {0,c0[1:0]}; is (5*x0)[3:2]
             c2 = sum {0*3,1} + {0,c0[3:2],c1[2]}; drop 1; stage 1; is (5*x0)[6:4]; node 1
             output {c2[2:0],c1[1:0]}; stage 1",
        );
    }
}
