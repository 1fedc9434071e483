//! For each way to be wrong, a signal that is 1 where the design is.

use super::claim::Claim;
use super::gates;
use super::logic::{Logic, Node, Signal, Sum, Term};

/// Copies the gates behind `roots`, with 0 for the free bits that are `cleared`.
pub fn with_zeros(logic: &mut Logic, roots: &[Signal], cleared: impl Fn(u32) -> bool) -> Vec<Signal> {
    let mut images = vec![Signal::ZERO; logic.nodes.len()];
    for number in logic.cone(roots.iter().copied()) {
        images[number] = match logic.nodes[number] {
            Node::Free(free) if cleared(free) => Signal::ZERO,
            Node::And(a, b) => logic.and(a.among(&images), b.among(&images)),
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
            Node::Free(free) if is_unknown(free) => (known[number], unknown[number]) = (Signal::ZERO, Signal::ONE),
            Node::And(a, b) => {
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

/// The right value of each output bit, for outputs of these widths.
pub fn products(logic: &mut Logic, claim: &Claim, widths: impl Iterator<Item = usize>) -> Result<Vec<Signal>, String> {
    let above = logic.inputs.last().copied().filter(|_| claim.format.is_signed()).unwrap_or(Signal::ZERO);
    let mut products = Vec::new();
    for (output, width) in claim.outputs.iter().zip(widths) {
        let mut bits = logic.inputs.clone();
        bits.resize(width, above);
        products
            .extend(gates::add(logic, &Sum { terms: vec![Term { factor: output.constant.clone(), bits }], width })?);
    }
    Ok(products)
}
