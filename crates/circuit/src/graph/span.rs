//! Which bits of a node need a one-bit adder. Every cost, and the circuit itself, follows from it.

use super::{Graph, Node, Term};
use num_bigint::BigInt;
use num_traits::Signed;
use shiftadd_spec::{Form, InputFormat};

/// A term together with the value of its node.
#[derive(Clone, Copy)]
pub struct Addend<'a> {
    pub term: Term,
    pub value: &'a BigInt,
}

/// How far above one positive term's factor another must lie for their sum to be only wires.
/// `None` for a signed input, where the lower product may borrow from the upper.
pub fn concatenation_gap(input: InputFormat) -> Option<u32> {
    (!input.is_signed()).then_some(input.bits())
}

pub struct Span {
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
    /// Of two multiples of one input, outside any graph.
    pub fn new(first: Addend, second: Addend, input: InputFormat) -> Self {
        let [low, high] = if order(&second.term) < order(&first.term) { [second, first] } else { [first, second] };
        let width = input.product_width(&(low.term.apply(low.value) + high.term.apply(high.value)));
        let is_natural = !input.is_signed() && low.value.is_positive() && high.value.is_positive();
        Self::of_two([low.term, high.term], width, || is_natural.then(|| input.product_width(low.value)))
    }

    pub fn of(graph: &Graph, node: &Node, inputs: &[InputFormat]) -> Self {
        let sum: Form = node.terms().iter().map(|term| term.of_form(graph.value(term.node))).sum();
        let width = sum.range(inputs).width();
        let is_natural = |term: &Term| {
            let mut factors = graph.value(term.node).factors().iter();
            factors.all(|(input, factor)| !inputs[*input].is_signed() && factor.is_positive())
        };
        match *node {
            Node::Sum { mut terms, .. } => {
                terms.sort_by_key(order);
                let low_width = || graph.value(terms[0].node).range(inputs).width();
                Self::of_two(terms, width, || terms.iter().all(is_natural).then(low_width))
            }
            Node::Negation { term, .. } => {
                Self { low: term, high: None, width, wired: u64::from(term.shift).min(width), concatenation: false }
            }
            Node::Delay(term) => Self { low: term, high: None, width, wired: width, concatenation: false },
            Node::Triple { mut terms, .. } => {
                terms.sort_unstable_by_key(order);
                let wired = u64::from(terms[usize::from(!terms[0].negative)].shift).min(width);
                Self { low: terms[0], high: Some(terms[1]), width, wired, concatenation: false }
            }
        }
    }

    /// `low_width` is that of the low term's value, if neither value can be negative.
    fn of_two([low, high]: [Term; 2], width: u64, low_width: impl Fn() -> Option<u64>) -> Self {
        let gap = u64::from(high.shift - low.shift);
        let concatenation = !low.negative && !high.negative && low_width().is_some_and(|width| gap >= width);
        let wired = u64::from(if low.negative { low.shift } else { high.shift }).min(width);
        Self { low, high: Some(high), width, wired, concatenation }
    }

    pub fn bit_adds(&self) -> u64 {
        if self.concatenation { 0 } else { self.width - self.wired }
    }
}

/// Of two terms with one shift, a subtracted one is the lower.
fn order(term: &Term) -> (u32, bool) {
    (term.shift, !term.negative)
}

impl Graph {
    /// The number of one-bit adders that the circuit takes for this input.
    pub fn bit_adds(&self, input: InputFormat) -> u64 {
        self.bit_adds_for(&vec![input; self.inputs])
    }

    #[doc(hidden)]
    pub fn bit_adds_for(&self, inputs: &[InputFormat]) -> u64 {
        self.nodes().map(|(_, node)| Span::of(self, node, inputs).bit_adds()).sum()
    }
}
