//! For each way to be wrong, a signal that is 1 where the design is.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;
use shiftadd_spec::{Form, Interval, Operation, Rounding};

use super::claim::{Claim, ClaimedOutput};
use super::division::{self, Division};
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

/// Where no input is above the promised maximum.
pub fn is_promised(logic: &mut Logic, claim: &Claim) -> Result<Signal, String> {
    let (inputs, mut promised) = (logic.inputs.clone(), Signal::ONE);
    for (max, (bits, input)) in claim.input_max.iter().cycle().zip(claim.split(&inputs).into_iter().zip(&claim.inputs))
    {
        let is_above =
            results::is_less(logic, &constant(max), &results::extended(bits, input.is_signed(), bits.len() + 1))?;
        promised = logic.and(promised, !is_above);
    }
    Ok(promised)
}

/// Of a natural number, with a 0 on top.
fn constant(value: &BigInt) -> Vec<Signal> {
    (0..=value.bits()).map(|place| Signal::constant(value.bit(place))).collect()
}

/// A form, less any `word`, over a divisor. The quotient is two's complement, and rounded down.
fn divided(
    logic: &mut Logic,
    claim: &Claim,
    form: &Form,
    word: &[Signal],
    divisor: &BigInt,
) -> Result<Division, String> {
    let range = form.range(&claim.inputs) + Interval::new(1 - (BigInt::one() << word.len()), 0);
    let below = range.least.div_floor(divisor).min(BigInt::ZERO);
    let width = (range.greatest - &below * divisor).bits() as usize + 1;
    let mut terms = terms(logic, claim, &form.with_bias(form.bias() - &below * divisor), width);
    terms.push(WordTerm { factor: (-1).into(), bits: word[..word.len().min(width)].into() });
    let natural = gates::add(logic, &WordSum { terms, width })?;
    let Division { quotient, remainder } = division::by_constant(&natural, divisor, |sum| gates::add(logic, &sum))?;
    let width = width.max(below.bits() as usize) + 1;
    let terms =
        vec![WordTerm { factor: 1.into(), bits: quotient }, WordTerm { factor: below, bits: vec![Signal::ONE] }];
    Ok(Division { quotient: gates::add(logic, &WordSum { terms, width })?, remainder })
}

fn wrong_remainder(
    logic: &mut Logic,
    claim: &Claim,
    form: &Form,
    (modulus, multiples): (&BigInt, u32),
    bits: &[Signal],
) -> Result<Signal, String> {
    let rest = divided(logic, claim, &form.map(|factor| factor.mod_floor(modulus)), bits, modulus)?.remainder;
    let is_within =
        results::is_less(logic, &results::extended(bits, false, bits.len() + 1), &constant(&(modulus * multiples)))?;
    Ok(logic.any(rest.into_iter().chain([!is_within])))
}

/// Like `wrong_bits`, for a quotient, or where ties are broken or the result is clamped.
fn wrong_results(
    logic: &mut Logic,
    claim: &Claim,
    output: &ClaimedOutput,
    bits: &[Signal],
) -> Result<Vec<Signal>, String> {
    let (form, port, kept) = (&output.form, claim.port(output), claim.kept);
    let unit = if let Operation::Quotient(divisor) = &output.operation {
        divisor << kept.low()
    } else {
        BigInt::one() << kept.low()
    };
    let offsets = kept.offsets_for(unit.clone());
    let width = (form.range(&claim.inputs) + offsets.clone()).width().max(kept.low()) as usize + 2;
    let mut result = |offset: &BigInt| {
        let sum = if output.operation.divides() {
            let Division { mut quotient, remainder } =
                divided(logic, claim, &form.with_bias(form.bias() + offset), &[], &unit)?;
            if kept.rounding() == Rounding::Even && unit.is_even() {
                let is_no_tie = logic.any(remainder);
                quotient[0] = logic.and(quotient[0], is_no_tie);
            }
            quotient
        } else {
            total(logic, claim, form, offset.clone(), width)?.split_off(kept.before_gates().0.low() as usize)
        };
        results::finished(logic, claim.gates(), &sum, port, bits.len())
    };
    let least = result(&offsets.least)?;
    if offsets.least == offsets.greatest {
        return Ok(differences(logic, bits, &least));
    }
    let greatest = result(&offsets.greatest)?;
    let wrong = if kept.clamps() {
        let [least, own, greatest] =
            [&least, bits, &greatest].map(|word| results::extended(word, port.signed, bits.len() + 1));
        let outside = [results::is_less(logic, &own, &least)?, results::is_less(logic, &greatest, &own)?];
        logic.any(outside)
    } else if (offsets.length() / &unit + 1u8).bits() > bits.len() as u64 {
        // Every pattern is then a right result that has wrapped.
        Signal::ZERO
    } else {
        let mut above_least = |word: &[Signal]| {
            let terms =
                [(1, word), (-1, &least)].map(|(factor, bits)| WordTerm { factor: factor.into(), bits: bits.into() });
            gates::add(logic, &WordSum { terms: terms.into(), width: bits.len() })
                .map(|it| results::extended(&it, false, bits.len() + 1))
        };
        let [leeway, excess] = [above_least(&greatest)?, above_least(bits)?];
        results::is_less(logic, &leeway, &excess)?
    };
    Ok(results::extended(&[wrong], false, bits.len()))
}

/// For each bit of an output, where it is wrong. Where several results are right, the lowest speaks for all.
pub fn wrong_bits(
    logic: &mut Logic,
    claim: &Claim,
    output: &ClaimedOutput,
    bits: &[Signal],
) -> Result<Vec<Signal>, String> {
    let (form, low, [least, most]) = (&output.form, claim.kept.low() as usize, claim.kept.offsets().ends());
    if let Operation::Remainder { modulus, multiples } = &output.operation {
        return Ok(results::extended(
            &[wrong_remainder(logic, claim, form, (modulus, *multiples), bits)?],
            false,
            bits.len(),
        ));
    }
    if claim.kept.has_gates() || output.operation.divides() {
        return wrong_results(logic, claim, output, bits);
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
