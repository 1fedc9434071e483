//! Which bits of a node need a one-bit adder. Every cost, and the circuit itself, follows from it.

use num_bigint::BigInt;
use num_traits::Signed;

use crate::graph::{Graph, InputFormat, Node, Term};

/// A term together with the value of its node.
#[derive(Clone, Copy)]
pub(crate) struct Addend<'a> {
    pub term: Term,
    pub value: &'a BigInt,
}

/// How far above one positive term's factor another must lie for their sum to be only wires.
/// `None` for a signed input, where the lower product may borrow from the upper.
pub(crate) fn concatenation_gap(input: InputFormat) -> Option<u32> {
    (!input.is_signed()).then_some(input.bits())
}

pub(crate) struct Span {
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

impl Span {
    pub fn new(first: Addend, second: Option<Addend>, input: InputFormat) -> Self {
        let order = |operand: &Addend| (operand.term.shift, !operand.term.negative);
        let (low, high) = match second {
            Some(second) if order(&second) < order(&first) => (second, Some(first)),
            _ => (first, second),
        };
        let sum: BigInt = high.iter().chain([&low]).map(|operand| operand.term.apply(operand.value)).sum();
        let width = input.product_width(&sum);
        let positive = |operand: &Addend| !operand.term.negative && operand.value.is_positive();
        let concatenation = high.is_some_and(|high| {
            let gap = u64::from(high.term.shift - low.term.shift);
            !input.is_signed() && positive(&low) && positive(&high) && gap >= input.product_width(low.value)
        });
        let wired = match high {
            Some(high) if !low.term.negative => high.term.shift,
            _ => low.term.shift,
        };
        let wired = u64::from(wired).min(width);
        Self { low: low.term, high: high.map(|high| high.term), width, wired, concatenation }
    }

    pub fn of(graph: &Graph, node: &Node, input: InputFormat) -> Self {
        let addend = |term: Term| Addend { term, value: graph.value(term.node) };
        match *node {
            Node::Sum { terms: [a, b], .. } => Self::new(addend(a), Some(addend(b)), input),
            Node::Negation { term, .. } => Self::new(addend(term), None, input),
            Node::Triple { mut terms, .. } => {
                terms.sort_unstable_by_key(|term| (term.shift, !term.negative));
                let width = input.product_width(&terms.iter().map(|term| term.apply(graph.value(term.node))).sum());
                let wired = u64::from(terms[usize::from(!terms[0].negative)].shift).min(width);
                Self { low: terms[0], high: Some(terms[1]), width, wired, concatenation: false }
            }
        }
    }

    pub fn bit_adds(&self) -> u64 {
        if self.concatenation { 0 } else { self.width - self.wired }
    }
}

impl Graph {
    /// The number of one-bit adders that the circuit takes for this input.
    pub fn bit_adds(&self, input: InputFormat) -> u64 {
        self.nodes().map(|(_, node)| Span::of(self, node, input).bit_adds()).sum()
    }
}
