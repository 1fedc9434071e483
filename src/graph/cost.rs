//! Exact wire widths, and which bits of a node need a one-bit adder.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use serde::{Deserialize, Serialize};

use super::Term;
use crate::error::{Error, Result};

/// The width and signedness of the number that the constants multiply.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct InputFormat {
    width: u32,
    signed: bool,
}

impl InputFormat {
    const MAX_WIDTH: u32 = 4096;

    /// An unsigned input of 1 to 4,096 bits.
    pub fn unsigned(width: u32) -> Result<Self> {
        Self::new(width, false)
    }

    /// A two's complement input of 1 to 4,096 bits.
    pub fn signed(width: u32) -> Result<Self> {
        Self::new(width, true)
    }

    pub(crate) fn new(width: u32, signed: bool) -> Result<Self> {
        if (1..=Self::MAX_WIDTH).contains(&width) {
            return Ok(Self { width, signed });
        }
        Err(Error::invalid(format!("the input width must be 1 to {} bits, not {width}", Self::MAX_WIDTH)))
    }

    pub(crate) fn bits(self) -> u32 {
        self.width
    }

    pub(crate) fn is_signed(self) -> bool {
        self.signed
    }

    /// The least and the greatest product of `factor` and an input.
    fn range(self, factor: &BigInt) -> (BigInt, BigInt) {
        let scaled = factor << (self.width - u32::from(self.signed));
        let at_largest = &scaled - factor;
        let at_smallest = if self.signed { -scaled } else { BigInt::zero() };
        if factor.is_negative() { (at_largest, at_smallest) } else { (at_smallest, at_largest) }
    }

    /// Whether some product with `factor` is below zero.
    pub(crate) fn can_be_negative(self, factor: &BigInt) -> bool {
        self.range(factor).0.is_negative()
    }

    /// The bits that hold every product with `factor`.
    pub(crate) fn product_width(self, factor: &BigInt) -> u64 {
        let (low, high) = self.range(factor);
        if low.is_negative() { (low + 1u8).bits().max(high.bits()) + 1 } else { high.bits() }
    }
}

/// A term together with the value of its node.
#[derive(Clone, Copy)]
pub(crate) struct Operand<'a> {
    pub term: Term,
    pub value: &'a BigInt,
}

/// How the bits of a node's sum come about. Costs and Verilog both follow from it.
pub(crate) struct Layout {
    /// The less-shifted term.
    pub low: Term,
    pub high: Option<Term>,
    /// Bits of the sum, before any right shift.
    pub width: u64,
    /// The low bits that are copied from the low term.
    pub wired: u64,
    /// Whether the terms don't overlap, so that the bits above are copied too.
    pub concatenation: bool,
}

impl Layout {
    pub fn new(first: Operand, second: Option<Operand>, input: InputFormat) -> Self {
        let order = |operand: &Operand| (operand.term.shift, !operand.term.negative);
        let (low, high) = match second {
            Some(second) if order(&second) < order(&first) => (second, Some(first)),
            _ => (first, second),
        };
        let sum: BigInt = high.iter().chain([&low]).map(|operand| operand.term.apply(operand.value)).sum();
        let width = input.product_width(&sum);
        let positive = |operand: &Operand| !operand.term.negative && operand.value.is_positive();
        let concatenation = high.is_some_and(|high| {
            let gap = u64::from(high.term.shift - low.term.shift);
            !input.signed && positive(&low) && positive(&high) && gap >= input.product_width(low.value)
        });
        let wired = match high {
            Some(high) if !low.term.negative => high.term.shift,
            _ => low.term.shift,
        };
        let wired = u64::from(wired).min(width);
        Self { low: low.term, high: high.map(|high| high.term), width, wired, concatenation }
    }

    pub fn bit_adds(&self) -> u64 {
        if self.concatenation { 0 } else { self.width - self.wired }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn widths_are_the_least_that_hold_every_product() {
        for (bits, signed) in (1..=5).flat_map(|bits| [(bits, false), (bits, true)]) {
            let input = InputFormat::new(bits, signed).unwrap();
            let first = if signed { -(1 << (bits - 1)) } else { 0 };
            for factor in -40i64..=40 {
                let products: Vec<i64> = (first..first + (1 << bits)).map(|x| x * factor).collect();
                let negative = products.iter().any(|&p| p < 0);
                let holds = |width: u64| match negative {
                    true => width > 0 && products.iter().all(|p| matches!(p >> (width - 1), 0 | -1)),
                    false => products.iter().all(|p| p >> width == 0),
                };
                assert_eq!(Some(input.product_width(&factor.into())), (0..20).find(|&w| holds(w)));
                assert_eq!(input.can_be_negative(&factor.into()), negative);
            }
        }
    }
}
