//! The circuit of each product within a larger one, which is solved once however often it is wanted.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use num_traits::Signed;
use rayon::prelude::*;
use shiftadd_circuit::netlist::{BitField, Circuit};
use shiftadd_circuit::{BoundedWord, Budget, Constraints, Objective, Request, Structure};
use shiftadd_spec::{Error, Form, Result, Spec};

use crate::design::Draft;
use crate::digits;
use crate::generator::Generator;
use crate::paper::decompose::Decompose;
use crate::paper::mcm::Mcm;
use crate::paper::reconstruct::Reconstruct;
use crate::paper::three_step::{LaterSteps, ThreeStep};

const SKETCH: ThreeStep = ThreeStep {
    decompose: Decompose::Csd,
    later: LaterSteps { width: 5, mcm: Mcm::Heuristic, reconstruct: Reconstruct::Plain },
};

/// For one product, and in the signed digits of its constant over all of them.
const RESTARTS: u64 = 10;
const MOST_RESTARTED_DIGITS: u64 = 900;
/// For all products together.
const MOST_RESTARTS: u64 = 120;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ProductShape {
    /// Only good enough to compare plans.
    Sketch,
    Smallest,
    /// The least of several searches. For a long constant their results differ by a tenth.
    Restarted,
    /// At most so many levels deeper than a tree of the constant's digits.
    Shallow(u32),
}

impl ProductShape {
    pub const FOR_SPEED: &[Self] = &[Self::Shallow(0), Self::Shallow(1), Self::Smallest];
}

pub struct ProductSolver<'a> {
    generator: &'a dyn Generator,
    pub effort: f64,
    /// About how many there are.
    products: u64,
    solved: Mutex<HashMap<String, Arc<Circuit>>>,
}

/// How the products of one larger circuit are to be solved.
#[derive(Clone, Copy)]
pub struct ProductOrder<'a> {
    pub solver: &'a ProductSolver<'a>,
    pub shape: ProductShape,
    /// The request for the larger circuit.
    pub whole: &'a Request,
    pub budget: &'a Budget,
}

impl ProductOrder<'_> {
    pub fn circuit(&self, spec: Spec) -> Result<Arc<Circuit>> {
        self.solver.circuit(spec, self.shape, self.whole, self.budget)
    }
}

impl<'a> ProductSolver<'a> {
    pub fn new(generator: &'a dyn Generator, effort: f64, products: u64) -> Self {
        Self { generator, effort, products, solved: Mutex::default() }
    }

    fn circuit(&self, spec: Spec, shape: ProductShape, whole: &Request, budget: &Budget) -> Result<Arc<Circuit>> {
        let spec = Spec { is_step: true, ..spec };
        let (key, solved) =
            (format!("{spec:?} {shape:?}"), || self.solved.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some(circuit) = solved().get(&key) {
            return Ok(circuit.clone());
        }
        let factors = || spec.forms.iter().flat_map(Form::factors).map(|(_, factor)| factor);
        let weight = factors().map(digits::weight).sum::<u64>();
        // A negative factor may take a negation.
        let longest = spec
            .forms
            .iter()
            .map(|form| form.factors().iter().map(|(_, factor)| digits::weight(factor)).sum::<u64>())
            .max();
        let levels = longest.unwrap_or(0).next_power_of_two().ilog2() + u32::from(factors().any(Signed::is_negative));
        let restarts = if budget.is_timed() || self.effort < 1.0 {
            0
        } else {
            (weight / 8).min(RESTARTS).min(MOST_RESTARTED_DIGITS / weight.max(1)).min(MOST_RESTARTS / self.products)
        };
        let max_depth = if let ProductShape::Shallow(more) = shape { Some(levels + more) } else { None };
        let request = Request {
            spec: Arc::new(spec),
            objective: if whole.objective == Objective::Adders { Objective::Adders } else { Objective::BitAdds },
            constraints: Constraints {
                max_depth: max_depth.map(|it| it + u32::from(whole.spec.inputs.len() > 1)),
                ..Constraints::default()
            },
            effort: self.effort,
            ..whole.clone()
        };
        let generator = if shape == ProductShape::Sketch { &SKETCH } else { self.generator };
        let build = |restart: u64| {
            let request = Request { seed: request.seed.wrapping_add(restart << 32), ..request.clone() };
            let Draft::Graph(solution) = generator.generate(&generator.survey(&request)?.needs, budget)? else {
                return Err(Error::failed("a reducer needs a graph for each product"));
            };
            request.build(Structure::Graph(&solution.graph), budget).map(Arc::new)
        };
        let mut circuits = match shape {
            ProductShape::Restarted => (1..=restarts).into_par_iter().map(build).collect::<Result<Vec<_>>>()?,
            _ => vec![build(0)?],
        };
        if shape == ProductShape::Restarted {
            circuits.push(self.circuit(Spec::clone(&request.spec), ProductShape::Smallest, whole, budget)?);
        }
        circuits.sort_by_key(|circuit| circuit.luts(&whole.device));
        Ok(solved().entry(key).or_insert(circuits.swap_remove(0)).clone())
    }
}

/// What a cell of a word's product makes. Simulators limit the length of a line.
pub fn multiple_in_words(field: &BitField, word: &BoundedWord) -> String {
    match field.form.factor(0) {
        factor if factor.bits() <= 128 => format!("{factor} * {}", word.name),
        factor => format!("({} bits) * {}", factor.bits(), word.name),
    }
}
