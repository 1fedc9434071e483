//! The exact cover problem of an instance, and the sizes of its set of solutions.

use num_bigint::{BigInt, BigUint};
use num_traits::One;
use rustc_hash::{FxHashMap, FxHashSet};

use super::dancing_links::DancingLinks;
use crate::digits::{Digits, groups_from};
use crate::paper::decompose::{Decomposition, Piece, signed_pattern};
use shiftadd_circuit::Budget;

pub const MAX_OPTIONS: usize = 200_000;
/// Counting gives up past this many steps, or this many partial pattern sets at once.
const MAX_STEPS: usize = 60_000_000;
const MAX_PARTIAL_SETS: usize = 3_000_000;

/// A group of digits that one pattern covers.
pub struct Choice {
    target: usize,
    piece: Piece,
    pub pattern: u32,
    /// Its digits: bit `k` stands for the `k`th digit after its lowest.
    covers: u32,
}

/// For each non-zero digit of each target, the options that start on it, the fullest first.
pub struct Space {
    by_digit: Vec<Vec<Choice>>,
    targets: usize,
}

impl Space {
    /// `None` where there are too many options.
    pub fn new(targets: &[BigInt], digits: Digits, width: u32) -> Option<Self> {
        let mut by_digit = Vec::new();
        let mut room = MAX_OPTIONS;
        for (target, value) in targets.iter().enumerate() {
            let digits = digits.of(value);
            for rest in (0..digits.len()).map(|first| &digits[first..]) {
                let choices = groups_from(rest, width, room)?.map(|group| Choice {
                    target,
                    piece: Piece::of_digits(&group),
                    pattern: signed_pattern(&group).unsigned_abs() as u32,
                    covers: group.iter().map(|digit| 1 << rest.partition_point(|other| other < digit)).sum(),
                });
                by_digit.push(choices.collect::<Vec<_>>());
                room -= by_digit[by_digit.len() - 1].len();
            }
        }
        Some(Self { by_digit, targets: targets.len() })
    }

    pub fn options(&self) -> impl Iterator<Item = &Choice> {
        self.by_digit.iter().flatten()
    }

    /// The stream of covers, as indices into `options`.
    pub fn links(&self) -> DancingLinks {
        let options = self.by_digit.iter().enumerate().flat_map(|(first, choices)| {
            choices.iter().map(move |choice| {
                let ahead = (0..u32::BITS as usize).filter(|ahead| choice.covers >> ahead & 1 == 1);
                ahead.map(|ahead| first + ahead).collect()
            })
        });
        DancingLinks::new(self.by_digit.len(), options)
    }

    pub fn decomposition(&self, cover: &[&Choice]) -> Decomposition {
        let mut pieces = vec![Vec::new(); self.targets];
        cover.iter().for_each(|choice| pieces[choice.target].push(choice.piece.clone()));
        Decomposition(pieces)
    }

    /// Walks the digits from the lowest. Partial covers that agree on the digits ahead are merged.
    fn fold<T: Default>(
        &self,
        start: T,
        budget: &Budget,
        mut extend: impl FnMut(&mut T, &T, Option<u32>) -> usize,
        size: impl Fn(&T) -> usize,
    ) -> Option<T> {
        let mut states: FxHashMap<u32, T> = [(0, start)].into_iter().collect();
        let mut steps = 0;
        for choices in &self.by_digit {
            let (mut next, mut held) = (FxHashMap::<u32, T>::default(), 0);
            for (covered, partial) in &states {
                let fitting = choices.iter().filter(|choice| choice.covers & covered == 0);
                let moves = fitting.map(|choice| (choice.covers, Some(choice.pattern)));
                steps += choices.len() / 8;
                for (covers, pattern) in moves.chain((covered & 1 == 1).then_some((0, None))) {
                    let merged = next.entry((covered | covers) >> 1).or_default();
                    let before = size(merged);
                    steps += extend(merged, partial, pattern);
                    held += size(merged) - before;
                    if steps > MAX_STEPS || held > MAX_PARTIAL_SETS || budget.is_cancelled() {
                        return None;
                    }
                }
            }
            states = next;
        }
        states.remove(&0)
    }

    /// `None` where counting takes too long.
    pub fn covers(&self, budget: &Budget) -> Option<BigUint> {
        let extend = |sum: &mut BigUint, count: &BigUint, _| {
            *sum += count;
            1
        };
        self.fold(BigUint::one(), budget, extend, |_| 0)
    }

    /// `None` where there are too many to count.
    pub fn pattern_sets(&self, budget: &Budget) -> Option<usize> {
        type Sets = FxHashSet<Box<[u32]>>;
        let extend = |merged: &mut Sets, sets: &Sets, pattern: Option<u32>| {
            merged.extend(sets.iter().map(|set| match pattern.map(|new| (new, set.binary_search(&new))) {
                Some((new, Err(place))) => [&set[..place], &[new], &set[place..]].concat().into(),
                _ => set.clone(),
            }));
            2 * sets.len()
        };
        self.fold([Box::default()].into_iter().collect(), budget, extend, Sets::len).map(|sets| sets.len())
    }
}
