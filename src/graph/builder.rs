//! Grows a graph of odd positive values, in which no value is made twice.

use num_bigint::BigInt;
use num_traits::{One, Signed};
use rustc_hash::FxHashMap;

use super::{Adder, Graph, Term, odd_part, polarity};
use crate::error::{Error, Result};

#[derive(Clone)]
pub(crate) struct Builder {
    adders: Vec<Adder>,
    values: Vec<BigInt>,
    depths: Vec<u32>,
    nodes: FxHashMap<BigInt, usize>,
}

impl Builder {
    pub fn new() -> Self {
        let nodes = [(BigInt::one(), 0)].into_iter().collect();
        Self { adders: Vec::new(), values: vec![BigInt::one()], depths: vec![0], nodes }
    }

    /// The value of each node, the input first.
    pub fn values(&self) -> &[BigInt] {
        &self.values
    }

    pub fn depth(&self, node: usize) -> u32 {
        self.depths[node]
    }

    /// The term that equals `value`, if a node has its odd part.
    pub fn find(&self, value: &BigInt) -> Option<Term> {
        let (odd, shift) = odd_part(value)?;
        Some(Term { node: *self.nodes.get(&odd)?, shift, negative: value.is_negative() })
    }

    /// The term that equals `a + b`, or `None` where they cancel.
    pub fn add(&mut self, a: Term, b: Term) -> Option<Term> {
        let common = a.shift.min(b.shift);
        let terms = [a, b].map(|term| Term { shift: term.shift - common, ..term });
        let sum: BigInt = terms.iter().map(|term| term.apply(&self.values[term.node])).sum();
        let (odd, right_shift) = odd_part(&sum)?;
        let negative = sum.is_negative();
        let node = *self.nodes.entry(odd).or_insert_with_key(|odd| {
            let terms = terms.iter().map(|term| term.negated_if(negative)).collect();
            self.adders.push(Adder { terms, right_shift });
            self.depths.push(1 + self.depths[a.node].max(self.depths[b.node]));
            self.values.push(odd.clone());
            self.adders.len()
        });
        Some(Term { node, shift: common + right_shift, negative })
    }

    /// Adds the terms one after the other.
    pub fn chain(&mut self, terms: impl IntoIterator<Item = Term>) -> Option<Term> {
        terms.into_iter().fold(None, |sum, term| sum.map_or(Some(term), |sum| self.add(sum, term)))
    }

    /// The graph whose outputs are `constants`, all of whose odd parts must have been made.
    pub fn finish(&self, constants: &[BigInt]) -> Result<Graph> {
        let mut wanted = Vec::with_capacity(constants.len());
        for (index, constant) in constants.iter().enumerate() {
            let term = self.find(constant);
            if term.is_none() && constant.bits() > 0 {
                return Err(Error::failed(format!("output {index} was never built")));
            }
            wanted.push(term);
        }
        // Nodes that no output needs must not stand in the way of a change of sign.
        let magnitudes: Vec<_> = wanted.iter().map(|term| term.map(|t| Term { negative: false, ..t })).collect();
        let absolute: Vec<_> = constants.iter().map(Signed::abs).collect();
        let positive = polarity::connect(self.adders.clone(), &magnitudes, &absolute)?;
        if constants.iter().any(Signed::is_negative) { polarity::with_signs(positive, constants) } else { Ok(positive) }
    }
}
