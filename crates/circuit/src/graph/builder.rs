//! Grows a graph of odd positive values, in which no value is made twice.

use std::cmp::Reverse;

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive};
use rustc_hash::FxHashMap;

use super::{Graph, Node, Term, odd_part, polarity};
use shiftadd_spec::{Error, Result};

#[derive(Clone)]
pub struct Builder {
    adders: Vec<Node>,
    values: Vec<BigInt>,
    depths: Vec<u32>,
    nodes: FxHashMap<BigInt, usize>,
    /// The same for the values that fit a word, with which recipes need no big integers.
    words: FxHashMap<u64, usize>,
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl Builder {
    pub fn new() -> Self {
        let nodes = [(BigInt::one(), 0)].into_iter().collect();
        Self {
            adders: Vec::new(),
            values: vec![BigInt::one()],
            depths: vec![0],
            nodes,
            words: [(1, 0)].into_iter().collect(),
        }
    }

    /// The value of each node, the input first.
    pub fn values(&self) -> &[BigInt] {
        &self.values
    }

    /// `None` for the input.
    pub fn adder(&self, node: usize) -> Option<&Node> {
        self.adders.get(node.checked_sub(1)?)
    }

    pub fn depth(&self, node: usize) -> u32 {
        self.depths[node]
    }

    pub fn adders(&self) -> usize {
        self.adders.len()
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
            self.adders.push(Node::Sum { terms: terms.map(|term| term.negated_if(negative)), right_shift });
            self.depths.push(1 + self.depths[a.node].max(self.depths[b.node]));
            self.values.push(odd.clone());
            self.words.extend(odd.to_u64().map(|word| (word, self.adders.len())));
            self.adders.len()
        });
        Some(Term { node, shift: common + right_shift, negative })
    }

    /// Adds the terms one after the other.
    pub fn chain(&mut self, terms: impl IntoIterator<Item = Term>) -> Option<Term> {
        terms.into_iter().fold(None, |sum, term| sum.map_or(Some(term), |sum| self.add(sum, term)))
    }

    /// The shallowest and then narrowest single adder that makes an odd `value`.
    /// Right shifts are tried as far as operands of `longest_operand` bits call for.
    pub fn recipe(&self, value: &BigInt, longest_operand: u64) -> Option<[Term; 2]> {
        let longest = self.values.iter().map(BigInt::bits).max().unwrap_or(0).min(longest_operand);
        let with_right_shift = |right_shift: u64| {
            let sum = value << right_shift;
            let plain_terms =
                (0..self.values.len()).flat_map(|node| [false, true].map(|n| Term::of(node).negated_if(n)));
            let short_sum = sum.to_i64();
            let completing = |low: Term| match short_sum.zip(self.values[low.node].to_i64()) {
                Some((sum, value)) => {
                    let value = if low.negative { -value } else { value };
                    let (rest, negative) = (sum.abs_diff(value), sum < value);
                    let shift = rest.trailing_zeros() % 64;
                    Some(Term { node: *self.words.get(&(rest >> shift))?, shift, negative })
                }
                None => self.find(&(&sum - low.apply(&self.values[low.node]))),
            };
            let recipes = plain_terms.filter_map(|low| Some([low, completing(low)?]));
            recipes.min_by_key(|&[low, high]| {
                let wired = if low.negative { 0 } else { high.shift };
                (self.depths[low.node].max(self.depths[high.node]), Reverse(wired), low, high)
            })
        };
        // A right shift widens the adder, so it is the last resort.
        (0..=(longest + 1).saturating_sub(value.bits())).find_map(with_right_shift)
    }

    /// Adds odd `values` in order, each of which must be one adder away from those before it.
    pub fn realise(&mut self, values: &[BigInt]) {
        for value in values {
            if let Some([low, high]) = self.find(value).is_none().then(|| self.recipe(value, u64::MAX)).flatten() {
                self.add(low, high);
            }
        }
    }

    /// Adds a node of another graph, whose operands' values this one holds.
    pub fn copy(&mut self, other: &Self, node: usize) {
        let terms = other.adders[node - 1].terms().iter();
        let here = terms.filter_map(|term| Some(Term { node: *self.nodes.get(&other.values[term.node])?, ..*term }));
        self.chain(here.collect::<Vec<_>>());
    }

    /// Which nodes the `kept` values need, without looking into the node `opaque`.
    fn needed(&self, kept: &[BigInt], opaque: usize) -> Vec<bool> {
        let mut needed = vec![false; self.values.len()];
        kept.iter().filter_map(|value| self.find(value)).for_each(|term| needed[term.node] = true);
        for node in (1..needed.len()).rev().filter(|&node| node != opaque) {
            if needed[node] {
                self.adders[node - 1].terms().iter().for_each(|term| needed[term.node] = true);
            }
        }
        needed
    }

    /// The graph without the nodes that no `kept` value needs.
    pub fn pruned(&self, kept: &[BigInt]) -> Self {
        let (needed, mut pruned) = (self.needed(kept, 0), Self::new());
        (1..needed.len()).filter(|&node| needed[node]).for_each(|node| pruned.copy(self, node));
        pruned
    }

    /// What the `kept` values need besides `node`: the graph that does not depend on it, and the
    /// nodes that do.
    pub fn split_at(&self, node: usize, kept: &[BigInt]) -> (Self, Vec<usize>) {
        let needed = self.needed(kept, node);
        let mut depends = vec![false; needed.len()];
        depends[node] = true;
        let (mut independent, mut dependents) = (Self::new(), Vec::new());
        for other in (1..needed.len()).filter(|&other| needed[other] && other != node) {
            depends[other] = self.adders[other - 1].terms().iter().any(|term| depends[term.node]);
            if depends[other] { dependents.push(other) } else { independent.copy(self, other) }
        }
        (independent, dependents)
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
