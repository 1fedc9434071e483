//! For each way to be wrong, a signal that is 1 where the design is.

use num_bigint::BigInt;
use num_traits::One;
use shiftadd_spec::Form;

use super::claim::Claim;
use super::logic::{Logic, LogicNode, Signal, WordSum, WordTerm};
use super::{gates, results};

/// Copies the gates behind `roots`, with 0 for the free bits that are `cleared`.
pub fn with_zeros(logic: &mut Logic, roots: &[Signal], cleared: impl Fn(u32) -> bool) -> Vec<Signal> {
    let mut images = vec![Signal::ZERO; logic.nodes.len()];
    for number in logic.cone(roots.iter().copied()) {
        images[number] = match logic.nodes[number] {
            LogicNode::Free(free) if cleared(free) => Signal::ZERO,
            LogicNode::And(a, b) => logic.and(a.among(&images), b.among(&images)),
            _ => Signal::of(number),
        };
    }
    roots.iter().map(|root| root.among(&images)).collect()
}

/// For each root, where it is unknown by Verilog's rules if the free bits that `is_unknown` names are.
/// Synthesis may choose each use of an unknown bit anew, so two of them don't cancel.
pub fn unknown(logic: &mut Logic, roots: &[Signal], is_unknown: impl Fn(u32) -> bool) -> Vec<Signal> {
    let mut known: Vec<_> = (0..logic.nodes.len()).map(Signal::of).collect();
    let mut unknown = vec![Signal::ZERO; logic.nodes.len()];
    for number in logic.cone(roots.iter().copied()) {
        match logic.nodes[number] {
            LogicNode::Free(free) if is_unknown(free) => (known[number], unknown[number]) = (Signal::ZERO, Signal::ONE),
            LogicNode::And(a, b) => {
                let [a, b] = [a, b].map(|input| (input.among(&known), unknown[input.node()]));
                known[number] = logic.and(a.0, b.0);
                let either = logic.or(a.1, b.1);
                if either != Signal::ZERO {
                    let [a, b] = [a, b].map(|(value, unknown)| logic.or(value, unknown));
                    let neither_is_zero = logic.and(a, b);
                    unknown[number] = logic.and(either, neither_is_zero);
                }
            }
            _ => {}
        }
    }
    roots.iter().map(|root| unknown[root.node()]).collect()
}

pub fn differences(logic: &mut Logic, first: &[Signal], second: &[Signal]) -> Vec<Signal> {
    first.iter().zip(second).map(|(&a, &b)| logic.xor(a, b)).collect()
}

/// Those of a form, with its bias, in a sum of this width.
fn terms(logic: &Logic, claim: &Claim, form: &Form, width: usize) -> Vec<WordTerm> {
    let inputs = claim.split(&logic.inputs);
    let product = |(input, factor): &(usize, BigInt)| WordTerm {
        factor: factor.clone(),
        bits: results::extended(inputs[*input], claim.inputs[*input].is_signed(), width),
    };
    form.factors()
        .iter()
        .map(product)
        .chain([WordTerm { factor: form.bias().clone(), bits: vec![Signal::ONE] }])
        .collect()
}

fn total(logic: &mut Logic, claim: &Claim, form: &Form, offset: BigInt, width: usize) -> Result<Vec<Signal>, String> {
    let terms = terms(logic, claim, &form.with_bias(form.bias() + offset), width);
    gates::add(logic, &WordSum { terms, width })
}

/// Like `wrong_bits`, where ties are broken or the result is clamped.
fn wrong_results(logic: &mut Logic, claim: &Claim, form: &Form, bits: &[Signal]) -> Result<Vec<Signal>, String> {
    let (port, offsets) = (claim.port(form), claim.kept.offsets());
    let dropped = claim.kept.before_gates().0.low() as usize;
    let width = (form.range(&claim.inputs) + offsets.clone()).width().max(claim.kept.low()) as usize + 2;
    let mut result = |offset: BigInt| {
        let sum = total(logic, claim, form, offset, width)?;
        results::finished(logic, claim.kept, &sum[dropped..], port, bits.len())
    };
    let [least, greatest] = [result(offsets.least)?, result(offsets.greatest)?];
    if claim.kept.is_exact() {
        return Ok(differences(logic, bits, &least));
    }
    let [least, own, greatest] =
        [&least, bits, &greatest].map(|word| results::extended(word, port.signed, bits.len() + 1));
    let outside = [results::is_less(logic, &own, &least)?, results::is_less(logic, &greatest, &own)?];
    Ok(results::extended(&[logic.any(outside)], false, bits.len()))
}

/// For each bit of an output, where it is wrong. Where several results are right, the lowest speaks for all.
pub fn wrong_bits(logic: &mut Logic, claim: &Claim, form: &Form, bits: &[Signal]) -> Result<Vec<Signal>, String> {
    let (low, [least, most]) = (claim.kept.low() as usize, claim.kept.offsets().ends());
    if claim.kept.has_gates() {
        return wrong_results(logic, claim, form, bits);
    }
    let width = low + bits.len();
    if least == most {
        let product = total(logic, claim, form, least, width)?;
        return Ok(differences(logic, bits, &product[low..]));
    }
    let products = terms(logic, claim, &-form.clone(), width);
    let number = |factor: BigInt| WordTerm { factor, bits: vec![Signal::ONE] };
    // The result is right where this, modulo the width, is below the number of right errors.
    let unit = BigInt::one() << low;
    let result = WordTerm { factor: unit.clone(), bits: bits.to_vec() };
    let terms = [result].into_iter().chain(products).chain([number(&unit - 1u8 - &least)]).collect();
    let excess = gates::add(logic, &WordSum { terms, width })?;
    let count = most - least + unit;
    let width = width.max(count.bits() as usize) + 1;
    let rest = gates::add(
        logic,
        &WordSum { terms: vec![WordTerm { factor: 1.into(), bits: excess }, number(-count)], width },
    )?;
    Ok((0..bits.len()).map(|place| if place == 0 { !rest[width - 1] } else { Signal::ZERO }).collect())
}
