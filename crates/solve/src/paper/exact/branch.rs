//! Branch and bound over the values that are no targets. A target within reach is always made.

use crate::paper::question::{Answer, Question};
use crate::paper::reach::{Reach, value_limit, word, words};
use shiftadd_circuit::Budget;

/// The most successors that are held, which bounds the memory.
const MAX_SUCCESSORS: u64 = 20_000_000;

pub fn find(question: &Question, adders: usize, budget: &mut Budget) -> Answer {
    let given: Option<Vec<u64>> = question.usable().map(word).collect();
    let (Some(given), Some(targets)) = (given, words(question.targets)) else { return Answer::Unknown };
    let limit = value_limit(&targets);
    let combinations = 2 * ((given.len() + adders) as u64).pow(2) * question.value_bits();
    if combinations.min(limit / 2) > MAX_SUCCESSORS || combinations > budget.left() {
        return Answer::Unknown;
    }
    let mut search = Brancher { reach: Reach::new(&given, limit), budget };
    search.budget.spend(search.reach.take_ticks());
    match search.extend(&targets, adders - targets.len(), 0) {
        None => Answer::Unknown,
        Some(false) => Answer::Impossible,
        Some(true) => Answer::Found(search.reach.ready[given.len()..].iter().map(|&value| value.into()).collect()),
    }
}

struct Brancher<'a> {
    reach: Reach,
    budget: &'a mut Budget,
}

impl Brancher<'_> {
    /// Whether `spare` more values bring all targets within reach; `None` where the budget ran out.
    /// Successors before `first` were tried higher up, so each set of values is seen in one order.
    fn extend(&mut self, targets: &[u64], spare: usize, first: usize) -> Option<bool> {
        let rest = self.reach.absorb(targets);
        self.budget.spend(self.reach.take_ticks());
        if rest.is_empty() || spare == 0 {
            return Some(rest.is_empty());
        }
        if self.budget.is_exhausted() {
            return None;
        }
        if spare == 1 {
            // The last value must bring a target within reach.
            let mut stones = Vec::new();
            rest.iter().for_each(|&target| self.reach.stepping_stones(target, |stone| stones.push(stone)));
            stones.sort_unstable();
            stones.dedup();
            return Some(stones.into_iter().any(|stone| self.attempt(stone, &rest, 0, 0) == Some(true)));
        }
        for index in first..self.reach.successors.len() {
            let successor = self.reach.successors[index];
            if !self.reach.has(successor) && self.attempt(successor, &rest, spare - 1, index + 1)? {
                return Some(true);
            }
        }
        Some(false)
    }

    fn attempt(&mut self, value: u64, targets: &[u64], spare: usize, first: usize) -> Option<bool> {
        let mark = self.reach.mark();
        self.reach.make(value);
        let found = self.extend(targets, spare, first);
        if found != Some(true) {
            self.reach.undo(mark);
        }
        found
    }
}
