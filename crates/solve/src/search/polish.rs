//! Chooses the order of each summation and which term is subtracted, by exact bit-adds.
//!
//! It anneals on two moves: regrouping `(a + b) + c` as `(a + c) + b`, and changing a node's sign.

use fastrand::Rng;
use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use rustc_hash::FxHashMap;

use shiftadd_circuit::Budget;
use shiftadd_circuit::graph::span::{Addend, Span};
use shiftadd_circuit::graph::{Graph, Node, Output, Term};
use shiftadd_spec::InputFormat;
use shiftadd_spec::Result;

/// Costs count in fractions of a bit-add, so that an adder can break a tie.
const BIT: i64 = 4;
const FORBIDDEN: i64 = 1 << 32;
/// In bit-adds.
const HOTTEST: f64 = 4.0;
const TICKS_PER_UPDATE: u64 = 70;
/// More than this gains nothing.
const TICKS_PER_NODE: u64 = 400_000;

#[derive(Clone, Copy)]
pub struct Rules {
    pub input: InputFormat,
    pub max_depth: Option<u32>,
    /// Whether a negation may be added where that saves bit-adds.
    pub may_negate: bool,
}

/// Both terms may be subtracted, and the sign may be wrong for an output. That costs a negation.
#[derive(Clone)]
struct DraftNode {
    /// The less-shifted one first.
    terms: [Term; 2],
    right_shift: u32,
    value: BigInt,
    negates_low: bool,
    depth: u32,
    cost: i64,
}

struct Polisher {
    rules: Rules,
    nodes: Vec<DraftNode>,
    readers: Vec<Vec<usize>>,
    /// Whether an output wants the node positive, and whether one wants it negative.
    wanted: Vec<[bool; 2]>,
    /// The nodes as they were before the move in hand.
    journal: Vec<(usize, DraftNode)>,
    rise: i64,
    ticks: u64,
}

/// `graph` has odd values, no ternary adders, and negations only in front of outputs.
pub fn polish(graph: &Graph, rules: Rules, random: &mut Rng, budget: &mut Budget) -> Result<Graph> {
    let (mut polisher, outputs) = Polisher::new(graph, rules);
    let adders: Vec<_> =
        graph.nodes().filter(|(_, adder)| matches!(adder, Node::Sum { .. })).map(|(node, _)| node).collect();
    adders.iter().for_each(|&node| polisher.update(node));
    // Each chain starts with the signs that make its adders narrowest. That is most of the gain,
    // so it is done even when the budget is spent.
    for &node in adders.iter().rev() {
        if !budget.is_overdue() {
            polisher.attempt(FORBIDDEN / 2, |polisher| polisher.flip_down(node, usize::MAX, false));
            budget.spend(std::mem::take(&mut polisher.ticks));
        }
    }
    let most = TICKS_PER_NODE * adders.len() as u64;
    let first_tick = budget.spent();
    while !budget.is_exhausted() && budget.spent() - first_tick < most {
        let progress = budget.progress().max((budget.spent() - first_tick) as f64 / most as f64);
        let allowance = (-HOTTEST * (0.9 - progress).max(0.0) * BIT as f64 * random.f64().max(1e-9).ln()) as i64;
        let node = adders[random.usize(..adders.len())];
        if polisher.is_inner(node) && random.bool() {
            polisher.regroup(node, random, allowance);
        } else if random.usize(..polisher.readers[node].len() + 3) < 4 {
            let length = 1 + random.u32(1..).trailing_zeros() as usize * 2;
            polisher.attempt(allowance, |polisher| polisher.flip_down(node, length, true));
        }
        budget.spend(std::mem::take(&mut polisher.ticks) + 5);
    }
    polisher.finish(outputs)
}

impl Polisher {
    fn new(graph: &Graph, rules: Rules) -> (Self, Vec<Output>) {
        let blank = |value: &BigInt| DraftNode {
            terms: [Term::INPUT; 2],
            right_shift: 0,
            value: value.clone(),
            negates_low: false,
            depth: 0,
            cost: 0,
        };
        let count = graph.adders() + 1;
        let mut nodes: Vec<_> = (0..count).map(|node| blank(graph.factor(node))).collect();
        let (mut readers, mut wanted) = (vec![Vec::new(); count], vec![[false; 2]; count]);
        let mut source: Vec<_> = (0..count).collect();
        for (node, adder) in graph.nodes() {
            match *adder {
                Node::Sum { terms, right_shift } => {
                    (nodes[node].terms, nodes[node].right_shift) = (terms, right_shift);
                    terms.iter().for_each(|term| readers[term.node].push(node));
                }
                _ => source[node] = adder.terms()[0].node,
            }
        }
        let mut outputs = graph.outputs().to_vec();
        for Output { node, form, .. } in &mut outputs {
            *node = node.map(|node| source[node]);
            node.iter().for_each(|&node| wanted[node][usize::from(form.factor(0).is_negative())] = true);
        }
        (Self { rules, nodes, readers, wanted, journal: Vec::new(), rise: 0, ticks: 0 }, outputs)
    }

    /// Whether a node's value matters to one adder alone.
    fn is_inner(&self, node: usize) -> bool {
        node != 0 && self.readers[node].len() == 1 && self.wanted[node] == [false; 2]
    }

    fn edit(&mut self, node: usize) -> &mut DraftNode {
        self.journal.push((node, self.nodes[node].clone()));
        &mut self.nodes[node]
    }

    /// Makes a change, and takes it back if it costs more than `allowance`.
    fn attempt(&mut self, allowance: i64, change: impl FnOnce(&mut Self)) -> bool {
        self.journal.clear();
        self.rise = 0;
        change(self);
        let keeps = self.rise <= allowance;
        while let Some((node, before)) = self.journal.pop().filter(|_| !keeps) {
            self.nodes[node] = before;
        }
        keeps
    }

    fn negation(&self, value: &BigInt) -> i64 {
        BIT * self.rules.input.product_width(&-value) as i64 + if self.rules.may_negate { 1 } else { FORBIDDEN }
    }

    /// Works out a node's cost and depth anew; under a depth bound, those of its readers too.
    fn update(&mut self, node: usize) {
        let DraftNode { mut terms, ref value, cost: cost_before, depth: depth_before, .. } = self.nodes[node];
        self.ticks += TICKS_PER_UPDATE + value.bits() / 16;
        terms.sort_unstable_by_key(|term| (term.shift, term.negative));
        let [low, high] = terms.map(|term| Addend { term, value: &self.nodes[term.node].value });
        let bit_adds = |low: Addend| BIT * Span::new(low, high, self.rules.input).bit_adds() as i64;
        let plain = if low.term.negative && high.term.negative { i64::MAX } else { bit_adds(low) };
        // Subtracting the low term runs the adder through all the bits between the two.
        let is_far = u64::from(high.term.shift) > low.value.bits() + u64::from(self.rules.input.bits());
        let tries_negation = low.term.negative && (high.term.negative || is_far && self.rules.max_depth.is_none());
        let negated = tries_negation.then(|| {
            self.negation(low.value) + bit_adds(Addend { term: low.term.negated_if(true), value: &-low.value })
        });
        let negates_low = negated.is_some_and(|negated| negated < plain);
        let depth =
            1 + (self.nodes[low.term.node].depth + u32::from(negates_low)).max(self.nodes[high.term.node].depth);
        let negates_output = self.wanted[node][usize::from(!value.is_negative())];
        let excess = self.rules.max_depth.map_or(0, |most| (depth + u32::from(negates_output)).saturating_sub(most));
        let cost = plain.min(negated.unwrap_or(plain))
            + if negates_output { self.negation(value) } else { 0 }
            + FORBIDDEN * 2 * i64::from(excess);
        let edited = self.edit(node);
        (edited.terms, edited.negates_low, edited.depth, edited.cost) = (terms, negates_low, depth, cost);
        self.rise += cost - cost_before;
        if depth != depth_before && depth_before > 0 && self.rules.max_depth.is_some() {
            self.readers[node].clone().into_iter().for_each(|reader| self.update(reader));
        }
    }

    fn flip(&mut self, node: usize) {
        let edited = self.edit(node);
        edited.value = -std::mem::take(&mut edited.value);
        edited.terms = edited.terms.map(|term| term.negated_if(true));
        for place in 0..self.readers[node].len() {
            let reader = self.readers[node][place];
            // An adder that reads the node twice is listed twice.
            if !self.readers[node][..place].contains(&reader) {
                let edited = self.edit(reader);
                edited.terms = edited.terms.map(|term| term.negated_if(term.node == node));
                self.update(reader);
            }
        }
        self.update(node);
    }

    /// Flips `node` on request, then its low operand where that is subtracted, and so on down.
    fn flip_down(&mut self, mut node: usize, length: usize, first_too: bool) {
        if first_too {
            self.flip(node);
        }
        for _ in 1..length {
            let low = self.nodes[node].terms[0];
            if !low.negative || low.node == 0 || !first_too && !self.is_inner(low.node) {
                return;
            }
            node = low.node;
            self.flip(node);
        }
    }

    /// Swaps one operand of an inner node with the other operand of its reader.
    fn regroup(&mut self, inner: usize, random: &mut Rng, allowance: i64) {
        let outer = self.readers[inner][0];
        let side = usize::from(self.nodes[outer].terms[1].node == inner);
        let [link, joining] = [side, 1 - side].map(|side| self.nodes[outer].terms[side]);
        // Shifts count from the inner node's own terms.
        let lift = self.nodes[inner].right_shift;
        let stays = usize::from(random.bool());
        let [staying, leaving] =
            [stays, 1 - stays].map(|side| self.nodes[inner].terms[side].shifted(link.shift).negated_if(link.negative));
        let joining = joining.shifted(lift);
        let negative =
            (if staying.shift < joining.shift { staying } else { joining }).negative != (random.u8(..4) == 0);
        let new_terms = [staying, joining].map(|term| term.negated_if(negative));
        if self.total(new_terms).is_zero() {
            return;
        }
        let depth_before = self.nodes[outer].depth;
        let kept = self.attempt(allowance, |polisher| {
            let shift = polisher.set_terms(inner, new_terms);
            polisher.set_terms(outer, [Term { node: inner, shift, negative }, leaving]);
            polisher.update(inner);
            polisher.update(outer);
            // Among equal costs, the shallower.
            polisher.rise += i64::from(polisher.nodes[outer].depth > depth_before);
        });
        for (operand, from, to) in [(joining.node, outer, inner), (leaving.node, inner, outer)] {
            if let Some(reader) = self.readers[operand].iter_mut().find(|reader| kept && **reader == from) {
                *reader = to;
            }
        }
    }

    fn total(&self, terms: [Term; 2]) -> BigInt {
        terms.iter().map(|term| term.apply(&self.nodes[term.node].value)).sum()
    }

    /// Makes a node the odd part of a sum, and returns the shift that restores the sum.
    fn set_terms(&mut self, node: usize, terms: [Term; 2]) -> u32 {
        let (total, common) = (self.total(terms), terms[0].shift.min(terms[1].shift));
        let zeros = total.trailing_zeros().unwrap_or(0) as u32;
        let edited = self.edit(node);
        edited.terms = terms.map(|term| Term { shift: term.shift - common, ..term });
        (edited.value, edited.right_shift) = (total >> zeros, zeros - common);
        zeros
    }

    fn finish(self, outputs: Vec<Output>) -> Result<Graph> {
        let mut writer =
            Writer { nodes: &self.nodes, adders: Vec::new(), made: [((0, false), 0)].into_iter().collect() };
        let connect = |output: Output| {
            let flipped = |node: usize| self.nodes[node].value.is_negative() != output.constant().is_negative();
            Output { node: output.node.map(|node| writer.write(node, flipped(node))), ..output }
        };
        let outputs = outputs.into_iter().map(connect).collect();
        Graph::new(1, writer.adders, outputs)
    }
}

/// Writes the nodes out, each after its operands.
struct Writer<'a> {
    nodes: &'a [DraftNode],
    adders: Vec<Node>,
    made: FxHashMap<(usize, bool), usize>,
}

impl Writer<'_> {
    fn write(&mut self, node: usize, negated: bool) -> usize {
        let mut stack = vec![(node, negated)];
        while let Some(&(next, negated)) = stack.last() {
            let DraftNode { terms: [low, high], right_shift, negates_low, .. } = self.nodes[next];
            let number = |term: Term, negated: bool| {
                self.made.get(&(term.node, negated)).map(|&node| Term { node, ..term }).ok_or((term.node, negated))
            };
            let adder = match negated {
                true => number(Term::of(next), false).map(|term| Node::negation(term.node)),
                false => number(low.negated_if(negates_low), negates_low)
                    .and_then(|low| Ok(Node::Sum { terms: [low, number(high, false)?], right_shift })),
            };
            match adder {
                _ if self.made.contains_key(&(next, negated)) => drop(stack.pop()),
                Err(missing) => stack.push(missing),
                Ok(adder) => {
                    self.adders.push(adder);
                    self.made.insert((next, negated), self.adders.len());
                }
            }
        }
        self.made[&(node, negated)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::samples::Example;

    #[test]
    fn it_saves_bit_adds_and_keeps_to_its_depth() {
        for sample in (0..9).map(|seed| Example::random(seed, 80)) {
            let before = sample.builder().finish(&sample.constants).unwrap();
            let rules = Rules { input: sample.input, max_depth: Some(before.depth()), may_negate: true };
            let after = polish(&before, rules, &mut Rng::with_seed(1), &mut Budget::of_ticks(200_000)).unwrap();
            assert!(after.outputs().iter().map(Output::constant).eq(&sample.constants));
            assert!(after.bit_adds(sample.input) < before.bit_adds(sample.input) && after.depth() <= before.depth());
        }
    }
}
