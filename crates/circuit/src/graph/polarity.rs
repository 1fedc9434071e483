//! Gives negative constants their sign, where possible by turning `a - b` into `b - a`.

use num_bigint::BigInt;
use num_traits::Signed;
use rustc_hash::FxHashMap;

use super::{Graph, Node, Output, Term};
use shiftadd_spec::{Form, Result};

/// How many nodes one negative constant may try to flip before it gets a negation.
const FLIPS_PER_OUTPUT: u32 = 400;

/// The graph of `adders` with an output for each term. A negative term costs a negation.
pub(super) fn connect(mut adders: Vec<Node>, terms: &[Option<Term>], constants: &[BigInt]) -> Result<Graph> {
    let mut negations = FxHashMap::default();
    let mut node_of = |term: Term| match term.negative {
        false => term.node,
        true => *negations.entry(term.node).or_insert_with(|| {
            adders.push(Node::negation(term.node));
            adders.len()
        }),
    };
    let outputs = terms.iter().zip(constants).map(|(term, constant)| Output {
        form: Form::of(0, constant.clone()),
        node: term.map(&mut node_of),
        shift: term.map_or(0, |term| term.shift),
    });
    let outputs = outputs.collect();
    Graph::new(1, adders, outputs)
}

/// Turns a graph of the constants' magnitudes into one of the constants.
pub(super) fn with_signs(graph: Graph, constants: &[BigInt]) -> Result<Graph> {
    let mut signs = Signs::new(&graph);
    let nodes_with_sign = |negative| {
        let outputs = graph.outputs.iter().zip(constants);
        outputs.filter(move |(_, constant)| constant.is_negative() == negative).filter_map(|(output, _)| output.node)
    };
    nodes_with_sign(false).for_each(|node| signs.pinned[node] = true);
    for node in nodes_with_sign(true) {
        signs.attempts = FLIPS_PER_OUTPUT;
        if signs.flipped[node] || signs.flip(node) {
            signs.pinned[node] = true;
        }
        for node in std::mem::take(&mut signs.trail) {
            signs.on_trail[node] = false;
        }
    }
    let adders = graph.nodes().map(|(node, _)| signs.adder(node));
    let terms = graph.outputs.iter().zip(constants).map(|(output, constant)| {
        let term = |node| Term { node, shift: output.shift, negative: constant.is_negative() != signs.flipped[node] };
        output.node.map(term)
    });
    connect(adders.collect(), &terms.collect::<Vec<_>>(), constants)
}

struct Signs<'a> {
    graph: &'a Graph,
    users: Vec<Vec<usize>>,
    flipped: Vec<bool>,
    pinned: Vec<bool>,
    /// The flips of the current attempt, to undo them and to make none twice.
    trail: Vec<usize>,
    on_trail: Vec<bool>,
    attempts: u32,
}

impl<'a> Signs<'a> {
    fn new(graph: &'a Graph) -> Self {
        let none = vec![false; graph.values.len()];
        let mut users = vec![Vec::new(); none.len()];
        for (node, adder) in graph.nodes() {
            adder.terms().iter().for_each(|term| users[term.node].push(node));
        }
        let mut pinned = none.clone();
        pinned[0] = true;
        Self { graph, users, flipped: none.clone(), pinned, trail: Vec::new(), on_trail: none, attempts: 0 }
    }

    fn adder(&self, node: usize) -> Node {
        self.graph.adders[node - 1].map_terms(|term| term.negated_if(self.flipped[node] != self.flipped[term.node]))
    }

    /// Flips `node`, and further nodes until no adder subtracts both terms; or changes nothing.
    fn flip(&mut self, node: usize) -> bool {
        if self.pinned[node] || self.on_trail[node] || self.attempts == 0 {
            return false;
        }
        self.attempts -= 1;
        let start = self.trail.len();
        self.trail.push(node);
        self.on_trail[node] = true;
        self.flipped[node] ^= true;
        let mended = self.users[node].clone().into_iter().chain([node]).all(|affected| {
            let adder = self.adder(affected);
            let terms = adder.terms();
            terms.iter().any(|term| !term.negative)
                || terms.iter().map(|term| term.node).chain([affected]).any(|other| self.flip(other))
        });
        if !mended {
            for undone in self.trail.split_off(start) {
                self.flipped[undone] ^= true;
                self.on_trail[undone] = false;
            }
        }
        mended
    }
}
