//! Two stages of ternary adders. The first needs so few values that their sets can be tried in turn.

use std::collections::BTreeSet;

use super::arithmetic::Arithmetic;
use shiftadd_circuit::Budget;

/// Annealing does better on larger sets.
const MOST_VALUES: usize = 4;

struct Covering {
    /// Those that were missed last come first.
    targets: Vec<i64>,
    limit: i64,
    chosen: Vec<i64>,
    /// The shifts of the chosen values.
    terms: Vec<i64>,
    /// For each magnitude, in how many ways one or two terms make it.
    pairs: Vec<u16>,
}

/// The smallest set that it finds of values of the first stage, from which one adder makes each target.
pub fn smallest(targets: &[i64], arithmetic: Arithmetic, budget: &mut Budget) -> Option<Vec<i64>> {
    let mut candidates = BTreeSet::new();
    arithmetic.for_each(1, &[], true, |value, _| _ = candidates.insert(value));
    let (limit, pairs) = (arithmetic.limit, vec![0; 4 * arithmetic.limit as usize]);
    let mut covering = Covering { targets: targets.into(), limit, chosen: Vec::new(), terms: Vec::new(), pairs };
    let candidates = Vec::from_iter(candidates);
    for count in 1..=MOST_VALUES {
        if budget.share(0.5, |budget| covering.extend(&candidates, count, budget)) {
            return Some(covering.chosen);
        }
    }
    None
}

impl Covering {
    /// Whether `more` of the candidates complete the cover. They then stay chosen.
    /// Sets of small values come first, since those make most others.
    fn extend(&mut self, candidates: &[i64], more: usize, budget: &mut Budget) -> bool {
        if more == 0 {
            return self.covers(budget);
        }
        for (place, &value) in candidates.iter().enumerate() {
            if budget.is_exhausted() {
                break;
            }
            let known = self.terms.len();
            self.choose(value);
            if self.extend(&candidates[..place], more - 1, budget) {
                return true;
            }
            self.count_from(known, -1);
            self.terms.truncate(known);
            self.chosen.pop();
        }
        false
    }

    fn choose(&mut self, value: i64) {
        let known = self.terms.len();
        self.chosen.push(value);
        self.terms.extend((0..).map(|shift| value << shift).take_while(|&term| term < 2 * self.limit));
        self.count_from(known, 1);
    }

    fn count_from(&mut self, known: usize, change: i16) {
        for (place, &term) in self.terms.iter().enumerate().skip(known) {
            let sums = self.terms[..place].iter().flat_map(|other| [term + other, (term - other).abs()]);
            for sum in sums.chain([term]) {
                self.pairs[sum as usize] = self.pairs[sum as usize].wrapping_add_signed(change);
            }
        }
    }

    fn covers(&mut self, budget: &mut Budget) -> bool {
        let is_pair = |sum: i64| self.pairs[sum.unsigned_abs() as usize] > 0;
        let is_sum =
            |sum: i64| is_pair(sum) || self.terms.iter().any(|term| is_pair(sum + term) || is_pair(sum - term));
        let is_made =
            |&target: &i64| (0..).map(|shift| target << shift).take_while(|&sum| sum < 2 * self.limit).any(is_sum);
        let Some(missed) = self.targets.iter().position(|target| !is_made(target)) else { return true };
        budget.spend(((missed + 8) * self.terms.len()) as u64);
        self.targets.swap(missed, missed / 2);
        false
    }
}
