//! Sums from a method that knows one input: a matrix column by column, and a filter in the transposed form.

use std::collections::BTreeSet;
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::Signed;
use shiftadd_circuit::graph::{Assembly, Graph, Term};
use shiftadd_circuit::{Budget, Request};
use shiftadd_spec::{Form, InputFormat, Result, Spec};

use super::blocks;

/// Gives a graph for a request of whole products.
pub type ScalarSolver<'a> = &'a (dyn Fn(&Request, &Budget) -> Result<Graph> + Sync);

pub fn products_request(request: &Request, constants: &[BigInt], input: InputFormat) -> Request {
    Request { spec: Arc::new(Spec::products(constants, input)), ..request.clone() }
}

/// The term for each factor of a form. Signs are left to the sums, where they cost nothing.
fn products(
    assembly: &mut Assembly,
    (input, factors): (usize, &Form),
    request: &Request,
    budget: &Budget,
    solve: ScalarSolver,
) -> Result<Vec<(usize, Term)>> {
    let distinct: BTreeSet<_> = factors.factors().iter().map(|(_, factor)| factor.abs()).collect();
    let magnitudes = Vec::from_iter(distinct);
    if magnitudes.is_empty() {
        return Ok(Vec::new());
    }
    let graph = solve(&products_request(request, &magnitudes, request.spec.inputs[input]), budget)?;
    let made = assembly.include(&graph, &[Term::of(input)]);
    let term = |(place, factor): &(usize, BigInt)| {
        Some((*place, made[magnitudes.binary_search(&factor.abs()).ok()?]?.negated_if(factor.is_negative())))
    };
    Ok(factors.factors().iter().filter_map(term).collect())
}

/// By pairs of neighbours. The total is positive if any term is.
pub fn balanced_sum(assembly: &mut Assembly, terms: &[Term]) -> Option<Term> {
    let mut level = Vec::from_iter(terms.iter().copied().map(Some));
    while level.len() > 1 {
        level = level.chunks(2).map(|pair| assembly.add(pair, false)).collect();
    }
    level.pop()?
}

pub fn by_columns(request: &Request, forms: &[Form], budget: &Budget, solve: ScalarSolver) -> Result<Graph> {
    let (inputs, mut rows) = (request.spec.inputs.len(), vec![Vec::new(); forms.len()]);
    let (mut assembly, mut portions) = (Assembly::of_inputs(inputs), budget.split(&vec![1.0; inputs]));
    // The columns share the default budget of one instance, though small ones get what they need.
    let request = Request { effort: request.effort * (4.0 / inputs as f64).min(1.0), ..request.clone() };
    for column in blocks::columns(forms, inputs).iter().enumerate() {
        let terms = products(&mut assembly, column, &request, &portions.begin(), solve)?;
        terms.into_iter().for_each(|(row, term)| rows[row].push(term));
    }
    let outputs = Vec::from_iter(rows.iter().map(|terms| balanced_sum(&mut assembly, terms)));
    assembly.finish_with(&outputs)
}

/// Every tap multiplies the newest sample, and the running sums wait.
pub fn transposed_filter(request: &Request, taps: &Form, budget: &Budget, solve: ScalarSolver) -> Result<Graph> {
    let (mut assembly, mut sum) = (Assembly::of_inputs(request.spec.inputs.len()), None);
    let mut terms = products(&mut assembly, (0, taps), request, budget, solve)?;
    for age in (0..request.spec.inputs.len()).rev() {
        let (earlier, own) = (sum.map(|sum| assembly.delay(sum)), terms.pop_if(|(place, _)| *place == age));
        sum = assembly.add(&[earlier, own.map(|(_, term)| term)], false);
    }
    assembly.finish_with(&[sum])
}
