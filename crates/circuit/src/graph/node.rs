//! How one value is made from earlier ones.

use num_bigint::BigInt;
use shiftadd_spec::Form;

/// A node's value, shifted left and perhaps subtracted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term {
    pub shift: u32,
    pub node: usize,
    pub negative: bool,
}

impl Term {
    pub const INPUT: Term = Term::of(0);

    pub const fn of(node: usize) -> Self {
        Self { node, shift: 0, negative: false }
    }

    pub fn shifted(self, by: u32) -> Self {
        Self { shift: self.shift + by, ..self }
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self { negative: self.negative != negate, ..self }
    }

    /// What the term contributes when its node is worth `value`.
    pub fn apply(self, value: &BigInt) -> BigInt {
        let shifted = value << self.shift;
        if self.negative { -shifted } else { shifted }
    }

    pub fn of_form(self, value: &Form) -> Form {
        value.map(|factor| self.apply(factor))
    }
}

/// Each kind's result is then shifted right, exactly.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Node {
    /// At most one of the terms is subtracted.
    Sum { terms: [Term; 2], right_shift: u32 },
    /// A ternary adder. At most two of the terms are subtracted.
    Triple { terms: [Term; 3], right_shift: u32 },
    /// Its term is negative.
    Negation { term: Term, right_shift: u32 },
    /// In a filter, a node as it was one sample earlier. Its term has no shift and no sign, and it is no adder.
    Delay(Term),
}

impl Node {
    pub fn sum(terms: [Term; 2]) -> Self {
        Self::Sum { terms, right_shift: 0 }
    }

    pub fn negation(node: usize) -> Self {
        Self::Negation { term: Term::of(node).negated_if(true), right_shift: 0 }
    }

    /// The node that adds up a list of terms, as a file has them.
    pub fn from_terms(terms: &[Term], right_shift: u32) -> Result<Self, &'static str> {
        match *terms {
            [term] => Ok(Self::Negation { term, right_shift }),
            [a, b] => Ok(Self::Sum { terms: [a, b], right_shift }),
            [a, b, c] => Ok(Self::Triple { terms: [a, b, c], right_shift }),
            _ => Err("must have one, two or three terms"),
        }
    }

    pub fn terms(&self) -> &[Term] {
        match self {
            Self::Sum { terms, .. } => terms,
            Self::Triple { terms, .. } => terms,
            Self::Negation { term, .. } | Self::Delay(term) => std::slice::from_ref(term),
        }
    }

    pub fn right_shift(&self) -> u32 {
        match *self {
            Self::Sum { right_shift, .. } | Self::Triple { right_shift, .. } | Self::Negation { right_shift, .. } => {
                right_shift
            }
            Self::Delay(_) => 0,
        }
    }

    pub fn is_delay(&self) -> bool {
        matches!(self, Self::Delay(_))
    }

    /// The same kind of node on other terms.
    pub fn map_terms(self, mut change: impl FnMut(Term) -> Term) -> Self {
        match self {
            Self::Sum { terms, right_shift } => Self::Sum { terms: terms.map(change), right_shift },
            Self::Triple { terms, right_shift } => Self::Triple { terms: terms.map(change), right_shift },
            Self::Negation { term, right_shift } => Self::Negation { term: change(term), right_shift },
            Self::Delay(term) => Self::Delay(change(term)),
        }
    }
}
