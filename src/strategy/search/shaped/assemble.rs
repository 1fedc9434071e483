//! A network as a graph, with the trees and the signs that its ledger counted on.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::ledger::Ledger;
use super::shape::{Join, Shape};
use super::tree::{Operation, Tree};
use crate::error::{Error, Result};
use crate::graph::{Graph, Node, Term};
use crate::strategy::search::network::Network;

/// Odd values of either sign.
struct Assembly {
    nodes: Vec<Node>,
    /// The input's first.
    values: Vec<BigInt>,
    numbers: FxHashMap<[Term; 2], usize>,
}

pub fn graph(network: &Network, shape: Shape, constants: &[BigInt]) -> Result<Graph> {
    let (mut network, mut trees) = (network.clone(), Vec::new());
    Ledger::new(shape).account(&mut network, |node, tree| trees.push((node as usize, tree.clone())));
    let mut assembly = Assembly { nodes: Vec::new(), values: vec![1.into()], numbers: FxHashMap::default() };
    // For each node, the term that equals it as it is held.
    let mut held = vec![Term::INPUT; network.facts.len()];
    for (node, tree) in trees.iter().rev() {
        let total = assembly.add_up(tree, shape.join, &held).ok_or_else(|| Error::failed("a sum is zero"))?;
        held[*node] = Term { shift: 0, ..total };
    }
    Graph::for_constants(assembly.nodes, &assembly.values[1..], constants)
}

impl Assembly {
    fn add_up(&mut self, tree: &Tree, join: Join, held: &[Term]) -> Option<Term> {
        let lowest = tree.leaves.iter().map(|leaf| leaf.extent.low).min()?;
        let mut terms: Vec<Option<Term>> = Vec::new();
        for step in &tree.steps {
            terms.push(match step.operation {
                Operation::Leaf(leaf) => {
                    let leaf = &tree.leaves[leaf];
                    Some(held[leaf.node as usize].shifted((leaf.extent.low - lowest) as u32).negated_if(leaf.negative))
                }
                Operation::Add([low, high]) => self.add(terms[low], terms[high], step.negative),
            });
        }
        let pieces: Vec<_> = tree.pieces.iter().map(|&piece| terms[piece]).collect();
        if join == Join::Joints {
            return self.add_by_halves(&pieces);
        }
        let [even, odd] =
            [0, 1].map(|first| self.add_by_halves(&Vec::from_iter(pieces.iter().copied().skip(first).step_by(2))));
        self.add(even, odd, false)
    }

    fn add_by_halves(&mut self, terms: &[Option<Term>]) -> Option<Term> {
        if terms.len() < 2 {
            return *terms.first()?;
        }
        let (lower, upper) = terms.split_at(terms.len() / 2);
        let (lower, upper) = (self.add_by_halves(lower), self.add_by_halves(upper));
        self.add(lower, upper, false)
    }

    /// `None` is zero. The node holds the negative of the sum if asked, or if it must.
    fn add(&mut self, a: Option<Term>, b: Option<Term>, negative: bool) -> Option<Term> {
        let Some((a, b)) = a.zip(b) else { return a.or(b) };
        let negative = if a.negative == b.negative { a.negative } else { negative };
        let common = a.shift.min(b.shift);
        let mut terms = [a, b].map(|term| Term { shift: term.shift - common, ..term.negated_if(negative) });
        terms.sort_unstable();
        let sum: BigInt = terms.iter().map(|term| term.apply(&self.values[term.node])).sum();
        let right_shift = sum.trailing_zeros()? as u32;
        let node = *self.numbers.entry(terms).or_insert_with(|| {
            self.nodes.push(Node::Sum { terms, right_shift });
            self.values.push(sum >> right_shift);
            self.nodes.len()
        });
        Some(Term { node, shift: common + right_shift, negative })
    }
}
