//! Grows a graph of odd values of either sign, in which no adder is made twice.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::{Graph, Node, Term};
use shiftadd_spec::Result;

pub struct Assembly {
    nodes: Vec<Node>,
    /// The input's first.
    values: Vec<BigInt>,
    numbers: FxHashMap<Vec<Term>, usize>,
}

impl Default for Assembly {
    fn default() -> Self {
        Self::new()
    }
}

impl Assembly {
    pub fn new() -> Self {
        Self { nodes: Vec::new(), values: vec![1.into()], numbers: FxHashMap::default() }
    }

    /// One adder for up to three terms, of which `None` is zero. It holds the negative of their sum if asked, or if it must.
    pub fn add(&mut self, terms: &[Option<Term>], negative: bool) -> Option<Term> {
        let terms: Vec<_> = terms.iter().flatten().copied().collect();
        let [first, _, ..] = terms[..] else { return terms.first().copied() };
        let negative = if terms.iter().all(|term| term.negative == first.negative) { first.negative } else { negative };
        let common = terms.iter().map(|term| term.shift).min()?;
        let mut terms: Vec<_> =
            terms.iter().map(|term| Term { shift: term.shift - common, ..term.negated_if(negative) }).collect();
        terms.sort_unstable();
        let sum: BigInt = terms.iter().map(|term| term.apply(&self.values[term.node])).sum();
        let right_shift = sum.trailing_zeros()? as u32;
        let recipe = Node::from_terms(&terms, right_shift).ok()?;
        let node = *self.numbers.entry(terms).or_insert_with(|| {
            self.nodes.push(recipe);
            self.values.push(sum >> right_shift);
            self.nodes.len()
        });
        Some(Term { node, shift: common + right_shift, negative })
    }

    /// An output whose node has the wrong sign costs a negation.
    pub fn finish(self, constants: &[BigInt]) -> Result<Graph> {
        Graph::for_constants(self.nodes, &self.values[1..], constants)
    }
}
