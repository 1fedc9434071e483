//! Overlapping binary patterns by SAT: the fewest patterns, and then the fewest unique ones.
//!
//! The first aim needs no solver. Greedy windows start on ones that lie a full width apart, so no
//! pattern holds two of those, and the windows reach that bound. A decomposition is thus shortest
//! just where every pattern holds one of them. That leaves a slot for each window, and one
//! variable for each pattern that can fill it.

use std::collections::BTreeMap;

use num_bigint::BigInt;

use super::{Decomposition, Piece, signed_pattern, window};
use crate::digits::{Digits, groups_from};
use crate::outcome::Outcome;
use crate::paper::sat::{Formula, Literal, MAX_CLAUSES, is_affordable};
use shiftadd_circuit::Budget;
use shiftadd_circuit::graph::Term;

struct Placement {
    target: usize,
    /// The groups of ones that can fill it.
    options: Vec<Vec<Term>>,
}

pub fn decompose(targets: &[BigInt], width: u32, budget: &mut Budget) -> (Decomposition, Outcome) {
    let mut best = window::decompose(targets, Digits::Binary, width);
    let greedy = best.patterns().len();
    if greedy <= 1 {
        return (best, Outcome::Finished);
    }
    let Some(slots) = slots(targets, width) else { return (best, Outcome::FellBack) };
    let options: usize = slots.iter().map(|slot| slot.options.len()).sum();
    let counted = slots.len().min(1 << (width - 1));
    if !is_affordable((options * (width as usize + 2) + 2 * counted * greedy) as u64, budget) {
        return (best, Outcome::FellBack);
    }
    let mut formula = Formula::new();
    let chosen = cover(&mut formula, &slots);
    let unique = unique_patterns(&mut formula, &slots, &chosen);
    let more_than = formula.more_than(&unique, greedy);
    loop {
        let count = best.patterns().len();
        formula.require([-more_than[count - 1]]);
        let answer = formula.solve(budget);
        if answer != Some(true) {
            return (best, Outcome::of_exact(answer.is_some(), count < greedy));
        }
        best.0.iter_mut().for_each(Vec::clear);
        for (slot, literals) in slots.iter().zip(&chosen) {
            let taken = slot.options.iter().zip(literals).find(|(_, literal)| formula.holds(**literal));
            best.0[slot.target].extend(taken.map(|(digits, _)| Piece::of_digits(digits)));
        }
        best.0.iter_mut().for_each(|pieces| pieces.sort_by_key(|piece| piece.shift));
    }
}

/// `None` where there are too many options.
fn slots(targets: &[BigInt], width: u32) -> Option<Vec<Placement>> {
    let mut slots = Vec::new();
    let mut room = MAX_CLAUSES as usize / width as usize;
    for (target, value) in targets.iter().enumerate() {
        let ones = Digits::Binary.of(value);
        let from_below: Vec<Term> = window::windows(&ones, width).map(|window| window[0]).collect();
        // The same argument holds from the top, and rules out more.
        let mut from_above = ones.clone();
        from_above.reverse();
        from_above.dedup_by(|one, kept| kept.shift - one.shift < width);
        for (low, high) in from_below.iter().zip(from_above.iter().rev()) {
            let start = ones.partition_point(|one| one.shift + width <= high.shift);
            let mut options = Vec::new();
            for first in start..ones.partition_point(|one| one.shift <= low.shift) {
                let groups = groups_from(&ones[first..], width, MAX_CLAUSES as usize / width as usize)?;
                options.extend(groups.filter(|group| group.contains(low) && group.contains(high)));
            }
            room = room.checked_sub(options.len())?;
            slots.push(Placement { target, options });
        }
    }
    Some(slots)
}

/// A literal for each option, such that every one of every target lies in exactly one slot.
fn cover(formula: &mut Formula, slots: &[Placement]) -> Vec<Vec<Literal>> {
    let mut homes: BTreeMap<(usize, Term), Vec<Literal>> = BTreeMap::new();
    let mut chosen = Vec::new();
    for slot in slots {
        let literals = formula.variables(slot.options.len());
        formula.require(literals.iter().copied());
        let mut holds = BTreeMap::new();
        for one in slot.options.iter().flatten() {
            holds.entry(*one).or_insert_with(|| formula.variable());
        }
        for (one, held) in holds {
            for (option, literal) in slot.options.iter().zip(&literals) {
                formula.require([-literal, if option.contains(&one) { held } else { -held }]);
            }
            homes.entry((slot.target, one)).or_default().push(held);
        }
        chosen.push(literals);
    }
    homes.values().for_each(|literals| formula.exactly_one(literals));
    chosen
}

/// Literals of which at least as many hold as there are unique patterns: one for each pattern, or
/// where that is fewer, one for each slot that is the first with its pattern.
fn unique_patterns(formula: &mut Formula, slots: &[Placement], chosen: &[Vec<Literal>]) -> Vec<Literal> {
    let mut uses: BTreeMap<i64, Vec<(usize, Literal)>> = BTreeMap::new();
    for (index, (slot, literals)) in slots.iter().zip(chosen).enumerate() {
        for (option, &literal) in slot.options.iter().zip(literals) {
            uses.entry(signed_pattern(option)).or_default().push((index, literal));
        }
    }
    let by_pattern = uses.len() <= 2 * slots.len();
    let counted = formula.variables(if by_pattern { uses.len() } else { slots.len() });
    for (pattern, uses) in uses.values().enumerate() {
        let mut earlier = Formula::FALSE;
        for &(slot, literal) in uses {
            if by_pattern {
                formula.require([-literal, counted[pattern]]);
            } else {
                formula.require([-literal, earlier, counted[slot]]);
                let so_far = formula.variable();
                formula.require([-so_far, earlier, literal]);
                earlier = so_far;
            }
        }
    }
    counted
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// The least counts of patterns and of unique ones, over every way to clear the lowest one.
    fn brute_force(rest: &[u32], width: u32, taken: &mut Vec<u32>) -> (usize, usize) {
        let Some(index) = rest.iter().position(|&value| value != 0) else {
            return (taken.len(), taken.iter().collect::<BTreeSet<_>>().len());
        };
        let shift = rest[index].trailing_zeros();
        let fitting = (1..1 << width).step_by(2).filter(|pattern| rest[index] >> shift & pattern == *pattern);
        let results = fitting.map(|pattern| {
            let mut rest = rest.to_vec();
            rest[index] -= pattern << shift;
            taken.push(pattern);
            let result = brute_force(&rest, width, taken);
            taken.pop();
            result
        });
        results.min().unwrap()
    }

    #[test]
    fn it_equals_brute_force() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..200 {
            let (count, width) = (random.usize(1..=2), random.u32(1..=6));
            let values: Vec<u32> = (0..count).map(|_| random.u32(..1 << (16 / count)) | 1).collect();
            let targets: Vec<BigInt> = values.iter().map(|&value| value.into()).collect();
            let (found, outcome) = decompose(&targets, width, &mut Budget::of_ticks(u64::MAX));
            assert_eq!(outcome, Outcome::Finished);
            assert_eq!((found.count(), found.patterns().len()), brute_force(&values, width, &mut Vec::new()));
            for (pieces, target) in found.0.iter().zip(&targets) {
                assert_eq!(&pieces.iter().map(|piece| &piece.pattern << piece.shift).sum::<BigInt>(), target);
            }
        }
    }
}
