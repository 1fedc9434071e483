//! The cheapest whole numbers that keep given distances: the dual of a min-cost flow.
//!
//! It starts with each number as small as it can be. A maximum flow along the bounds that are
//! tight then shows which set of numbers gains by rising, and that set rises until one more is tight.

use super::preflow::Preflow;
use crate::request::Budget;

/// After visits to this many arcs the best so far stands, which takes some seconds.
const MOST_WORK: u64 = 400_000_000;

/// `later - earlier` is at least `gap`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bound {
    pub later: usize,
    pub earlier: usize,
    pub gap: i32,
}

#[derive(Debug, Default)]
pub struct DifferenceProgram {
    costs: Vec<i64>,
    bounds: Vec<Bound>,
}

impl DifferenceProgram {
    pub fn variable(&mut self) -> usize {
        self.costs.push(0);
        self.costs.len() - 1
    }

    /// Only a bound with a negative gap may have its `later` made before its `earlier`.
    pub fn require(&mut self, earlier: usize, later: usize, gap: i32) {
        self.bounds.push(Bound { later, earlier, gap });
    }

    /// Each unit of `later - earlier`, which the bounds keep from being negative, costs `price`.
    pub fn charge(&mut self, earlier: usize, later: usize, price: u64) {
        self.costs[later] += price as i64;
        self.costs[earlier] -= price as i64;
    }

    /// Each number as small as it can be; `None` where that breaks a bound with a negative gap.
    pub fn earliest(&mut self) -> Option<Vec<i32>> {
        self.bounds.sort_unstable();
        self.bounds.dedup();
        let mut values = vec![0; self.costs.len()];
        for bound in self.bounds.iter().filter(|bound| bound.earlier < bound.later) {
            values[bound.later] = values[bound.later].max(values[bound.earlier] + bound.gap);
        }
        self.bounds.iter().all(|bound| values[bound.later] - values[bound.earlier] >= bound.gap).then_some(values)
    }

    /// With the first number at 0.
    pub fn cheapest(mut self, budget: &Budget) -> Option<Vec<i32>> {
        let mut values = self.earliest()?;
        let mut gains: Vec<_> = self.costs.iter().map(|cost| -cost).collect();
        let (mut flows, mut work) = (vec![0; self.bounds.len()], 0);
        while work < MOST_WORK && !budget.is_overdue() {
            let slack = |bound: &Bound| values[bound.later] - values[bound.earlier] - bound.gap;
            let tight = self.bounds.iter().enumerate().filter(|(_, bound)| slack(bound) == 0);
            let arcs: Vec<_> = tight.map(|(number, bound)| (number, bound.earlier, bound.later)).collect();
            let mut preflow = Preflow::new(&mut gains, &mut flows, &arcs);
            let rises = preflow.settle();
            work += preflow.work + self.bounds.len() as u64;
            let closing = self.bounds.iter().filter(|bound| rises[bound.earlier] && !rises[bound.later]);
            let Some(rise) = closing.map(slack).min() else { break };
            values.iter_mut().zip(rises).filter(|(_, rises)| *rises).for_each(|(value, _)| *value += rise);
        }
        Some(values.iter().map(|value| value - values[0]).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cost_is_the_least_of_all_assignments() {
        const VARIABLES: usize = 6;
        const SPAN: i32 = 4;
        let mut random = fastrand::Rng::with_seed(1);
        let mut improved = 0;
        for _ in 0..500 {
            let mut program = DifferenceProgram::default();
            for later in (0..VARIABLES).map(|_| program.variable()).collect::<Vec<_>>().split_off(1) {
                program.require(later, 0, -SPAN);
                for earlier in [random.usize(..later), random.usize(..later)] {
                    program.require(earlier, later, random.i32(0..=2));
                    program.charge(earlier, later, random.u64(0..9));
                }
            }
            let (costs, bounds) = (program.costs.clone(), program.bounds.clone());
            let cost = |values: Vec<i32>| {
                let holds = bounds.iter().all(|bound| values[bound.later] - values[bound.earlier] >= bound.gap);
                holds.then(|| values.iter().zip(&costs).map(|(&value, cost)| i64::from(value) * cost).sum::<i64>())
            };
            let digits = |code: i32| {
                (0..VARIABLES as u32).map(|at| code * (SPAN + 1) / (SPAN + 1).pow(at) % (SPAN + 1)).collect()
            };
            let least = (0..(SPAN + 1).pow(VARIABLES as u32 - 1)).filter_map(|code| cost(digits(code))).min();
            improved += usize::from(program.earliest().and_then(cost) > least);
            assert_eq!(program.cheapest(&Budget::default()).map(|values| cost(values).unwrap()), least);
        }
        assert!(improved > 20, "{improved}");
    }
}
