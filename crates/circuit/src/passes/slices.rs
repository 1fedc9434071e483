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
        let Some(sum) = cell.sum() else {
            return cells.add(Cell { stage: schedule.slices[number].first().map_or(0, |whole| whole.stage), ..cell });
        };
        let (mut bits, mut carry) = (Bits::default(), Bits::default());
        for Slice { range, stage } in &schedule.slices[number] {
            let kept = range.end - sum.dropped.clamp(range.start, range.end);
            let ends_in_carry = range.end < cell.chain();
            let part = sum.part(range.clone(), range.end - range.start - kept);
            let part = match cell.is_ternary() {
                true => with_two_carries(
                    part,
                    &carry,
                    ends_in_carry.then(|| sum.operands[0].bits.slice(range.end..range.end + 1)),
                ),
                false => with_carries(part, &carry, ends_in_carry),
            };
            let (width, kind) = (part.operands[0].bits.len() - part.dropped, Kind::Sum(part));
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

/// A ternary chain carries up to 2, and has no place for a fourth operand. So a slice also adds the `next` bit of the first
/// operand, and ends in two bits. The lower takes that bit's place in the next slice. The upper is worth 2 there, and enters
/// through two more low bits.
fn with_two_carries(mut sum: Sum, carry_in: &Bits, next: Option<Bits>) -> Sum {
    let subtracted = sum.operands.iter().filter(|operand| operand.negative).count();
    let (zero, one) = (&Bits::constant(false, 1), &Bits::constant(true, 1));
    let pair = |low: &Bits, high: &Bits| low.clone().below(high);
    for (side, operand) in sum.operands.iter_mut().enumerate() {
        if !carry_in.is_empty() {
            let upper = &carry_in.slice(1..2);
            // The carry out of these is 2 * upper with no subtraction, 2 * upper - 1 with one, and -2 * upper with two.
            let low = match (subtracted, side, operand.negative) {
                (0, 2, _) => pair(zero, upper),
                (1, _, true) => pair(one, zero),
                (2, 0, _) => pair(zero, zero),
                _ => pair(upper, upper),
            };
            let lowest = if side == 0 { carry_in } else { &operand.bits }.slice(0..1);
            operand.bits = low.below(&lowest).below(&operand.bits.slice(1..operand.bits.len()));
        }
        if let Some(next) = &next {
            // With one subtraction, a 1 keeps the two bits from going below 0.
            let place = match side {
                0 => next,
                _ if subtracted == 1 && !operand.negative => one,
                _ => zero,
            };
            operand.bits = operand.bits.clone().below(&pair(place, zero));
        }
        operand.value = Value::Opaque;
    }
    Sum { dropped: sum.dropped + carry_in.len(), ..sum }
}

#[cfg(test)]
mod tests {
    use super::{Schedule, Slice};
    use crate::netlist::{CellValues, Circuit};
    use crate::passes::Pass;

    #[test]
    fn a_ternary_chain_in_three_slices_gives_every_sum() {
        let slices = [(0..1, 0), (1..3, 1), (3..4, 2)].map(|(range, stage)| Slice { range, stage }).into();
        let schedule = Schedule { slices: vec![Vec::new(), slices], last_stage: 2 };
        for [second, third] in [[1, 1], [1, -1], [-1, 1], [-1, -1]] {
            let [b, c] = [second, third].map(|sign| if sign < 0 { '-' } else { '+' });
            let text =
                format!("c0 = input u12\nc1 = sum {{c0[3:0]}} {b} {{c0[7:4]}} {c} {{c0[11:8]}}\noutput {{c1[3:0]}}");
            let sliced = text.parse::<Circuit>().unwrap().after(&[Pass::Slice(&schedule)]);
            for x in 0..1 << 12 {
                let total = sliced.evaluate(&[x.into()], &CellValues::default()).of(&sliced.outputs[0]);
                assert_eq!(total, ((x + second * (x >> 4) + third * (x >> 8)) & 15).into(), "{x} in\n{sliced}");
            }
        }
    }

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
