//! A network as a graph, with the trees and the signs that its appraiser counted on.

use num_bigint::BigInt;

use super::costs::ByShape;
use super::shape::{Join, Shape};
use super::tree::{StepKind, Tree};
use crate::search::network::Network;
use shiftadd_circuit::graph::{Assembly, Graph, Term};
use shiftadd_spec::{Error, Result};

pub fn graph(network: &Network, shape: Shape, constants: &[BigInt]) -> Result<Graph> {
    let (mut network, mut trees) = (network.clone(), Vec::new());
    ByShape::new(shape).account(&mut network, |node, tree| trees.push((node as usize, tree.clone())));
    let mut assembly = Assembly::new();
    // For each node, the term that equals it as it is held.
    let mut held = vec![Term::INPUT; network.facts.len()];
    for (node, tree) in trees.iter().rev() {
        let total = add_up(&mut assembly, tree, shape.join, &held).ok_or_else(|| Error::failed("a sum is zero"))?;
        held[*node] = Term { shift: 0, ..total };
    }
    assembly.finish(constants)
}

fn add_up(assembly: &mut Assembly, tree: &Tree, join: Join, held: &[Term]) -> Option<Term> {
    let lowest = tree.leaves.iter().map(|leaf| leaf.extent.low).min()?;
    let mut terms: Vec<Option<Term>> = Vec::new();
    for step in &tree.steps {
        terms.push(match step.operation {
            StepKind::Leaf(leaf) => {
                let leaf = &tree.leaves[leaf];
                Some(held[leaf.node as usize].shifted((leaf.extent.low - lowest) as u32).negated_if(leaf.negative))
            }
            StepKind::Add([low, high]) => assembly.add(&[terms[low], terms[high]], step.negative),
        });
    }
    let pieces: Vec<_> = tree.pieces.iter().map(|&piece| terms[piece]).collect();
    if join == Join::Joints {
        return add_by_halves(assembly, &pieces);
    }
    let rows =
        [0, 1].map(|first| add_by_halves(assembly, &Vec::from_iter(pieces.iter().copied().skip(first).step_by(2))));
    assembly.add(&rows, false)
}

fn add_by_halves(assembly: &mut Assembly, terms: &[Option<Term>]) -> Option<Term> {
    if terms.len() < 2 {
        return *terms.first()?;
    }
    let (lower, upper) = terms.split_at(terms.len() / 2);
    let halves = [lower, upper].map(|half| add_by_halves(assembly, half));
    assembly.add(&halves, false)
}
