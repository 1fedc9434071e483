//! The gates between an output's sum and its port, which send a tie to the even side, and clamp.
//!
//! If the port is the right function of some word, whatever that holds, it remains to prove the word.

use num_bigint::BigInt;
use shiftadd_spec::{Cancel, OutputFormat, PortShape};

use super::claim::Claim;
use super::gates;
use super::logic::{Logic, LogicNode, Signal, WordSum, WordTerm};
use super::sat;
use super::unroll::Unrolled;

/// Where no wire is named as the sum, so many of the sums that the gates read are tried.
const MOST_GUESSES: usize = 4;

pub fn extended(word: &[Signal], signed: bool, width: usize) -> Vec<Signal> {
    let above = word.last().copied().filter(|_| signed).unwrap_or(Signal::ZERO);
    word.iter().copied().chain(std::iter::repeat(above)).take(width).collect()
}

/// Of two's complement words.
pub fn is_less(logic: &mut Logic, a: &[Signal], b: &[Signal]) -> Result<Signal, String> {
    let width = a.len().max(b.len()) + 1;
    let terms =
        [(1, a), (-1, b)].map(|(factor, word)| WordTerm { factor: factor.into(), bits: extended(word, true, width) });
    Ok(gates::add(logic, &WordSum { terms: terms.into(), width })?[width - 1])
}

/// So many bits of the result, by the definition. `sum` is what the adders must give, in two's complement.
pub fn finished(
    logic: &mut Logic,
    kept: OutputFormat,
    sum: &[Signal],
    port: PortShape,
    bits: usize,
) -> Result<Vec<Signal>, String> {
    let (low, width) = (if kept.breaks_ties() { kept.low() as usize } else { 0 }, bits.max(port.width as usize) + 1);
    let mut tail = extended(sum, true, sum.len().max(low + width));
    let mut word = tail.split_off(low);
    if kept.breaks_ties() {
        let is_no_tie = logic.any(tail);
        word[0] = logic.and(word[0], is_no_tie);
    }
    let mut result = word[..bits].to_vec();
    if kept.clamps() {
        let constant =
            |value: BigInt| Vec::from_iter((0..width as u64).map(|place| Signal::constant(value.bit(place))));
        let [least, greatest] = port.range().ends().map(constant);
        for (is_past, limit) in
            [(is_less(logic, &word, &least)?, &least), (is_less(logic, &greatest, &word)?, &greatest)]
        {
            result.iter_mut().zip(limit).for_each(|(bit, &limit)| *bit = logic.choose(is_past, limit, *bit));
        }
    }
    Ok(result)
}

/// The design with each output's sum in its place, if the gates behind all of those are right.
pub fn sums(design: &Unrolled, claim: &Claim, cancel: &Cancel) -> Option<Unrolled> {
    let (mut logic, before, mut outputs) = (design.logic.clone(), claim.before_gates(), Vec::new());
    for (number, bits) in design.outputs.iter().enumerate() {
        let (port, needed) = (claim.port(&claim.outputs[number]), before.port(&before.outputs[number]));
        let named = design.sums.get(number).cloned().flatten();
        let words = named.map_or_else(|| guesses(&design.logic, bits, before.kept.low() as usize), |word| vec![word]);
        let mut readings = words.iter().flat_map(|word| {
            // A word with bits to spare may be read either way, and one that wraps has no sign.
            let signs = [needed.signed, true].into_iter().take(1 + usize::from(word.len() as u64 > needed.width));
            signs.map(|signed| (extended(word, signed, word.len().max(needed.width as usize)), signed))
        });
        let is_right = |(word, signed): &(Vec<Signal>, bool)| {
            let right = finished(&mut logic, claim.gates(), &extended(word, *signed, word.len() + 1), port, bits.len());
            right.is_ok_and(|right| sat::are_equal(&mut logic, bits, &right, cancel))
        };
        let (mut word, _) = readings.find(is_right)?;
        word.truncate(if before.kept.end().is_some() { needed.width as usize } else { usize::MAX });
        outputs.push(word);
    }
    Some(Unrolled { logic: design.logic.clone(), outputs, steps: design.steps.clone(), ..Unrolled::default() })
}

/// The last sums that gates lead to from these bits, without their `low` bits.
fn guesses(logic: &Logic, bits: &[Signal], low: usize) -> Vec<Vec<Signal>> {
    let word = |node: usize| match logic.nodes[node] {
        LogicNode::SumBit { sum, index } => Some((node - index as usize, logic.sums[sum as usize].width)),
        _ => None,
    };
    let mut words = Vec::from_iter(logic.cone(bits.iter().copied()).into_iter().rev().filter_map(word));
    words.dedup();
    words
        .into_iter()
        .take(MOST_GUESSES)
        .map(|(first, width)| (first + low..first + width).map(Signal::of).collect())
        .collect()
}
