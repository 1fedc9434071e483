//! Every pattern set by exact cover, with MCM and reconstruction on each.

mod dancing_links;
mod space;

use super::exact::ExactMethod;
use super::mcm::Mcm;
use super::reconstruct::Reconstruct;
use shiftadd_circuit::Request;
use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::decompose::window;
use super::three_step::LaterSteps;
use crate::digits::Digits;
use crate::outcome::Outcome;
use crate::scalar::Problem;
use crate::solution::Solution;
use shiftadd_circuit::{Budget, SECOND};
use shiftadd_spec::{Error, Result};
use space::{MAX_OPTIONS, Space};

/// What the exact steps may spend on one pattern set, for each unit of effort.
const TICKS_PER_SET: u64 = SECOND / 50;
const TICKS_PER_PIECE: u64 = 20;
/// The heuristics of steps 2 and 3 count no ticks, so each set is charged for them by its size.
const TICKS_PER_PIECE_SOLVED: u64 = 5000;
/// Beyond this many, sets are not remembered, and one that comes again is solved again.
const REMEMBERED_SETS: usize = 500_000;

#[derive(Debug, Clone, Copy)]
pub struct Enumeration {
    pub(crate) digits: Digits,
    pub(crate) later: LaterSteps,
}

/// A count is `None` where it is too large to work out.
pub struct SpaceSize {
    pub options: usize,
    pub covers: Option<BigUint>,
    pub pattern_sets: Option<usize>,
}

#[derive(Default)]
pub struct Distribution {
    /// How many pattern sets take each number of adders.
    pub sets_by_adders: BTreeMap<usize, usize>,
    /// The sets on which an exact step ran out of budget, so that their adders are an upper bound.
    pub unproved: usize,
    /// Whether every cover was seen.
    pub complete: bool,
}

#[derive(Clone, Copy)]
struct Tried {
    pieces: usize,
    adders: usize,
    proved: bool,
}

impl Enumeration {
    pub(super) const TICKS: u64 = 8 * SECOND;

    /// With exact later steps, for patterns of up to `width` signed or binary digits.
    pub fn new(width: u32, signed_digits: bool) -> Self {
        let method = ExactMethod::BranchAndBound;
        let later = LaterSteps { width, mcm: Mcm::Exact(method), reconstruct: Reconstruct::Exact(method) };
        Self { digits: if signed_digits { Digits::Csd } else { Digits::Binary }, later }
    }

    /// The size of the design space; if it `solves`, also its best design and how its adders are spread.
    pub fn explore(
        &self,
        request: &Request,
        budget: &Budget,
        solves: bool,
    ) -> Result<(SpaceSize, Option<(Solution, Distribution)>)> {
        let (input, constants) = request.spec.scalar()?;
        let problem = &Problem { request, constants: &constants, input, budget };
        let mut counted = problem.counted(Self::TICKS);
        let space = Space::new(&problem.targets(), self.digits, self.later.width).ok_or_else(|| {
            Error::invalid(format!("there are more than {MAX_OPTIONS} options; choose a smaller pattern width"))
        })?;
        let solved = solves.then(|| self.solve_in(Some(&space), problem, &mut counted)).transpose()?;
        Ok((
            SpaceSize {
                options: space.options().count(),
                covers: space.covers(budget),
                pattern_sets: space.pattern_sets(budget),
            },
            solved,
        ))
    }

    pub(super) fn solve(&self, problem: &Problem, budget: &mut Budget) -> Result<Solution> {
        let space = Space::new(&problem.targets(), self.digits, self.later.width);
        Ok(self.solve_in(space.as_ref(), problem, budget)?.0)
    }

    fn solve_in(
        &self,
        space: Option<&Space>,
        problem: &Problem,
        budget: &mut Budget,
    ) -> Result<(Solution, Distribution)> {
        let targets = problem.targets();
        let complete = |decomposition: &_, budget: &mut Budget| {
            budget.lend(problem.scaled(TICKS_PER_SET), |budget| {
                self.later.complete(problem, decomposition, Outcome::FellBack, budget)
            })
        };
        let mut best = complete(&window::decompose(&targets, self.digits, self.later.width), budget)?;
        let Some(space) = space else {
            return Ok((best, Distribution::default()));
        };
        let (first, options) = (best.graph.adders(), space.options().collect::<Vec<_>>());
        let mut covers = space.links();
        let mut sets: FxHashMap<Vec<u32>, Tried> = FxHashMap::default();
        let mut distribution = Distribution::default();
        while !budget.is_exhausted() {
            let Some(cover) = covers.next_cover() else {
                distribution.complete = sets.len() < REMEMBERED_SETS;
                break;
            };
            let cover: Vec<_> = cover.into_iter().map(|option| options[option]).collect();
            let set: Vec<u32> = BTreeSet::from_iter(cover.iter().map(|choice| choice.pattern)).into_iter().collect();
            budget.spend(TICKS_PER_PIECE * cover.len() as u64);
            // A shorter cover of a known set is a better start, unless that set is solved for good.
            let known = sets.get(&set).copied();
            if known.is_some_and(|known| known.proved || known.pieces <= cover.len()) {
                continue;
            }
            budget.spend(TICKS_PER_PIECE_SOLVED * cover.len() as u64);
            let solution = complete(&space.decomposition(&cover), budget)?;
            let adders = solution.graph.adders().min(known.map_or(usize::MAX, |known| known.adders));
            let proved = solution.steps.as_ref().is_some_and(|steps| steps.later_steps_finished());
            if sets.len() < REMEMBERED_SETS {
                sets.insert(set, Tried { pieces: cover.len(), adders, proved });
            }
            let cost = |solution: &Solution| (solution.graph.adders(), solution.graph.bit_adds(problem.input));
            if cost(&solution) < cost(&best) {
                best = solution;
            }
        }
        for solved in sets.values() {
            *distribution.sets_by_adders.entry(solved.adders).or_default() += 1;
            distribution.unproved += usize::from(!solved.proved);
        }
        if let Some(steps) = &mut best.steps {
            steps.steps.decompose = Outcome::of_exact(distribution.complete, best.graph.adders() < first);
        }
        Ok((best, distribution))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counting_agrees_with_listing_every_cover() {
        let mut random = fastrand::Rng::with_seed(5);
        for round in 0..100 {
            let targets = [random.u32(..512) | 1, random.u32(..64) | 1].map(Into::into);
            let space = Space::new(&targets, Digits::NAMES[round % 2].1, random.u32(1..=6)).unwrap();
            let options: Vec<_> = space.options().collect();
            let mut links = space.links();
            let covers: Vec<_> = std::iter::from_fn(|| links.next_cover()).collect();
            let patterns = |cover: &Vec<usize>| cover.iter().map(|&option| options[option].pattern).collect();
            let sets: BTreeSet<BTreeSet<u32>> = covers.iter().map(patterns).collect();
            assert_eq!(
                (space.covers(&Budget::default()), space.pattern_sets(&Budget::default())),
                (Some(covers.len().into()), Some(sets.len()))
            );
        }
    }
}
