//! Verilog's `/` and `%`: as sums where the divisor is a constant, and else as gates. Yosys takes seconds to lower each.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::gates;
use super::logic::{Logic, Signal, WordSum, WordTerm};

pub struct Division {
    /// It is rounded toward zero.
    pub quotient: Vec<Signal>,
    /// It has the dividend's sign.
    pub remainder: Vec<Signal>,
}

/// Both words and both results have one width. A divisor of 0 gives no meaningful result.
pub fn divide(logic: &mut Logic, dividend: &[Signal], divisor: &[Signal], signed: bool) -> Result<Division, String> {
    let signs = [dividend, divisor].map(|word| word.last().copied().filter(|_| signed).unwrap_or(Signal::ZERO));
    let dividend = negated_if(logic, signs[0], dividend)?;
    let mut divisor = negated_if(logic, signs[1], divisor)?;
    divisor.truncate(divisor.iter().rposition(|&bit| bit != Signal::ZERO).map_or(0, |top| top + 1));

    let (mut quotient, mut remainder) = (Vec::new(), Vec::new());
    for &bit in dividend.iter().rev() {
        remainder.insert(0, bit);
        let terms = vec![term(1, &remainder), term(-1, &divisor)];
        let less = gates::add(logic, &WordSum { terms, width: divisor.len() + 2 })?;
        let is_short = less[divisor.len() + 1];
        remainder.truncate(divisor.len());
        remainder = remainder.iter().zip(less).map(|(&kept, less)| logic.choose(is_short, kept, less)).collect();
        quotient.push(!is_short);
    }
    quotient.reverse();
    remainder.resize(dividend.len(), Signal::ZERO);
    let signs_differ = logic.xor(signs[0], signs[1]);
    Ok(Division {
        quotient: negated_if(logic, signs_differ, &quotient)?,
        remainder: negated_if(logic, signs[0], &remainder)?,
    })
}

/// Unless it is 0.
pub fn constant(word: &[Signal]) -> Option<BigInt> {
    let digit = |value: BigInt, &bit: &Signal| bit.is_constant().then(|| value * 2u8 + u8::from(bit == Signal::ONE));
    word.iter().rev().try_fold(BigInt::ZERO, digit).filter(|value| !value.is_zero())
}

/// Of an unsigned word. With as many bits as the dividend and the divisor together, a reciprocal that is rounded up is
/// too large by less than one step of the dividend. So its product has the quotient. `add` gives a sum's bits.
pub fn by_constant(
    dividend: &[Signal],
    divisor: &BigInt,
    mut add: impl FnMut(WordSum) -> Result<Vec<Signal>, String>,
) -> Result<Division, String> {
    let (width, scale) = (dividend.len(), dividend.len() + divisor.bits() as usize);
    let reciprocal = WordTerm { factor: (BigInt::one() << scale).div_ceil(divisor), bits: dividend.into() };
    let quotient = add(WordSum { terms: vec![reciprocal], width: scale + width })?.split_off(scale);
    let terms = vec![term(1, dividend), WordTerm { factor: -divisor, bits: quotient.clone() }];
    let mut remainder = add(WordSum { terms, width: width.min(divisor.bits() as usize + 1) })?;
    remainder.resize(width, Signal::ZERO);
    Ok(Division { quotient, remainder })
}

fn term(factor: i32, bits: &[Signal]) -> WordTerm {
    WordTerm { factor: factor.into(), bits: bits.into() }
}

fn negated_if(logic: &mut Logic, condition: Signal, word: &[Signal]) -> Result<Vec<Signal>, String> {
    let inverted = Vec::from_iter(word.iter().map(|&bit| logic.xor(bit, condition)));
    gates::add(logic, &WordSum { terms: vec![term(1, &inverted), term(1, &[condition])], width: word.len() })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulate::Simulator;

    #[test]
    fn a_reciprocal_divides_every_byte() {
        for divisor in 1..300 {
            let mut logic = Logic::new(8);
            let byte = logic.inputs.clone();
            let Division { quotient, remainder } =
                by_constant(&byte, &divisor.into(), |sum| gates::add(&mut logic, &sum)).unwrap();
            let mut simulator = Simulator::new(&logic, quotient.iter().chain(&remainder).copied());
            simulator.count_from(0);
            for lane in 0..256 {
                let found = [&quotient, &remainder].map(|word| simulator.value(word, lane));
                assert_eq!(found, [lane / divisor, lane % divisor].map(BigInt::from), "{lane} by {divisor}");
            }
        }
    }

    #[test]
    fn it_agrees_with_the_machines_division() {
        for signed in [false, true] {
            let mut logic = Logic::new(8);
            let inputs = logic.inputs.clone();
            let Division { quotient, remainder } = divide(&mut logic, &inputs[..4], &inputs[4..], signed).unwrap();
            let mut simulator = Simulator::new(&logic, quotient.iter().chain(&remainder).copied());
            simulator.count_from(0);
            let value = |pattern: usize| pattern as i32 - if signed && pattern >= 8 { 16 } else { 0 };
            for lane in 16..256 {
                let (a, b) = (value(lane % 16), value(lane / 16));
                let found = [&quotient, &remainder].map(|word| simulator.value(word, lane));
                assert_eq!(found, [a / b, a % b].map(|right| BigInt::from(right & 15)), "{a} by {b}");
            }
        }
    }
}
