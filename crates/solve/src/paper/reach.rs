//! The odd values that are made so far, and those that one more adder reaches.

use std::cell::Cell;

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::FxHashSet;

/// Values of up to this many bits leave room in a word for every shift and sum.
pub const WORD_BITS: u64 = 60;

/// Intermediate values stay below 2^(b + 1), where the longest target has b bits.
pub fn value_limit(targets: &[u64]) -> u64 {
    2 << targets.iter().map(|target| target.ilog2() + 1).max().unwrap_or(1)
}

/// The values as words, if all are short enough.
pub fn words(values: &[BigInt]) -> Option<Vec<u64>> {
    values.iter().map(word).collect()
}

pub fn word(value: &BigInt) -> Option<u64> {
    value.to_u64().filter(|_| value.bits() <= WORD_BITS)
}

fn odd(value: u64) -> u64 {
    value >> value.trailing_zeros()
}

/// Visits the odd values below `limit` that one adder makes of `a` and `b`, right shifts included.
/// The relation is symmetric: `c` comes from `a` and `b` just where `b` comes from `a` and `c`.
#[inline]
pub fn combinations(a: u64, b: u64, limit: u64, mut visit: impl FnMut(u64)) {
    let mut offer = |value| {
        if value < limit {
            visit(value);
        }
    };
    for (shifted, plain) in [(a, b), (b, a)] {
        let mut shifted = shifted << 1;
        while shifted < limit + plain {
            offer(shifted + plain);
            offer(shifted.abs_diff(plain));
            shifted <<= 1;
        }
        if a == b {
            return;
        }
    }
    offer(odd(a + b));
    offer(odd(a.abs_diff(b)));
}

/// Visits each `v` from which one adder makes `target` alone, as `v * (2^k ± 1)`.
pub fn cofactors(target: u64, mut visit: impl FnMut(u64)) {
    for factor in (2..=target.ilog2() + 1).flat_map(|k| [(1 << k) - 1, (1 << k) + 1]) {
        if target.is_multiple_of(factor) {
            visit(target / factor);
        }
    }
}

#[derive(Clone)]
enum OddSet {
    Dense(Vec<u64>),
    Sparse(FxHashSet<u64>),
}

impl OddSet {
    fn below(limit: u64) -> Self {
        if limit <= 1 << 23 {
            Self::Dense(vec![0; limit as usize / 128 + 1])
        } else {
            Self::Sparse(FxHashSet::default())
        }
    }

    #[inline]
    fn contains(&self, value: u64) -> bool {
        match self {
            Self::Dense(bits) => bits[value as usize / 128] >> (value / 2 % 64) & 1 == 1,
            Self::Sparse(set) => set.contains(&value),
        }
    }

    /// Whether that changed the set.
    #[inline]
    fn set(&mut self, value: u64, present: bool) -> bool {
        match self {
            Self::Dense(bits) => {
                let (word, mask) = (&mut bits[value as usize / 128], 1 << (value / 2 % 64));
                let before = *word;
                *word = if present { before | mask } else { before & !mask };
                *word != before
            }
            Self::Sparse(set) if present => set.insert(value),
            Self::Sparse(set) => set.remove(&value),
        }
    }
}

/// A point that `Reach` can go back to.
#[derive(Clone, Copy)]
pub struct Mark {
    ready: usize,
    successors: usize,
}

#[derive(Clone)]
pub struct Reach {
    pub limit: u64,
    /// In the order they were made.
    pub ready: Vec<u64>,
    /// In the order they came within reach. Some have been made since.
    pub successors: Vec<u64>,
    is_ready: OddSet,
    is_successor: OddSet,
    /// The pairs of values that were combined since the work was last booked.
    pairs: Cell<u64>,
}

impl Reach {
    pub fn new(given: &[u64], limit: u64) -> Self {
        let empty = OddSet::below(limit);
        let mut reach = Self {
            limit,
            ready: vec![],
            successors: vec![],
            is_ready: empty.clone(),
            is_successor: empty,
            pairs: Cell::new(0),
        };
        given.iter().filter(|&&value| value < limit).for_each(|&value| reach.make(value));
        reach
    }

    pub fn has(&self, value: u64) -> bool {
        self.is_ready.contains(value)
    }

    #[inline]
    pub fn reaches(&self, value: u64) -> bool {
        self.is_successor.contains(value)
    }

    pub fn make(&mut self, value: u64) {
        if !self.is_ready.set(value, true) {
            return;
        }
        self.ready.push(value);
        self.pairs.update(|pairs| pairs + 2 * self.ready.len() as u64);
        for &other in &self.ready {
            combinations(value, other, self.limit, |successor| {
                if self.is_successor.set(successor, true) {
                    self.successors.push(successor);
                }
            });
        }
    }

    /// Makes every target that costs one adder, until none does, and returns the others.
    pub fn absorb(&mut self, targets: &[u64]) -> Vec<u64> {
        let mut rest = targets.to_vec();
        loop {
            let before = rest.len();
            rest.retain(|&target| {
                if self.reaches(target) {
                    self.make(target);
                }
                !self.has(target)
            });
            if rest.len() == before || rest.is_empty() {
                return rest;
            }
        }
    }

    /// Visits the successors that bring `target` within one adder, some of them more than once.
    pub fn stepping_stones(&self, target: u64, mut visit: impl FnMut(u64)) {
        let mut offer = |value| {
            if self.reaches(value) && !self.has(value) {
                visit(value);
            }
        };
        self.pairs.update(|pairs| pairs + 2 + self.ready.len() as u64);
        cofactors(target, &mut offer);
        for &ready in &self.ready {
            combinations(target, ready, self.limit, &mut offer);
        }
    }

    /// The work since the last call.
    pub fn take_ticks(&self) -> u64 {
        let bits = u64::from(self.limit.ilog2());
        self.pairs.take() * if matches!(self.is_successor, OddSet::Dense(_)) { bits / 2 } else { 2 * bits }
    }

    pub fn mark(&self) -> Mark {
        Mark { ready: self.ready.len(), successors: self.successors.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        for value in self.ready.drain(mark.ready..) {
            self.is_ready.set(value, false);
        }
        for value in self.successors.drain(mark.successors..) {
            self.is_successor.set(value, false);
        }
    }
}
