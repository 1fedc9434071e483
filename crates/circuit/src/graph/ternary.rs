//! Two adders as one of three operands, and back.

use super::{Graph, Node, Output, Term};
use shiftadd_spec::Result;

#[doc(hidden)]
impl Graph {
    pub fn has_triples(&self) -> bool {
        self.adders.iter().any(|node| matches!(node, Node::Triple { .. }))
    }

    /// The sum at `outer` with the terms of the sum that is its term number `side`.
    fn merged(&self, outer: usize, side: usize) -> Option<Node> {
        let Node::Sum { terms, right_shift } = *self.recipe(outer)? else { return None };
        let (link, other) = (terms[side], terms[1 - side]);
        let Node::Sum { terms: inner, right_shift: lift } = *self.recipe(link.node)? else { return None };
        let [a, b] = inner.map(|term| term.shifted(link.shift).negated_if(link.negative));
        let common = lift.min(link.shift);
        let terms = [a, b, other.shifted(lift)].map(|term| Term { shift: term.shift - common, ..term });
        Some(Node::Triple { terms, right_shift: right_shift + lift - common })
    }

    /// Merges sums that are read once into their readers, so that the nodes' `cost` is least.
    pub fn fused(&self, cost: impl Fn(&Node) -> u64) -> Result<Self> {
        let readers = self.readers();
        // For each node: the most that is gained below it, and what it adds to that by taking a term in.
        let (mut gains, mut choices) = (vec![0i64; readers.len()], vec![None; readers.len()]);
        for (outer, recipe) in self.nodes() {
            let offer = |side: usize| {
                let inner = recipe.terms().get(side).filter(|term| readers[term.node] == 1)?.node;
                let merged = self.merged(outer, side)?;
                let gain = (cost(recipe) + cost(self.recipe(inner)?)) as i64 - cost(&merged) as i64;
                Some((gain - gains[inner], inner, merged))
            };
            if let Some((gain, inner, merged)) = (0..2).filter_map(offer).filter(|it| it.0 > 0).max_by_key(|it| it.0) {
                (gains[outer], choices[outer]) = (gain, Some((inner, merged)));
            }
        }
        let mut adders = self.adders.clone();
        for outer in (self.inputs..choices.len()).rev() {
            if let Some((inner, merged)) = choices[outer] {
                (adders[outer - self.inputs], choices[inner]) = (merged, None);
            }
        }
        Self::new(self.inputs, adders, self.outputs.clone())
    }

    /// With two sums for each ternary adder that `is_split`, and for each new node the old one that it is part of.
    pub fn split(&self, is_split: impl Fn(&Node) -> bool) -> Result<(Self, Vec<usize>)> {
        let (mut adders, mut numbers) = (Vec::new(), Vec::from_iter(0..self.inputs));
        let (mut origins, last_input) = (numbers.clone(), self.inputs - 1);
        for (node, recipe) in self.nodes() {
            let renumbered = |term: Term| Term { node: numbers[term.node], ..term };
            match *recipe {
                Node::Triple { mut terms, right_shift } if is_split(recipe) => {
                    terms.sort_unstable();
                    let cancel = |[a, b, _]: &[Term; 3]| {
                        (a.of_form(self.value(a.node)) + b.of_form(self.value(b.node))).is_zero()
                    };
                    let [a, b, c] = terms;
                    let order = [[a, b, c], [a, c, b]].into_iter().find(|order| !cancel(order)).unwrap_or([b, c, a]);
                    let [a, b, c] = order.map(renumbered);
                    let (shift, negative) = (a.shift, a.negative && b.negative);
                    adders.push(Node::sum(
                        [a, b].map(|term| Term { shift: term.shift - shift, ..term.negated_if(negative) }),
                    ));
                    adders.push(Node::Sum {
                        terms: [Term { node: last_input + adders.len(), shift, negative }, c],
                        right_shift,
                    });
                }
                _ => adders.push(recipe.map_terms(renumbered)),
            }
            numbers.push(last_input + adders.len());
            origins.resize(self.inputs + adders.len(), node);
        }
        let outputs = self.outputs.iter().map(|it| Output { node: it.node.map(|node| numbers[node]), ..it.clone() });
        Ok((Self::new(self.inputs, adders, outputs.collect())?, origins))
    }
}
