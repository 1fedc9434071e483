//! Sums as gates, for what simulates and what solves.

use std::collections::VecDeque;

use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::logic::{Logic, LogicNode, Signal, WordSum, WordTerm};

/// Simulating more would take gigabytes.
const MOST_GATES: usize = 12_000_000;
const GATES_PER_ADDER: usize = 7;

/// The same logic without sums, and what stands for each old node.
pub fn lowered(logic: &Logic) -> Result<(Logic, Vec<Signal>), String> {
    let mut gates = Logic::new(logic.inputs.len() as u32);
    let mut images = Vec::with_capacity(logic.nodes.len());
    for node in &logic.nodes {
        match *node {
            LogicNode::Zero => images.push(Signal::ZERO),
            LogicNode::Input(bit) => images.push(gates.inputs[bit as usize]),
            LogicNode::Free(number) => images.push(gates.free(number)),
            LogicNode::And(a, b) => images.push(gates.and(a.among(&images), b.among(&images))),
            LogicNode::SumBit { sum, index: 0 } => {
                let sum = logic.sums[sum as usize].mapped(|bit| bit.among(&images));
                images.extend(add(&mut gates, &sum)?);
            }
            LogicNode::SumBit { .. } => {}
        }
    }
    Ok((gates, images))
}

/// The sum's bits, from full adders on each column in turn.
pub fn add(gates: &mut Logic, sum: &WordSum) -> Result<Vec<Signal>, String> {
    let mut columns = columns(sum, MOST_GATES.saturating_sub(gates.nodes.len()) / GATES_PER_ADDER)?;
    let (mut bits, mut carries) = (Vec::new(), Vec::new());
    for column in &mut columns {
        column.extend(carries.drain(..));
        while column.len() > 1 {
            let [a, b, c] = [(); 3].map(|()| column.pop_front().unwrap_or(Signal::ZERO));
            let half = gates.xor(a, b);
            column.push_front(gates.xor(half, c));
            let (made, passed) = (gates.and(a, b), gates.and(half, c));
            carries.extend(Some(gates.or(made, passed)).filter(|&carry| carry != Signal::ZERO));
        }
        bits.push(column.pop_front().unwrap_or(Signal::ZERO));
    }
    Ok(bits)
}

/// The bits of each weight, of which there may be `most`. A subtracted bit is its inverse less 1.
fn columns(sum: &WordSum, mut most: usize) -> Result<Vec<VecDeque<Signal>>, String> {
    let (mut columns, mut constant) = (vec![VecDeque::new(); sum.width], BigInt::zero());
    for term in &sum.terms {
        let (varying, fixed) = weighted_bits(term, sum.width);
        constant += fixed * &term.factor;
        // The non-adjacent form: a digit is where three times the factor differs from the factor.
        let triple = &term.factor * 3u8;
        let differing = &triple ^ &term.factor;
        for shift in (0..sum.width).filter(|&shift| differing.bit(shift as u64 + 1)) {
            most = most.checked_sub(varying.len()).ok_or("the design is too large to simulate")?;
            let mut subtracted = BigInt::zero();
            for &(place, bit, negative) in varying.iter().filter(|(place, ..)| place + shift < sum.width) {
                let negative = negative == triple.bit(shift as u64 + 1);
                columns[place + shift].push_back(bit.inverted_if(negative));
                subtracted.set_bit(place as u64, negative);
            }
            constant -= subtracted << shift;
        }
    }
    let ones = columns.iter_mut().enumerate().filter(|(place, _)| constant.bit(*place as u64));
    ones.for_each(|(_, column)| column.push_back(Signal::ONE));
    Ok(columns)
}

/// Each bit that varies with its place and whether it counts negative, and the value of the others.
/// A sign that is extended to the sum's top is one negative bit.
fn weighted_bits(term: &WordTerm, width: usize) -> (Vec<(usize, Signal, bool)>, BigInt) {
    let top = term.bits.last().filter(|top| term.bits.len() >= width && !top.is_constant());
    let extended = term.bits.iter().rev().take_while(|&bit| Some(bit) == top).count();
    let sign = (extended > 1).then(|| term.bits.len() - extended);
    let (mut varying, mut fixed) = (Vec::new(), BigInt::zero());
    for (place, &bit) in term.bits.iter().enumerate().take(sign.map_or(usize::MAX, |sign| sign + 1)) {
        match bit {
            Signal::ZERO => {}
            Signal::ONE => fixed += BigInt::one() << place,
            _ => varying.push((place, bit, Some(place) == sign)),
        }
    }
    (varying, fixed)
}
