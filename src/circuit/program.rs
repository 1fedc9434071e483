//! The cheapest whole numbers that keep given distances: the dual of a min-cost flow.
//!
//! It starts with each number as small as it can be. A maximum flow along the bounds that are
//! tight then shows which set of numbers gains by rising, and that set rises until one more is tight.

use std::collections::VecDeque;

use crate::interrupt;

/// After visits to this many arcs the best so far stands, which takes some seconds.
const MOST_WORK: u64 = 1_500_000_000;
const UNREACHED: u32 = u32::MAX;

/// `later - earlier` is at least `gap`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bound {
    pub later: usize,
    pub earlier: usize,
    pub gap: i32,
}

#[derive(Debug, Default)]
pub struct Program {
    costs: Vec<i64>,
    bounds: Vec<Bound>,
}

impl Program {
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
    pub fn cheapest(mut self) -> Option<Vec<i32>> {
        let values = self.earliest()?;
        let mut arcs = vec![Vec::new(); values.len()];
        for (number, bound) in self.bounds.iter().enumerate() {
            arcs[bound.earlier].push(Arc { bound: number as u32, to: bound.later as u32, is_forward: true });
            arcs[bound.later].push(Arc { bound: number as u32, to: bound.earlier as u32, is_forward: false });
        }
        let supplies = self.costs.iter().map(|cost| -cost).collect();
        let slacks = self.bounds.iter().map(|it| values[it.later] - values[it.earlier] - it.gap).collect();
        let mut flow = Flow { arcs, supplies, slacks, flows: vec![0; self.bounds.len()], values };
        for _ in 0..MOST_WORK / (4 * self.bounds.len() as u64 + 1) {
            let levels = flow.levels();
            let is_reached = |variable: usize| levels[variable] != UNREACHED;
            if interrupt::requested() || !(0..levels.len()).any(is_reached) {
                break;
            } else if (0..levels.len()).any(|variable| is_reached(variable) && flow.supplies[variable] < 0) {
                flow.augment(&levels);
            } else {
                flow.raise(&self.bounds, is_reached);
            }
        }
        Some(flow.values.iter().map(|value| value - flow.values[0]).collect())
    }
}

#[derive(Clone, Copy)]
struct Arc {
    bound: u32,
    to: u32,
    is_forward: bool,
}

struct Flow {
    arcs: Vec<Vec<Arc>>,
    /// What a number would still gain by rising alone.
    supplies: Vec<i64>,
    values: Vec<i32>,
    /// For each bound. Only one without slack has a flow.
    slacks: Vec<i32>,
    flows: Vec<i64>,
}

impl Flow {
    fn room(&self, arc: Arc) -> i64 {
        match arc.is_forward {
            true if self.slacks[arc.bound as usize] == 0 => i64::MAX,
            true => 0,
            false => self.flows[arc.bound as usize],
        }
    }

    /// How many arcs with room lie between each number and a supply.
    fn levels(&self) -> Vec<u32> {
        let mut levels: Vec<_> = self.supplies.iter().map(|&supply| if supply > 0 { 0 } else { UNREACHED }).collect();
        let mut queue: VecDeque<_> = (0..levels.len()).filter(|&variable| levels[variable] == 0).collect();
        while let Some(from) = queue.pop_front() {
            for &arc in &self.arcs[from] {
                if levels[arc.to as usize] == UNREACHED && self.room(arc) > 0 {
                    levels[arc.to as usize] = levels[from] + 1;
                    queue.push_back(arc.to as usize);
                }
            }
        }
        levels
    }

    /// Sends supplies along paths whose levels rise, until each such path is blocked.
    fn augment(&mut self, levels: &[u32]) {
        let (mut tried, mut path) = (vec![0; levels.len()], Vec::<Arc>::new());
        for source in (0..levels.len()).filter(|&variable| levels[variable] == 0) {
            while self.supplies[source] > 0 {
                let end = path.last().map_or(source, |arc| arc.to as usize);
                match self.arcs[end].get(tried[end]) {
                    _ if self.supplies[end] < 0 => self.send(source, end, std::mem::take(&mut path)),
                    Some(&arc) if levels[arc.to as usize] == levels[end] + 1 && self.room(arc) > 0 => path.push(arc),
                    Some(_) => tried[end] += 1,
                    None if path.is_empty() => break,
                    None => {
                        path.pop();
                        tried[path.last().map_or(source, |arc| arc.to as usize)] += 1;
                    }
                }
            }
        }
    }

    fn send(&mut self, source: usize, sink: usize, path: Vec<Arc>) {
        let amount =
            path.iter().map(|&arc| self.room(arc)).fold(self.supplies[source].min(-self.supplies[sink]), i64::min);
        path.iter().for_each(|arc| self.flows[arc.bound as usize] += if arc.is_forward { amount } else { -amount });
        self.supplies[source] -= amount;
        self.supplies[sink] += amount;
    }

    fn raise(&mut self, bounds: &[Bound], rises: impl Fn(usize) -> bool) {
        let direction = |bound: &Bound| i32::from(rises(bound.later)) - i32::from(rises(bound.earlier));
        let closing = bounds.iter().zip(&self.slacks).filter(|(bound, _)| direction(bound) < 0);
        let rise = closing.map(|(_, &slack)| slack).min().unwrap_or(0);
        self.slacks.iter_mut().zip(bounds).for_each(|(slack, bound)| *slack += rise * direction(bound));
        self.values
            .iter_mut()
            .enumerate()
            .filter(|(variable, _)| rises(*variable))
            .for_each(|(_, value)| *value += rise);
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
            let mut program = Program::default();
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
            assert_eq!(program.cheapest().map(|values| cost(values).unwrap()), least);
        }
        assert!(improved > 20, "{improved}");
    }
}
