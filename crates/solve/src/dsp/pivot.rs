//! Constants that lie near small multiples of one number, as many filters' do. Blocks multiply by that pivot alone.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use shiftadd_circuit::netlist::Circuit;
use shiftadd_circuit::{BoundedWord, Datapath};
use shiftadd_spec::{Form, InputFormat, Interval, JobKind, Result, Spec};

use super::covered::{input_word, searched};
use crate::digits::weight;
use crate::products::ProductOrder;

/// The pivots that are tried are the least constants, over small numbers.
const LEAST_CONSTANTS: usize = 16;
const DIVISORS: u32 = 4;

/// `constant` as a form in the input and in its product with the pivot.
fn around(constant: &BigInt, pivot: &BigInt) -> Form {
    let multiple = (constant + (pivot >> 1u8)).div_floor(pivot);
    let near = Form::of_row([constant - &multiple * pivot, multiple]);
    if digits(&near) < weight(constant) { near } else { Form::of(0, constant.clone()) }
}

fn digits(form: &Form) -> u64 {
    form.factors().iter().map(|(_, factor)| weight(factor)).sum()
}

/// One that saves clearly more digits than its own.
pub fn find(spec: &Spec) -> Option<BigInt> {
    let (_, constants) = spec.scalar().ok().filter(|_| spec.job == JobKind::Products && spec.output.is_exact())?;
    let mut least = Vec::from_iter(constants.iter().filter(|constant| !constant.is_zero()).map(BigInt::abs));
    least.sort();
    least.dedup();
    let fractions = least.iter().take(LEAST_CONSTANTS).flat_map(|it| (1..=DIVISORS).map(move |by| (it + by / 2) / by));
    let saved = |pivot: &BigInt| constants.iter().map(|it| weight(it) - digits(&around(it, pivot))).sum::<u64>();
    let pivots = fractions.filter(|pivot| !pivot.is_zero()).map(|pivot| (saved(&pivot), pivot));
    let (saved, pivot) = pivots.reduce(|best, other| if other.0 > best.0 { other } else { best })?;
    (2 * saved > 3 * weight(&pivot)).then_some(pivot)
}

/// `product` multiplies the input by the pivot.
pub fn circuit(spec: &Spec, pivot: &BigInt, product: &Circuit, order: &ProductOrder) -> Result<Circuit> {
    let (mut path, x) = (Datapath::new(spec), input_word(spec, 0));
    let bits = path.include(product, std::slice::from_ref(&x.bits), |_| "the pivot's product".into()).remove(0);
    let range = x.range.times(pivot);
    let signed = spec.inputs[0].is_signed();
    let inputs = [x, BoundedWord::new(&bits, signed, range, "the pivot's product")];
    let offset = spec.output.plain_offset();
    let forms = spec.forms.iter().map(|form| around(form.factor(0), pivot).with_bias(form.bias() + &offset));
    let formats = inputs.iter().map(|word| InputFormat::holding(&word.range)).collect();
    let sums = searched(&mut path, Spec::new(JobKind::Matrix, formats, forms.collect()), &inputs, order)?;
    let results = Vec::from_iter(sums.iter().map(|sum| sum.high(spec.output.low())));
    let offsets = vec![Interval::point(offset); results.len()];
    Ok(Circuit { offsets, ..path.finish(spec, &results) })
}
