//! Our own strategy: annealing on the whole circuit.
//!
//! `run` has the steps in their order. The state is a `network`, `anneal` makes the moves, and `recode` finds them
//! over a `dictionary`. An `appraiser` says what a network costs: by `prices`, `pairs`, `rows`, `partial` or a shape in `shaped`.

mod anneal;
mod appraiser;
mod counted;
mod dictionary;
mod islands;
mod network;
mod options;
mod pairs;
mod partial;
mod polish;
mod prices;
mod recode;
mod rows;
mod run;
pub mod shallow;
mod shaped;
mod stages;
mod start;
mod structure;
mod tuning;
mod window;

pub use options::{Objective, Search};

use super::{Problem, Solution};
use crate::error::Result;
use run::SearchRun;

impl Search {
    /// A bound on the depth costs nothing where the search keeps to it unasked, so that one goes first.
    pub fn solve(&self, problem: &Problem, effort: u32) -> Result<Solution> {
        self.check(problem.constants, problem.style)?;
        let time_limit = problem.time_limit.map(|limit| limit / (1 + u32::from(self.max_depth.is_some())));
        let problem = &Problem { time_limit, ..*problem };
        let unbounded = SearchRun { search: Self { max_depth: None, ..*self }, problem, effort }.run(None)?;
        let is_within_bound =
            |most| unbounded.graph.depth() <= most && (time_limit.is_none() || problem.cutoff.is_past());
        let found = match self.max_depth.is_none_or(is_within_bound) {
            true => unbounded,
            false => SearchRun { search: *self, problem, effort }.run(Some(unbounded))?,
        };
        Ok(Solution::whole(found.graph, problem, found.start.fewest))
    }
}
