//! Common-subexpression elimination: the most frequent pair of terms becomes a node, repeatedly.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use shiftadd_circuit::Budget;
use shiftadd_circuit::graph::{Builder, Term};

/// The most pairs that one round looks at. Beyond it, terms pair with their neighbours only.
const PAIRS_PER_ROUND: usize = 400_000;

/// Two terms, whatever their place and common sign.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Pair {
    distance: u32,
    low: u32,
    high: u32,
    opposite: bool,
}

/// A sum, and two places in it.
type Occurrence = (usize, usize, usize);

/// Shortens the sums by making each repeated pair once.
pub fn eliminate(builder: &mut Builder, sums: &mut [Vec<Term>], budget: &Budget) {
    // Growing this anew in each round would take a fifth of the time.
    let mut counts = FxHashMap::default();
    while !budget.is_overdue() {
        let candidates = frequent_pairs(sums, &mut counts);
        if candidates.is_empty() {
            return;
        }
        extract(builder, sums, candidates);
    }
}

/// Every pair that is nearly as frequent as the most goes in the same round, which saves counting again.
fn enough(most: usize) -> usize {
    (most - most / 8).max(2)
}

/// The pairs for one round, the most frequent first, each with occurrences that share no term.
fn frequent_pairs(sums: &[Vec<Term>], counts: &mut FxHashMap<Pair, usize>) -> Vec<(Pair, Vec<Occurrence>)> {
    for_each_pair(sums, |pair, _| *counts.entry(pair).or_default() += 1);
    // Where both terms read one node, every other occurrence may overlap.
    let surely = |(pair, &count): (&Pair, &usize)| if pair.low == pair.high { count.div_ceil(2) } else { count };
    let least = enough(counts.iter().map(surely).max().unwrap_or(0));
    let mut pairs: FxHashMap<_, _> = counts.drain().filter(|it| it.1 >= least).map(|it| (it.0, Vec::new())).collect();
    for_each_pair(sums, |pair, occurrence| pairs.get_mut(&pair).into_iter().for_each(|all| all.push(occurrence)));
    let (mut candidates, mut taken) = (Vec::from_iter(pairs), none_taken(sums));
    candidates.iter_mut().for_each(|(_, occurrences)| *occurrences = disjoint(occurrences, &mut taken));
    candidates.sort_unstable_by_key(|(pair, occurrences)| (Reverse(occurrences.len()), *pair));
    let least = enough(candidates.first().map_or(0, |(_, occurrences)| occurrences.len()));
    candidates.retain(|(_, occurrences)| occurrences.len() >= least);
    candidates
}

fn none_taken(sums: &[Vec<Term>]) -> Vec<Vec<bool>> {
    sums.iter().map(|sum| vec![false; sum.len()]).collect()
}

fn extract(builder: &mut Builder, sums: &mut [Vec<Term>], candidates: Vec<(Pair, Vec<Occurrence>)>) {
    let (enough, mut taken) = (enough(candidates[0].1.len()), none_taken(sums));
    let mut merged = vec![Vec::new(); sums.len()];
    for (_, occurrences) in &candidates {
        let free = disjoint(occurrences, &mut taken);
        if free.len() >= enough {
            for (sum, low, high) in free {
                (taken[sum][low], taken[sum][high]) = (true, true);
                merged[sum].extend(builder.add(sums[sum][low], sums[sum][high]));
            }
        }
    }
    for ((sum, taken), mut merged) in sums.iter_mut().zip(taken).zip(merged) {
        merged.extend(sum.iter().zip(taken).filter(|(_, taken)| !taken).map(|(term, _)| *term));
        merged.sort_unstable();
        *sum = merged;
    }
}

fn for_each_pair(sums: &[Vec<Term>], mut visit: impl FnMut(Pair, Occurrence)) {
    let neighbours = (PAIRS_PER_ROUND / sums.iter().map(Vec::len).sum::<usize>().max(1)).max(4);
    for (index, sum) in sums.iter().enumerate() {
        for (first, low) in sum.iter().enumerate() {
            for (second, high) in sum.iter().enumerate().skip(first + 1).take(neighbours) {
                let opposite = low.negative != high.negative;
                let pair =
                    Pair { distance: high.shift - low.shift, low: low.node as u32, high: high.node as u32, opposite };
                visit(pair, (index, first, second));
            }
        }
    }
}

/// The occurrences that share no term with each other or with those taken.
fn disjoint(occurrences: &[Occurrence], taken: &mut [Vec<bool>]) -> Vec<Occurrence> {
    let mut free = Vec::new();
    for &(sum, low, high) in occurrences {
        if !taken[sum][low] && !taken[sum][high] {
            (taken[sum][low], taken[sum][high]) = (true, true);
            free.push((sum, low, high));
        }
    }
    for &(sum, low, high) in &free {
        (taken[sum][low], taken[sum][high]) = (false, false);
    }
    free
}
