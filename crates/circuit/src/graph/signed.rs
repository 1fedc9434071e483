//! Grows a graph of odd values of either sign, in which no adder is made twice.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::{Graph, Node, Output, Term};
use shiftadd_spec::{Form, Result};

pub struct Assembly {
    nodes: Vec<Node>,
    /// The inputs' first.
    values: Vec<Form>,
    numbers: FxHashMap<Vec<Term>, usize>,
}

impl Default for Assembly {
    fn default() -> Self {
        Self::new()
    }
}

impl Assembly {
    pub fn new() -> Self {
        Self::of_inputs(1)
    }

    pub fn of_inputs(inputs: usize) -> Self {
        let values = (0..inputs).map(|input| Form::of(input, 1)).collect();
        Self { nodes: Vec::new(), values, numbers: FxHashMap::default() }
    }

    pub fn value(&self, term: Term) -> Form {
        term.of_form(&self.values[term.node])
    }

    fn node(&mut self, key: Vec<Term>, recipe: Node, value: impl FnOnce(&[Form]) -> Form) -> usize {
        *self.numbers.entry(key).or_insert_with(|| {
            self.nodes.push(recipe);
            self.values.push(value(&self.values));
            self.values.len() - 1
        })
    }

    /// The term as it was one sample earlier.
    pub fn delay(&mut self, term: Term) -> Term {
        let held = Term::of(term.node);
        Term { node: self.node(vec![held], Node::Delay(held), |values| values[held.node].delayed()), ..term }
    }

    /// The same value from a node of the other sign.
    pub fn negate(&mut self, term: Term) -> Term {
        let negated = Term::of(term.node).negated_if(true);
        let node = self.node(vec![negated], Node::negation(term.node), |values| -values[term.node].clone());
        Term { node, ..term.negated_if(true) }
    }

    /// Adds another graph without delays, with these terms for its inputs. Returns its outputs.
    pub fn include(&mut self, graph: &Graph, inputs: &[Term]) -> Vec<Option<Term>> {
        let mut made = Vec::from_iter(inputs.iter().copied().map(Some));
        for (_, recipe) in graph.nodes() {
            let here = |term: &Term| Some(made[term.node]?.shifted(term.shift).negated_if(term.negative));
            let sum = self.add(&Vec::from_iter(recipe.terms().iter().map(here)), false);
            made.push(sum.map(|sum| Term { shift: sum.shift - recipe.right_shift(), ..sum }));
        }
        graph.outputs().iter().map(|output| Some(made[output.node?]?.shifted(output.shift))).collect()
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
        let sum: Form = terms.iter().map(|&term| self.value(term)).sum();
        let right_shift = sum.trailing_zeros()? as u32;
        let recipe = Node::from_terms(&terms, right_shift).ok()?;
        let node = self.node(terms, recipe, |_| if right_shift == 0 { sum } else { &sum >> right_shift });
        Some(Term { node, shift: common + right_shift, negative })
    }

    /// An output whose node has the wrong sign costs a negation.
    pub fn finish(self, constants: &[BigInt]) -> Result<Graph> {
        let claims = Vec::from_iter(self.values[1..].iter().map(|value| value.factor(0).clone()));
        Graph::for_constants(self.nodes, &claims, constants)
    }

    /// With an output for each term. A negative one costs a negation.
    pub fn finish_with(mut self, terms: &[Option<Term>]) -> Result<Graph> {
        let mut outputs = Vec::new();
        for term in terms {
            let term = term.map(|term| if term.negative { self.negate(term) } else { term });
            let form = term.map(|term| self.value(term)).unwrap_or_default();
            outputs.push(Output { form, node: term.map(|term| term.node), shift: term.map_or(0, |term| term.shift) });
        }
        let inputs = self.values.len() - self.nodes.len();
        drop(self.values);
        Graph::new(inputs, self.nodes, outputs)
    }
}
