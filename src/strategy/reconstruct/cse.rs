//! Common-subexpression elimination: the most frequent pair of terms becomes a node, repeatedly.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::graph::{Builder, Term};

/// The most pairs that one round looks at. Beyond it, terms pair with their neighbours only.
const PAIRS_PER_ROUND: usize = 400_000;

/// Two terms, whatever their place and common sign.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Pair {
    distance: u32,
    low: usize,
    high: usize,
    opposite: bool,
}

/// A sum, and two places in it.
type Occurrence = (usize, usize, usize);

/// Shortens the sums by making each repeated pair once.
pub fn eliminate(builder: &mut Builder, sums: &mut [Vec<Term>]) {
    while extract_most_frequent(builder, sums) {}
}

fn extract_most_frequent(builder: &mut Builder, sums: &mut [Vec<Term>]) -> bool {
    let mut taken: Vec<Vec<bool>> = sums.iter().map(|sum| vec![false; sum.len()]).collect();
    let mut candidates = repeated_pairs(sums);
    candidates.iter_mut().for_each(|(_, occurrences)| *occurrences = disjoint(occurrences, &mut taken));
    candidates.sort_unstable_by_key(|(pair, occurrences)| (Reverse(occurrences.len()), *pair));
    let most = candidates.first().map_or(0, |(_, occurrences)| occurrences.len());
    if most < 2 {
        return false;
    }
    // Every pair that is nearly as frequent goes in the same round, which saves counting again.
    let enough = most - most / 8;
    let mut merged = vec![Vec::new(); sums.len()];
    for (_, occurrences) in candidates.iter().take_while(|(_, occurrences)| occurrences.len() >= enough) {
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
    true
}

fn repeated_pairs(sums: &[Vec<Term>]) -> Vec<(Pair, Vec<Occurrence>)> {
    let neighbours = (PAIRS_PER_ROUND / sums.iter().map(Vec::len).sum::<usize>().max(1)).max(4);
    let mut pairs: FxHashMap<Pair, Vec<Occurrence>> = FxHashMap::default();
    for (index, sum) in sums.iter().enumerate() {
        for (first, low) in sum.iter().enumerate() {
            for (second, high) in sum.iter().enumerate().skip(first + 1).take(neighbours) {
                let opposite = low.negative != high.negative;
                let pair = Pair { distance: high.shift - low.shift, low: low.node, high: high.node, opposite };
                pairs.entry(pair).or_default().push((index, first, second));
            }
        }
    }
    pairs.into_iter().filter(|(_, occurrences)| occurrences.len() > 1).collect()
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
