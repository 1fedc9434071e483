//! Cuts a long chain into overlapping ones that work side by side.
//!
//! An upper chain starts some bits early and without a carry. The carry that it lacks can only get
//! past those bits where they are all zeros in the true sum, or all ones in a difference. The
//! residues say how early it must start for that to happen on no input: about the input's width.
//! An inexact sum keeps clear of those bits by its error too.

use num_bigint::BigInt;
use num_traits::Signed;

use super::residue::least_residue;
use crate::netlist::{Bits, Cell, CellValues, Circuit, Kind, Value};
use crate::request::Budget;

/// How many places below the limit are tried for a cut.
const PLACES: u64 = 12;

/// A cut gains too little unless a chain may be this much longer than the input.
const LEAST_ADVANCE: u64 = 6;

/// Only trying every input proves a chain that restarts within a sum of tables.
pub const MOST_TRIED_BITS: u32 = 20;

/// `limits` says how long the pieces of each cell may be. They stay longer where no cut is exact, or once the work is overdue.
pub fn cut(circuit: &Circuit, limits: &[u64], budget: &Budget) -> Circuit {
    let has_errors = circuit.cells.iter().any(|cell| matches!(cell.value, Value::Within(..)));
    let zeros = CellValues::default();
    let at_zero = if has_errors { circuit.evaluate(&vec![BigInt::ZERO; circuit.inputs.len()], &zeros) } else { zeros };
    circuit.rewritten(|cells, number, cell| {
        let cuts = cuts(circuit, &circuit.cells[number], limits[number], &at_zero, budget);
        let Some((sum, cuts)) = cell.sum().zip(cuts) else { return cells.add(cell) };
        let ends = cuts.iter().skip(1).map(|cut| cut.kept).chain([cell.chain()]);
        cuts.iter().zip(ends).fold(Bits::default(), |bits, (cut, end)| {
            let kind = Kind::Sum(sum.part(cut.start..end, cut.kept - cut.start));
            bits.below(&cells.add(cell.piece(kind, cut.kept - sum.dropped..end - sum.dropped)))
        })
    })
}

/// About how far the pieces of a cell overlap. `None` where it is not near a multiple of one number.
pub fn overlap(circuit: &Circuit, cell: &Cell) -> Option<u64> {
    Some(circuit.multiplicand(cell.value.near()?.0)?.0.bits().into())
}

/// Places in the old chain: where a new one starts, and the first of its bits that is right.
#[derive(Clone, Copy)]
struct Cut {
    start: u64,
    kept: u64,
    /// Where it first adds something but zeros.
    busy: u64,
}

/// `None` where the cell is to stay whole.
fn cuts(circuit: &Circuit, cell: &Cell, longest: u64, at_zero: &CellValues, budget: &Budget) -> Option<Vec<Cut>> {
    let (sum, (field, error)) = (cell.sum()?, cell.value.near()?);
    let (input, factor) = circuit.multiplicand(field)?;
    let is_useful = (u64::from(input.bits()) + LEAST_ADVANCE..cell.chain()).contains(&longest);
    let is_provable =
        field.slice.is_none() || circuit.inputs.iter().map(|it| it.bits()).sum::<u32>() <= MOST_TRIED_BITS;
    if !is_useful || !is_provable || cell.is_ternary() || field.width() < cell.width {
        return None;
    }
    let sign = BigInt::from(if sum.subtracts() { -1 } else { 1 });
    let (factor, error) = (factor * &sign, error.times(&sign));
    // The residues leave out the input 0, where a carry in or a bias may still set bits.
    let [a, b] = [0, 1].map(|side| at_zero.of(&sum.operands[side].bits));
    let is_right_at_zero =
        |start: u64, kept: u64| ((&a >> start) + &sign * (&b >> start)) >> (kept - start) == (&a + &sign * &b) >> kept;
    let lowest = field.bits.start - sum.dropped as i64;
    let cut_at = |kept: u64| {
        let place = kept.checked_add_signed(lowest)?;
        if error.greatest.is_positive() && least_residue(&-&factor, place, input) <= error.greatest {
            return None;
        }
        let residue = least_residue(&factor, place, input) + (&error.least).min(&BigInt::ZERO);
        let start = (residue.max(1.into()) - 1u8).bits().checked_sub(1)?.checked_add_signed(-lowest)?;
        is_right_at_zero(start, kept).then(|| Cut {
            start,
            kept,
            busy: sum.idle_from(start).map_or(start, |(end, _)| end),
        })
    };
    let mut cuts = vec![Cut { start: 0, kept: sum.dropped, busy: 0 }];
    let mut limit = longest;
    while limit < cell.chain() && !budget.is_overdue() {
        let last = cuts[cuts.len() - 1];
        let places = limit.saturating_sub(PLACES).max(last.kept) + 1..=limit;
        let exact = places.filter_map(cut_at).filter(|cut| cut.busy >= last.busy + longest / 4);
        // A bit of overlap costs an adder bit, and a bit of advance saves its share of a later overlap.
        let (overlap, advance) = (i64::from(input.bits()), (longest - u64::from(input.bits())) as i64);
        let best = exact.max_by_key(|cut| overlap * cut.busy as i64 - advance * (cut.kept as i64 - cut.busy as i64));
        limit = best.map_or(limit + PLACES, |cut| cut.busy + longest);
        cuts.extend(best);
    }
    Some(cuts)
}

#[cfg(test)]
mod tests {
    use crate::passes::Pass;
    use crate::request::Budget;

    #[test]
    fn an_upper_chain_starts_early_and_without_a_carry() {
        Pass::Restart(&[u64::MAX, 8], &Budget::default()).turns(
            "c0 = input u2
             c1 = sum {c0[1:0],c0[1:0],c0[1:0],c0[1:0],c0[1:0],c0[1:0]} + {0,c0[1:0],0,c0[1:0],0,c0[1:0],0,c0[1:0]}; is (1950*x0)[11:0]
             output {c1[11:0]}",
            "c0 = input u2
             c1 = sum {c0[0],c0[1:0],c0[1:0]} + {c0[1:0],0,c0[1:0]}; is (1950*x0)[4:0]
             c2 = sum {c0[1:0],c0[1:0],c0[1:0],c0[1:0]} + {0,c0[1:0],0,c0[1:0],0,c0[1]}; drop 1; is (1950*x0)[11:5]; node 1
             output {c2[6:0],c1[4:0]}",
        );
    }

    #[test]
    fn an_opaque_chain_stays_whole() {
        Pass::Restart(&[u64::MAX, 8], &Budget::default()).turns(
            "c0 = input u2
             c1 = sum {c0[1:0],c0[1:0],c0[1:0],c0[1:0],c0[1:0],c0[1:0]} + {0,c0[1:0],0,c0[1:0],0,c0[1:0],0,c0[1:0]}
             output {c1[11:0]}",
            "c0 = input u2
             c1 = sum {c0[1:0],c0[1:0],c0[1:0],c0[1:0],c0[1:0],c0[1:0]} + {0,c0[1:0],0,c0[1:0],0,c0[1:0],0,c0[1:0]}
             output {c1[11:0]}",
        );
    }
}
