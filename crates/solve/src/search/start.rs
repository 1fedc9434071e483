//! The circuits that the search starts from, and is never worse than.

use num_bigint::BigInt;
use rayon::prelude::*;

use super::network::Network;
use super::{shallow, structure};
use crate::digits::Digits;
use crate::outcome::Outcome;
use crate::paper::decompose::Decompose;
use crate::paper::exact::ExactMethod;
use crate::paper::mcm::Mcm;
use crate::paper::reconstruct::Reconstruct;
use crate::scalar::Problem;
use shiftadd_circuit::graph::{Builder, Graph};
use shiftadd_circuit::{Budget, SECOND};
use shiftadd_spec::Result;

/// Targets of up to this length go to exact MCM too.
const EXACT_BITS: u64 = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Chunk(u32),
    Csd(u32),
    Digits,
    Structure,
    Mcm,
}

/// The quick and good ones first, since those that have not begun when the work is overdue are left out.
const METHODS: [Method; 10] = {
    use Method::{Chunk, Csd};
    [Chunk(12), Csd(12), Csd(10), Csd(8), Chunk(8), Csd(4), Chunk(4), Method::Digits, Method::Structure, Method::Mcm]
};

pub struct Start {
    pub graphs: Vec<Graph>,
    /// Of those that annealing can take apart.
    pub networks: Vec<Network>,
    /// The fewest adders, where that is proved.
    pub fewest: Option<usize>,
}

impl Start {
    pub fn new(problem: &Problem, budget: &mut Budget) -> Result<Self> {
        let targets = problem.targets();
        let build = |&method: &Method| {
            let is_in_time = method == METHODS[0] || !problem.budget.is_overdue();
            let builder = is_in_time.then(|| method.build(&targets, &mut budget.clone())).flatten()?;
            // Common subexpressions make long values that annealing can't take apart again.
            Some(prepared(&builder, problem, !matches!(method, Method::Chunk(_))))
        };
        let mut starts = METHODS.par_iter().with_max_len(1).filter_map(build).collect::<Result<Vec<_>>>()?;
        let mut fewest = None;
        if targets.iter().all(|target| target.bits() <= EXACT_BITS) && !problem.budget.is_overdue() {
            let exact = |budget: &mut Budget| Mcm::Exact(ExactMethod::BranchAndBound).build(&targets, budget);
            let (builder, outcome) = match budget.is_timed() {
                true => budget.share(0.3, exact),
                false => exact(&mut problem.counted(SECOND / 8)),
            };
            fewest = (outcome == Outcome::Finished).then(|| builder.adders());
            starts.push(prepared(&builder, problem, true)?);
        }
        let (graphs, networks): (_, Vec<_>) = starts.into_iter().unzip();
        Ok(Self { graphs, networks: networks.into_iter().flatten().collect(), fewest })
    }
}

fn prepared(builder: &Builder, problem: &Problem, is_open: bool) -> Result<(Graph, Option<Network>)> {
    let network = is_open.then(|| Network::new(builder, problem.constants));
    Ok((builder.finish(problem.constants)?, network.filter(|network| !network.order.is_empty())))
}

impl Method {
    /// A graph that holds the targets.
    fn build(self, targets: &[BigInt], budget: &mut Budget) -> Option<Builder> {
        let mut three_steps = |decompose: Decompose, width, reconstruct: Reconstruct| {
            let (decomposition, _) = decompose.run(targets, width, budget);
            let (patterns, _) = Mcm::Heuristic.build_patterns(&decomposition.patterns(), width, budget);
            Some(reconstruct.run(&patterns, &decomposition, targets, budget).0)
        };
        match self {
            Self::Chunk(width) => three_steps(Decompose::Chunk, width, Reconstruct::Cse),
            Self::Csd(width) => three_steps(Decompose::Csd, width, Reconstruct::Plain),
            Self::Digits => {
                let mut builder = Builder::new();
                targets.iter().for_each(|target| _ = shallow::add_up(&mut builder, Digits::Csd.of(target)));
                Some(builder)
            }
            Self::Structure => structure::build(targets, budget),
            Self::Mcm => Some(Mcm::Heuristic.build(targets, budget).0),
        }
    }
}
