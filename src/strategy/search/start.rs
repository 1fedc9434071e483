//! The circuits that the search starts from, and is never worse than.

use num_bigint::BigInt;

use super::{shallow, structure};
use crate::graph::Builder;
use crate::strategy::budget::Budget;
use crate::strategy::decompose::Decompose;
use crate::strategy::digits::Digits;
use crate::strategy::mcm::Mcm;
use crate::strategy::reconstruct::Reconstruct;

#[derive(Clone, Copy)]
enum Method {
    Digits,
    Structure,
    Mcm,
    ThreeStep(Decompose, u32, Reconstruct),
}

pub struct Start {
    pub builder: Builder,
    /// Common subexpressions make long values that the search can't take apart again.
    pub is_open: bool,
}

/// Graphs that hold the targets. When the time is up, only the first is sure to be there.
pub fn circuits(targets: &[BigInt], budget: &Budget) -> Vec<Start> {
    let mut methods = vec![Method::Digits, Method::Mcm, Method::Structure];
    methods.extend([10, 12, 8, 4].map(|width| Method::ThreeStep(Decompose::Csd, width, Reconstruct::Plain)));
    methods.extend([12, 8, 4].map(|width| Method::ThreeStep(Decompose::Chunk, width, Reconstruct::Cse)));
    let build = |method: &Method| {
        let budget = &mut budget.clone();
        match *method {
            Method::Digits => {
                let mut builder = Builder::new();
                for target in targets {
                    shallow::add_up(&mut builder, Digits::Csd.of(target));
                }
                Some(builder)
            }
            _ if budget.is_exhausted() => None,
            Method::Structure => structure::build(targets, budget),
            Method::Mcm => Some(Mcm::Heuristic.build(targets, budget).0),
            Method::ThreeStep(decompose, width, reconstruct) => {
                let (decomposition, _) = decompose.run(targets, width, budget);
                let (patterns, _) = Mcm::Heuristic.build_patterns(&decomposition.patterns(), width, budget);
                Some(reconstruct.run(&patterns, &decomposition, targets, budget).0)
            }
        }
    };
    let is_open = |method: &Method| !matches!(method, Method::ThreeStep(.., Reconstruct::Cse));
    methods.iter().filter_map(|method| Some(Start { builder: build(method)?, is_open: is_open(method) })).collect()
}
