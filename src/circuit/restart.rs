//! Cuts a long chain into overlapping ones that work side by side.
//!
//! An upper chain starts some bits early and without a carry. The carry that it lacks can only get
//! past those bits where they are all zeros in the true sum, or all ones in a difference. The
//! residues say how early it must start for that to happen on no input: about the input's width.

use super::bits::Bits;
use super::netlist::{Cell, Circuit, Kind, Label, Sum};
use super::residue::least_residue;
use super::{table, zeros};
use crate::graph::InputFormat;

/// How many places below the limit are tried for a cut.
const PLACES: u64 = 12;

/// A cut gains too little unless a chain may be this much longer than the input.
const LEAST_ADVANCE: u64 = 6;

/// `limit` says how long the pieces of a cell may be. They stay longer where no cut is exact, or once `stops` says so.
pub fn cut(circuit: &Circuit, stops: impl Fn() -> bool, limit: impl Fn(usize, &Cell) -> u64) -> Circuit {
    let restarted = circuit.rewritten(|cells, number, cell| {
        let longest = limit(number, &circuit.cells[number]);
        let input = cell.label.slice.map_or(circuit.input, |(_, slice)| slice);
        let is_useful = (u64::from(input.bits()) + LEAST_ADVANCE..cell.chain()).contains(&longest);
        let is_provable = cell.label.slice.is_none() || circuit.input.bits() <= table::MOST_TRIED_BITS;
        let is_sound = !cell.label.is_inexact && !cell.is_ternary();
        let Some(sum) = cell.sum().filter(|_| is_useful && is_provable && is_sound) else { return cells.add(cell) };
        let cuts = cuts(&cell, sum, longest, input, &stops);
        let ends = cuts.iter().skip(1).map(|cut| cut.kept).chain([cell.chain()]);
        cuts.iter().zip(ends).fold(Bits::default(), |bits, (cut, end)| {
            let kind = Kind::Sum(sum.part(cut.start..end, cut.kept - cut.start));
            let label = Label { multiple: cell.label.multiple.skipping(cut.kept - sum.dropped), ..cell.label };
            bits.below(&cells.add(Cell { kind, width: end - cut.kept, stage: cell.stage, label }))
        })
    });
    zeros::skip(&restarted)
}

/// Places in the old chain: where a new one starts, and the first of its bits that is right.
#[derive(Clone, Copy)]
struct Cut {
    start: u64,
    kept: u64,
    /// Where it first adds something but zeros.
    busy: u64,
}

fn cuts(cell: &Cell, sum: &Sum, longest: u64, input: InputFormat, stops: impl Fn() -> bool) -> Vec<Cut> {
    let multiple = &cell.label.multiple;
    let factor = if sum.subtracts() { -&*multiple.factor } else { (*multiple.factor).clone() };
    let lowest = multiple.first - sum.dropped as i64;
    let cut_at = |kept: u64| {
        let residue = least_residue(&factor, kept.checked_add_signed(lowest)?, input);
        let start = (residue.max(1.into()) - 1u8).bits().checked_sub(1)?.checked_add_signed(-lowest)?;
        Some(Cut { start, kept, busy: sum.idle_from(start).map_or(start, |(end, _)| end) })
    };
    let mut cuts = vec![Cut { start: 0, kept: sum.dropped, busy: 0 }];
    let mut limit = longest;
    while limit < cell.chain() && !stops() {
        let last = cuts[cuts.len() - 1];
        let places = limit.saturating_sub(PLACES).max(last.kept) + 1..=limit;
        let exact = places.filter_map(cut_at).filter(|cut| cut.busy >= last.busy + longest / 4);
        // A bit of overlap costs an adder bit, and a bit of advance saves its share of a later overlap.
        let (overlap, advance) = (i64::from(input.bits()), (longest - u64::from(input.bits())) as i64);
        let best = exact.max_by_key(|cut| overlap * cut.busy as i64 - advance * (cut.kept as i64 - cut.busy as i64));
        limit = best.map_or(limit + PLACES, |cut| cut.busy + longest);
        cuts.extend(best);
    }
    cuts
}
