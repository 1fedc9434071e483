//! Remainders and quotients, each as one circuit.
//!
//! A `plan` names a method and its choices. `steps` has the products and the corrections that all methods are made of, and each
//! method has a file. Every plan is first built with quick products, and the best few again with a real search.

mod barrett;
mod folding;
mod long_division;
mod montgomery;
mod plan;
mod reciprocals;
mod steps;

use std::sync::Arc;

use rayon::prelude::*;
use shiftadd_circuit::netlist::Circuit;
use shiftadd_circuit::{Budget, Datapath, Objective, Request, SECOND, Structure};
use shiftadd_spec::{Error, Form, Result, Spec};

pub use plan::DivisionMethod;

use crate::design::Draft;
use crate::dsp;
use crate::generator::{Generator, Survey};
use crate::products::{ProductShape, ProductSolver};
use crate::scalar;
use crate::search::Search;
use plan::DivisionPlan;
use steps::{BuiltProducts, Stepper};

/// So many plans get a real search, unless their quick circuits are further than this above the least.
const FINALISTS: usize = 3;
const CLOSE: f64 = 1.3;

#[derive(Debug)]
pub struct Reducer {
    /// `None` tries all.
    method: Option<DivisionMethod>,
    /// For the products within.
    products: Arc<dyn Generator>,
    /// For a request that does not divide.
    otherwise: Option<Arc<dyn Generator>>,
}

impl Reducer {
    pub fn by(method: DivisionMethod) -> Self {
        Self { method: Some(method), products: Arc::new(Search), otherwise: None }
    }

    pub fn or(method: DivisionMethod, otherwise: impl Generator + 'static) -> Self {
        Self { otherwise: Some(Arc::new(otherwise)), ..Self::by(method) }
    }

    /// A generator of graphs that divides too, by any method.
    pub fn around(generator: impl Generator + 'static) -> Self {
        let products: Arc<dyn Generator> = Arc::new(generator);
        Self { method: None, otherwise: Some(products.clone()), products }
    }

    fn otherwise(&self) -> Result<&dyn Generator> {
        self.otherwise.as_deref().ok_or_else(|| Error::invalid("this strategy needs --modulo or --divide-by"))
    }

    /// The best plan for one sum, and the shape of its products.
    fn choose(
        &self,
        request: &Request,
        form: &Form,
        solver: &ProductSolver,
        budget: &Budget,
    ) -> Result<(DivisionPlan, ProductShape)> {
        let forms = vec![form.clone(); request.spec.operations.len()];
        let request = &Request { spec: Arc::new(Spec { forms, ..Spec::clone(&request.spec) }), ..request.clone() };
        let is_timed =
            request.circuit_objective() != Objective::Area || request.constraints.levels_per_stage().is_some();
        let unclocked = request.unclocked(if is_timed { Objective::AreaDelay } else { Objective::Area });
        let mut sketches = Vec::new();
        for plan in DivisionPlan::all(self.method, request, form) {
            if sketches.is_empty() || !budget.is_overdue() {
                let circuit = build(request, &[(plan, ProductShape::Sketch)], solver, budget)?;
                sketches.push((plan, [request.unclocked(Objective::Area).score(&circuit), unclocked.score(&circuit)]));
            }
        }
        let mut finalists = Vec::new();
        for measure in 0..=usize::from(is_timed) {
            sketches.sort_by(|a, b| a.1[measure].total_cmp(&b.1[measure]));
            // Sketches are too rough to rank the methods, so no one of those takes every place.
            let mut methods = Vec::new();
            let varied = sketches.iter().filter(|(plan, _)| {
                methods.push(plan.method);
                methods.iter().filter(|method| **method == plan.method).count() < FINALISTS
            });
            let close = varied.take(FINALISTS).filter(|(_, scores)| scores[measure] <= CLOSE * sketches[0].1[measure]);
            close.for_each(|(plan, _)| finalists.extend((!finalists.contains(plan)).then_some(*plan)));
        }
        let shapes = if is_timed { ProductShape::FOR_SPEED } else { &[ProductShape::Smallest][..] };
        let entries = Vec::from_iter(finalists.iter().flat_map(|&plan| shapes.iter().map(move |&shape| (plan, shape))));
        let part = budget.among(entries.len(), rayon::current_num_threads());
        let score = |(number, &entry): (usize, &(DivisionPlan, ProductShape))| {
            let budget = &part();
            if entries.len() == 1 {
                return Ok(((0.0, 0.0), entry));
            }
            let entry = if number > 0 && budget.is_overdue() { (entry.0, ProductShape::Sketch) } else { entry };
            let circuit = [build(request, &[entry], solver, budget)?];
            let finished = request.attempt(Structure::Circuits(&circuit), budget)?;
            // Among those that miss the clock, the quickest is the one to name in the refusal.
            Ok(((finished.map_or(f64::MAX, |it| request.score(&it)), circuit[0].period_ns(&request.device)), entry))
        };
        let scored = entries.par_iter().enumerate().with_max_len(1).map(score).collect::<Result<Vec<_>>>()?;
        let best = scored.into_iter().min_by(|a, b| a.0.0.total_cmp(&b.0.0).then(a.0.1.total_cmp(&b.0.1)));
        let (_, (plan, shape)) = best.ok_or_else(|| Error::failed("no circuit was built"))?;
        Ok((plan, if is_timed || shape == ProductShape::Sketch { shape } else { ProductShape::Restarted }))
    }
}

impl Generator for Reducer {
    fn survey(&self, request: &Request) -> Result<Survey> {
        if !request.spec.divides() {
            return self.otherwise()?.survey(request);
        }
        if request.constraints.max_depth.is_some() {
            return Err(Error::invalid("max-depth is for products, and not for a remainder or a quotient"));
        }
        self.method.iter().try_for_each(|method| method.check(request))?;
        let ticks = SECOND * u64::from(request.spec.inputs[0].bits()) / 32;
        Ok(Survey { needs: request.clone(), seconds: scalar::seconds(request, ticks), luts_per_bit: 10.0 })
    }

    fn generate(&self, request: &Request, budget: &Budget) -> Result<Draft> {
        if !request.spec.divides() {
            return self.otherwise()?.generate(request, budget);
        }
        let (spec, budget) = (&request.spec, &budget.reserving(0.1));
        let forms = Vec::from_iter(spec.forms.iter().step_by(spec.operations.len()));
        // Many constants share the default budget of a few.
        let solver =
            ProductSolver::new(&*self.products, request.effort * (2.0 / (forms.len() as f64).sqrt()).min(1.0), 1);
        let mut portions = budget.split(&vec![1.0; forms.len()]);
        let each = &request.with_dsps(request.dsps() / forms.len() as u32);
        let chosen = forms.iter().map(|form| self.choose(each, form, &solver, &portions.begin()));
        Ok(Draft::Circuits(vec![build(request, &chosen.collect::<Result<Vec<_>>>()?, &solver, budget)?]))
    }
}

/// With one entry for each sum.
fn build(
    request: &Request,
    entries: &[(DivisionPlan, ProductShape)],
    solver: &ProductSolver,
    budget: &Budget,
) -> Result<Circuit> {
    let mut products = BuiltProducts::default();
    let circuit = build_with(request, entries, solver, budget, &mut products)?;
    if request.dsps() == 0 {
        return Ok(circuit);
    }
    let shares = dsp::shares(&products.specs, request);
    build_with(request, entries, solver, budget, &mut BuiltProducts { specs: Vec::new(), shares })
}

fn build_with(
    request: &Request,
    entries: &[(DivisionPlan, ProductShape)],
    solver: &ProductSolver,
    budget: &Budget,
    products: &mut BuiltProducts,
) -> Result<Circuit> {
    let (spec, mut portions) = (&*request.spec, budget.split(&vec![1.0; entries.len()]));
    let (mut path, mut results) = (Datapath::new(spec), Vec::new());
    for &(plan, shape) in entries {
        path.outputs = results.len()..results.len() + spec.operations.len();
        let (form, budget) = (&spec.forms[results.len()], portions.begin());
        results.extend(plan.build(&mut Stepper { path: &mut path, request, solver, shape, budget, products }, form)?);
    }
    Ok(path.finish(spec, &results))
}
