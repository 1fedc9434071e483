//! The fewest adders plus registers for short constants, with a register after every adder.
//!
//! Each stage is a set of odd values, and each of those must be one adder or one register away from the stage
//! before. Annealing swaps values in the inner stages. A value that nothing makes is a gap, which has a price.

mod arithmetic;
mod cover;

use fastrand::Rng;
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use crate::digits::Digits;
use arithmetic::{Arithmetic, Recipe};
use shiftadd_circuit::Budget;
use shiftadd_circuit::graph::{Graph, Node, Term};
use shiftadd_spec::Result;

/// Each stage has a table of all values.
pub const MOST_BITS: u64 = 22;
pub const MOST_TARGETS: usize = 1000;
const GAP_PRICE: f64 = 1.1;
const TEMPERATURE: f64 = 0.2;
/// So many gaps vote for the value that is to fill them.
const VOTERS: usize = 5;

#[derive(Clone, Default)]
struct Stage {
    values: Vec<i64>,
    /// For each odd value, in how many ways the next stage can have it.
    ways: Vec<u32>,
}

struct Pipeline {
    arithmetic: Arithmetic,
    /// The first holds 1, and the last the targets.
    stages: Vec<Stage>,
    random: Rng,
    ticks: u64,
}

/// The graph with the fewest operations that it finds, unless a target has too many digits for `depth` stages.
pub fn search(
    targets: &[BigInt],
    constants: &[BigInt],
    (depth, arity): (u32, usize),
    seed: u64,
    budget: &mut Budget,
) -> Result<Option<Graph>> {
    let words: Vec<_> = targets.iter().filter_map(BigInt::to_i64).collect();
    let limit = 2 << targets.iter().map(BigInt::bits).max().unwrap_or(1);
    let Some(mut pipeline) = Pipeline::of_digits(words, depth as usize, Arithmetic { arity, limit }, seed) else {
        return Ok(None);
    };
    if (depth, arity) == (2, 3)
        && let Some(cover) =
            budget.share(0.5, |budget| cover::smallest(&pipeline.stages[2].values, pipeline.arithmetic, budget))
    {
        pipeline.stages[1].values = cover;
        return pipeline.graph(constants).map(Some);
    }
    let mut best = pipeline.graph(constants)?;
    let mut fewest = pipeline.graph(targets)?.operations();
    while !budget.is_exhausted() && depth > 1 {
        pipeline.attempt();
        if (pipeline.size() as u64) < fewest && pipeline.gaps().next().is_none() {
            let operations = pipeline.graph(targets)?.operations();
            if operations < fewest {
                (best, fewest) = (pipeline.graph(constants)?, operations);
            }
        }
        budget.spend(std::mem::take(&mut pipeline.ticks) / 2 + pipeline.size() as u64);
    }
    Ok(Some(best))
}

impl Pipeline {
    /// Each value is the sum of groups of its signed digits.
    fn of_digits(targets: Vec<i64>, depth: usize, arithmetic: Arithmetic, seed: u64) -> Option<Self> {
        let mut stages = vec![Stage { values: Vec::new(), ways: vec![0; arithmetic.limit as usize / 2] }; depth];
        stages.push(Stage { values: targets, ways: Vec::new() });
        let mut pipeline = Self { arithmetic, stages, random: Rng::with_seed(seed), ticks: 0 };
        for stage in (0..depth).rev() {
            for value in pipeline.stages[stage + 1].values.clone() {
                let digits = Digits::Csd.of(&value.into());
                for group in digits.chunks(digits.len().div_ceil(arithmetic.arity)) {
                    let part: i64 = group
                        .iter()
                        .map(|digit| (if digit.negative { -1 } else { 1 }) << (digit.shift - group[0].shift))
                        .sum();
                    if pipeline.stages[stage].ways[value as usize / 2] == 0 {
                        pipeline.add(stage, part.abs());
                    }
                }
            }
        }
        (pipeline.stages[0].values == [1]).then_some(pipeline)
    }

    /// Whether it was not there yet.
    fn add(&mut self, stage: usize, value: i64) -> bool {
        let is_new = !self.stages[stage].values.contains(&value);
        if is_new {
            self.count(stage, value, 1);
            self.stages[stage].values.push(value);
        }
        is_new
    }

    fn remove(&mut self, stage: usize, value: i64) {
        self.stages[stage].values.retain(|&other| other != value);
        self.count(stage, value, -1);
    }

    /// The ways that need a value which is not among the stage's.
    fn count(&mut self, stage: usize, value: i64, change: i32) {
        let Stage { values, ways } = &mut self.stages[stage];
        self.arithmetic.for_each(value, values, true, |made, recipe| {
            ways[made as usize / 2] = ways[made as usize / 2].wrapping_add_signed(change * weight(value, recipe));
            self.ticks += 1;
        });
    }

    fn is_made(&self, stage: usize, value: i64) -> bool {
        self.stages[stage - 1].ways[value as usize / 2] > 0
    }

    fn gaps(&self) -> impl Iterator<Item = (usize, i64)> {
        let values = self
            .stages
            .iter()
            .enumerate()
            .skip(1)
            .flat_map(|(stage, it)| it.values.iter().map(move |&value| (stage, value)));
        values.filter(|&(stage, value)| !self.is_made(stage, value))
    }

    fn size(&self) -> usize {
        self.stages[1..].iter().map(|stage| stage.values.len()).sum()
    }

    fn energy(&self) -> f64 {
        self.size() as f64 + GAP_PRICE * self.gaps().count() as f64
    }

    /// Takes up to two values out of a stage, and fills the gaps with up to two.
    fn attempt(&mut self) {
        let (before, stage) = (self.energy(), self.random.usize(1..self.stages.len() - 1));
        let (mut removed, mut added) = (Vec::new(), Vec::new());
        for _ in 0..[0, 1, 1, 1, 1, 1, 2, 2][self.random.usize(..8)] {
            let value = self.random.choice(&self.stages[stage].values).copied();
            removed.extend(value.inspect(|&value| self.remove(stage, value)));
        }
        for _ in 0..[1, 1, 1, removed.len()][self.random.usize(..4)] {
            added.extend(self.filler(stage, &removed).filter(|&value| self.add(stage, value)));
        }
        if self.energy() > before - TEMPERATURE * self.random.f64().max(1e-9).ln() {
            added.into_iter().for_each(|value| self.remove(stage, value));
            removed.into_iter().for_each(|value| _ = self.add(stage, value));
        }
    }

    /// The value that fills most of a few gaps in the next stage. An adder's result and an operand can change places.
    fn filler(&mut self, stage: usize, shunned: &[i64]) -> Option<i64> {
        let gaps = self.gaps().filter(|gap| gap.0 == stage + 1).map(|gap| gap.1).collect::<Vec<_>>();
        let mut votes: FxHashMap<i64, u8> = FxHashMap::default();
        for (voter, gap) in self.random.choose_multiple(gaps, VOTERS).into_iter().enumerate() {
            let mut vote = |value: i64| {
                self.ticks += 2;
                if stage > 1 || self.stages[0].ways[value as usize / 2] > 0 {
                    *votes.entry(value).or_default() |= 1 << voter;
                }
            };
            self.arithmetic.for_each(gap, &self.stages[stage].values, false, |value, _| vote(value));
            let factors = (2..self.arithmetic.limit.ilog2()).flat_map(|shift| [(1 << shift) - 1, (1 << shift) + 1]);
            factors.filter(|factor| gap % factor == 0).for_each(|factor| vote(gap / factor));
        }
        self.ticks += 12 * votes.len() as u64;
        let salt = self.random.u64(..);
        let merit = |(value, voters): &(i64, u8)| {
            let noise = ((*value as u64 ^ salt).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 54) as u32;
            // Small values make more others within the limit.
            700 * (voters.count_ones() + u32::from(self.is_made(stage, *value))) + noise + 30 * value.leading_zeros()
        };
        votes
            .into_iter()
            .filter(|(value, _)| !shunned.contains(value))
            .max_by_key(|it| (merit(it), it.0))
            .map(|(value, _)| value)
    }

    /// A graph has no stages, and makes each value as early as it can. So an adder reads a value of the
    /// stage before that is no register's, if there is one, and else as few and as short ones as it can.
    fn graph(&mut self, constants: &[BigInt]) -> Result<Graph> {
        let mut adders = Vec::new();
        let mut nodes: FxHashMap<i64, usize> = [(1, 0)].into_iter().collect();
        let mut first_fresh = 0;
        for pair in self.stages.windows(2) {
            let mut recipes: FxHashMap<i64, Option<(_, Recipe)>> =
                pair[1].values.iter().map(|&value| (value, None)).collect();
            for (place, &value) in pair[0].values.iter().enumerate() {
                self.arithmetic.for_each(value, &pair[0].values[..place], true, |made, recipe| {
                    self.ticks += 3;
                    let Some(best) = recipes.get_mut(&made) else { return };
                    let read = recipe.iter().filter(|term| term.0 != 0);
                    let is_stale = read.clone().all(|term| nodes[&term.0.abs()] < first_fresh);
                    let rank = (
                        recipe[1].0 != 0,
                        is_stale,
                        read.count(),
                        total(recipe).trailing_zeros(),
                        -i64::from(recipe[0].1.max(recipe[1].1)),
                    );
                    *best = best.filter(|best| best.0 <= rank).or(Some((rank, *recipe)));
                });
            }
            first_fresh = adders.len() + 1;
            let mut next = FxHashMap::default();
            for (value, (_, recipe)) in pair[1].values.iter().filter_map(|value| Some((*value, recipes[value]?))) {
                let term = |&(read, shift): &(i64, u32)| Term {
                    node: nodes[&read.abs()],
                    shift,
                    negative: (read < 0) != (total(&recipe) < 0),
                };
                let terms: Vec<_> = recipe.iter().filter(|term| term.0 != 0).map(term).collect();
                if let Some(node) =
                    Node::from_terms(&terms, total(&recipe).trailing_zeros()).ok().filter(|_| terms.len() > 1)
                {
                    adders.push(node);
                }
                next.insert(value, if terms.len() > 1 { adders.len() } else { terms[0].node });
            }
            nodes = next;
        }
        Graph::of_magnitudes(adders, constants, |odd| nodes.get(&odd.to_i64()?).copied())
    }
}

fn total(recipe: &Recipe) -> i64 {
    recipe.iter().map(|(value, shift)| value << shift).sum()
}

/// An adder that reads `value` several times is found once for each, so those findings share one count.
fn weight(value: i64, recipe: &Recipe) -> i32 {
    6 / recipe.iter().filter(|term| term.0.abs() == value).count() as i32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_to_its_stages_or_says_that_they_are_too_few() {
        let constants = [43, 171, 683].map(BigInt::from);
        let within = |depth| search(&constants, &constants, (depth, 2), 1, &mut Budget::of_ticks(500_000)).unwrap();
        let (graph, unshared) = (within(3).unwrap(), crate::search::shallow::graph(&constants).unwrap());
        assert!(graph.depth() <= 3 && graph.operations() < unshared.operations());
        assert!(within(2).is_none());
    }
}
