//! MCM in the manner of Hcub: make what is within reach, else the successor that brings most
//! targets closest.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use num_bigint::BigInt;

use crate::digits::{Digits, word_weight};
use crate::paper::decompose::window;
use crate::paper::reach::{Reach, cofactors, combinations, value_limit, word};
use shiftadd_circuit::Budget;
use shiftadd_circuit::graph::Builder;

/// Longer targets are cut into windows first, since successors tell little about them.
const LONGEST_TARGET: u64 = 33;
const WINDOW: u32 = 16;
/// All patterns of this width together take a moment.
const QUICK_WINDOW: u32 = 12;
/// How many of the best-voted successors are tried out before one is chosen.
const LOOK_AHEAD: usize = 8;
/// The most successor-target pairs that the exact test for distance 3 may take.
const DISTANCE_THREE_PAIRS: usize = 60_000;

/// Adds all the odd `targets` to the graph. Those that are left when the work is overdue are summed from short windows.
pub fn build(builder: &mut Builder, targets: &[BigInt], budget: &Budget) {
    let (short, long): (Vec<_>, Vec<_>) = targets.iter().cloned().partition(|target| target.bits() <= LONGEST_TARGET);
    let windows = window::decompose(&long, Digits::Csd, WINDOW);
    let mut words: Vec<u64> = short.iter().chain(&windows.patterns()).filter_map(word).collect();
    words.sort_unstable();
    words.dedup();
    // The successor set grows with the square of the targets, until it fills the range.
    let batch = if value_limit(&words) <= 1 << 22 { 2048 } else { 64 };
    let is_quick = value_limit(&words) <= 4 << QUICK_WINDOW;
    let in_time = || is_quick || !budget.is_overdue();
    let mut left = Vec::new();
    for targets in words.chunks(batch) {
        let values = fundamentals(targets, in_time).unwrap_or_default();
        values.into_iter().take_while(|_| in_time()).for_each(|value| builder.realise(&[value.into()]));
        left.extend(targets.iter().copied().map(BigInt::from).filter(|target| builder.find(target).is_none()));
    }
    if !left.is_empty() {
        let windows = window::decompose(&left, Digits::Csd, QUICK_WINDOW);
        build(builder, &windows.patterns(), budget);
        windows.sums(builder).into_iter().for_each(|sum| _ = builder.chain(sum));
    }
    windows.sums(builder).into_iter().for_each(|sum| _ = builder.chain(sum));
}

/// Odd values that include the targets, each one adder away from those before it.
fn fundamentals(targets: &[u64], in_time: impl Fn() -> bool) -> Option<Vec<u64>> {
    in_time().then_some(())?;
    let mut reach = Reach::new(&[1], value_limit(targets));
    let mut rest = reach.absorb(targets);
    while let Some(&simplest) = rest.iter().min_by_key(|&&target| word_weight(target.into())) {
        in_time().then_some(())?;
        let mut votes = votes_at_distance_two(&reach, &rest);
        if votes.is_empty() && reach.successors.len() * rest.len() <= DISTANCE_THREE_PAIRS {
            votes = votes_at_distance_three(&reach, &rest);
        }
        match elect(&mut reach, &rest, votes) {
            Some(successor) => reach.make(successor),
            None => approach(&mut reach, simplest),
        }
        rest = reach.absorb(&rest);
    }
    Some(reach.ready)
}

type Votes = BTreeMap<u64, u32>;

fn votes_at_distance_two(reach: &Reach, targets: &[u64]) -> Votes {
    let mut votes = Votes::new();
    for &target in targets {
        let mut stones = Vec::new();
        reach.stepping_stones(target, |stone| stones.push(stone));
        stones.sort_unstable();
        stones.dedup();
        stones.into_iter().for_each(|stone| *votes.entry(stone).or_default() += 1);
    }
    votes
}

fn votes_at_distance_three(reach: &Reach, targets: &[u64]) -> Votes {
    let mut votes = Votes::new();
    for &target in targets {
        let mut helpers = Vec::new();
        for &successor in &reach.successors {
            let mut meets = false;
            combinations(target, successor, reach.limit, |other| meets |= reach.reaches(other));
            helpers.extend(meets.then_some(successor));
        }
        let mut before_last = |value| reach.stepping_stones(value, |stone| helpers.push(stone));
        cofactors(target, &mut before_last);
        reach.ready.iter().for_each(|&ready| combinations(target, ready, reach.limit, &mut before_last));
        helpers.sort_unstable();
        helpers.dedup();
        helpers
            .into_iter()
            .filter(|&helper| !reach.has(helper))
            .for_each(|helper| *votes.entry(helper).or_default() += 1);
    }
    votes
}

/// Of the successors with most votes, the one that leaves the targets closest.
fn elect(reach: &mut Reach, targets: &[u64], votes: Votes) -> Option<u64> {
    let mut candidates: Vec<_> = votes.into_iter().collect();
    candidates.sort_by_key(|&(value, votes)| (Reverse(votes), value));
    let mut candidates = candidates.into_iter().map(|(value, _)| value);
    // With many targets the votes say enough, and trying out would dominate the time.
    if targets.len() > 32 {
        return candidates.next();
    }
    candidates.take(LOOK_AHEAD).min_by_key(|&candidate| {
        let mark = reach.mark();
        reach.make(candidate);
        let rest = reach.absorb(targets);
        let distance = |&target: &u64| {
            let mut near = false;
            reach.stepping_stones(target, |_| near = true);
            if near { 2 } else { 3 }
        };
        let total: usize = rest.iter().map(distance).sum::<usize>() + targets.len() - rest.len();
        reach.undo(mark);
        total
    })
}

/// Makes a distant target from the successor that leaves the simplest remainder, and so on down.
fn approach(reach: &mut Reach, target: u64) {
    if !reach.reaches(target) {
        let mut best = (u32::MAX, 0, 0);
        for &operand in reach.ready.iter().chain(reach.successors.iter().take(DISTANCE_THREE_PAIRS)) {
            // An adder over a full dictionary is worth about two digits.
            let surcharge = if reach.has(operand) { 0 } else { 2 };
            combinations(target, operand, reach.limit, |rest| {
                let weight = word_weight(rest.into());
                if weight < word_weight(target.into()) {
                    best = best.min((
                        surcharge + if reach.reaches(rest) { weight.min(2) } else { weight + 1 },
                        rest,
                        operand,
                    ));
                }
            });
        }
        let (_, rest, operand) = best;
        reach.make(operand);
        if !reach.has(rest) {
            approach(reach, rest);
        }
    }
    reach.make(target);
}
