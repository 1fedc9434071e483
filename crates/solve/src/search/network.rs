//! A circuit as sums of any length. Only values that are read twice, and the targets, are nodes.
//!
//! The order of summation stays open, so every part of a sum can still become a shared value.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use shiftadd_circuit::graph::{Builder, Term};

/// Values of up to this many bits are short enough for the search to read and make.
pub const READABLE_BITS: u32 = 66;

pub fn bit_length(value: i128) -> u32 {
    128 - value.unsigned_abs().leading_zeros()
}

/// 2^depth, as far as that can be added up in a word.
pub fn weight(depth: u32) -> u64 {
    1 << depth.min(40)
}

/// A term of a sum. A negative shift stands for a right shift of the whole sum.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Part {
    pub shift: i32,
    pub node: u32,
    pub negative: bool,
}

impl Part {
    pub fn scaled(self, shift: i32, negate: bool) -> Self {
        Self { shift: self.shift + shift, negative: self.negative != negate, ..self }
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Facts {
    /// Odd and positive, or 0 for a value that is longer than a word.
    pub value: i128,
    pub bits: u32,
    pub uses: u32,
    /// The least depth over all orders of summation.
    pub depth: u32,
    /// Whether it must stay, as the input does too.
    pub target: bool,
    pub wanted_positive: bool,
    pub wanted_negative: bool,
    /// Whether the circuit is expected to hold its negative.
    pub negated: bool,
    /// Whether the search has chosen to hold it with the other sign than is usual.
    pub contrary: bool,
    pub live: bool,
    /// The least and the greatest shift at which an output takes it.
    pub shifts: Option<(u32, u32)>,
}

/// Whether an edit changed how often the remaining nodes are read.
#[derive(PartialEq, Eq)]
enum Uses {
    Same,
    Changed,
}

#[derive(Default)]
pub struct Network {
    pub facts: Vec<Facts>,
    /// The parts of each node, ascending. Node 0 is the input.
    pub sums: Vec<Vec<Part>>,
    /// The live nodes but the input, each after those that it reads.
    pub order: Vec<u32>,
    /// As the last appraisal found it.
    pub cost: i64,
    /// The cost with the surcharges that steer the search.
    pub energy: i64,
    /// The part of the energy that is for breaking a rule, and that dearer terms may win back.
    pub penalty: i64,
    /// Where those rules are broken: a node, and a shift in its sum.
    pub trouble: Vec<(u32, i32)>,
    pub depth: u32,
    pub parts: usize,
    /// Slots that nothing refers to any more.
    free: Vec<u32>,
}

impl Clone for Network {
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.clone_from(self);
        copy
    }

    /// Keeps its allocations, since every move makes a copy.
    fn clone_from(&mut self, other: &Self) {
        self.facts.clone_from(&other.facts);
        self.sums.clone_from(&other.sums);
        self.order.clone_from(&other.order);
        self.free.clone_from(&other.free);
        (self.energy, self.cost, self.depth, self.parts) = (other.energy, other.cost, other.depth, other.parts);
        self.penalty = other.penalty;
        self.trouble.clone_from(&other.trouble);
    }
}

impl Network {
    /// `builder` holds the odd parts of the constants.
    pub fn new(builder: &Builder, constants: &[BigInt]) -> Self {
        let mut network = Self::default();
        for (node, value) in builder.values().iter().enumerate() {
            let bits = value.bits() as u32;
            let value = value.to_i128().filter(|_| bits <= READABLE_BITS).unwrap_or(0);
            network.facts.push(Facts { value, bits, ..Facts::default() });
            network.sums.push(builder.adder(node).map_or(Vec::new(), |adder| {
                let shift = |shift| shift as i32 - adder.right_shift() as i32;
                let parts = adder.terms().iter();
                parts.map(|t| Part { shift: shift(t.shift), node: t.node as u32, negative: t.negative }).collect()
            }));
        }
        for (constant, term) in constants.iter().filter_map(|constant| Some((constant, builder.find(constant)?))) {
            let (least, greatest) = network.facts[term.node].shifts.unwrap_or((term.shift, term.shift));
            network.facts[term.node].shifts = Some((least.min(term.shift), greatest.max(term.shift)));
            network.facts[term.node].target = true;
            network.facts[term.node].wanted_negative |= constant.is_negative();
            network.facts[term.node].wanted_positive |= constant.is_positive();
        }
        network.facts[0].target = true;
        network.tidy();
        network.compacted()
    }

    fn compacted(&self) -> Self {
        let mut compact = Self::default();
        let mut numbers = vec![0; self.facts.len()];
        for &node in [0].iter().chain(&self.order) {
            numbers[node as usize] = compact.facts.len() as u32;
            compact.facts.push(self.facts[node as usize]);
            compact
                .sums
                .push(self.sum(node).iter().map(|&part| Part { node: numbers[part.node as usize], ..part }).collect());
        }
        compact.tidy();
        compact
    }

    pub fn facts(&self, part: &Part) -> &Facts {
        &self.facts[part.node as usize]
    }

    pub fn sum(&self, node: u32) -> &[Part] {
        &self.sums[node as usize]
    }

    /// One past the highest bit of a part's factor.
    pub fn top(&self, part: &Part) -> i32 {
        part.shift + self.facts(part).bits as i32
    }

    pub fn add_node(&mut self, value: i128, parts: impl Iterator<Item = Part>) -> u32 {
        let node = self.free.pop().unwrap_or_else(|| {
            self.facts.push(Facts::default());
            self.sums.push(Vec::new());
            self.sums.len() as u32 - 1
        });
        self.facts[node as usize] = Facts { value, bits: bit_length(value), ..Facts::default() };
        self.sums[node as usize].clear();
        self.sums[node as usize].extend(parts);
        node
    }

    /// Lets new nodes take the slots of dead ones. Nothing may refer to those afterwards.
    pub fn recycle(&mut self) {
        self.free.clear();
        self.free.extend((1..self.facts.len() as u32).filter(|&node| !self.facts[node as usize].live));
    }

    /// Replaces some parts of a node's sum by others of the same total, if it still has them.
    pub fn replace(&mut self, node: u32, old: &[Part], new: &[Part]) {
        let sum = &mut self.sums[node as usize];
        if old.iter().all(|part| sum.contains(part)) {
            sum.retain(|part| !old.contains(part));
            sum.extend_from_slice(new);
        }
    }

    /// Marks `node` and all that depend on it.
    pub fn mark_dependents(&self, node: u32, marks: &mut Vec<bool>) {
        marks.clear();
        marks.resize(self.facts.len(), false);
        marks[node as usize] = true;
        for &later in self.order.iter().skip_while(|&&other| other != node).skip(1) {
            marks[later as usize] = self.sum(later).iter().any(|part| marks[part.node as usize]);
        }
    }

    /// Restores the form after edits, and works out the order and the depth.
    pub fn tidy(&mut self) {
        self.count_uses();
        while self.dissolve() == Uses::Changed {
            self.count_uses();
        }
        (self.depth, self.parts) = (0, 0);
        let mut order = std::mem::take(&mut self.order);
        order.retain(|&node| self.facts[node as usize].live);
        for &node in &order {
            let depths = self.sum(node).iter().map(|part| self.facts(part).depth);
            let depth = least_depth(depths.clone());
            // With no part to subtract from, the lightest one is negated first.
            let at_output =
                if self.needs_negation(node) { least_depth(depths.clone().chain(depths.min())) } else { depth };
            self.facts[node as usize].depth = depth;
            (self.depth, self.parts) = (self.depth.max(at_output), self.parts + self.sum(node).len());
        }
        self.order = order;
    }

    /// Whether a node is wanted negative, and has no part to subtract from.
    pub fn needs_negation(&self, node: u32) -> bool {
        self.facts[node as usize].wanted_negative && self.sum(node).iter().all(|part| !part.negative)
    }

    fn count_uses(&mut self) {
        self.facts.iter_mut().for_each(|facts| (facts.uses, facts.live) = (0, false));
        self.facts[0].live = true;
        self.order.clear();
        let mut stack = Vec::new();
        for target in 1..self.facts.len() {
            if self.facts[target].target && !std::mem::replace(&mut self.facts[target].live, true) {
                stack.push((target, 0));
            }
            while let Some((node, next)) = stack.last_mut() {
                let Some(part) = self.sums[*node].get(*next) else {
                    self.order.push(*node as u32);
                    stack.pop();
                    continue;
                };
                *next += 1;
                let operand = &mut self.facts[part.node as usize];
                operand.uses += 1;
                if !std::mem::replace(&mut operand.live, true) {
                    stack.push((part.node as usize, 0));
                }
            }
        }
    }

    /// Merges the nodes that are read once, or that repeat another, into their readers.
    fn dissolve(&mut self) -> Uses {
        let mut changed = false;
        for index in 0..self.order.len() {
            let node = self.order[index] as usize;
            let mut sum = std::mem::take(&mut self.sums[node]);
            for place in 0..sum.len() {
                let part = sum[place];
                let (facts, inner) = (&mut self.facts[part.node as usize], &mut self.sums[part.node as usize]);
                if !facts.target && (facts.uses == 1 || inner.len() == 1) {
                    changed |= facts.uses > 1;
                    facts.live = false;
                    sum[place] = inner[0].scaled(part.shift, part.negative);
                    sum.extend(inner[1..].iter().map(|inner| inner.scaled(part.shift, part.negative)));
                    if facts.uses == 1 {
                        *inner = Vec::new();
                    }
                }
            }
            // A sum that is about to join its reader is put in order there, which keeps a long chain from taking quadratic time.
            if self.facts[node].target || self.facts[node].uses > 1 {
                changed |= merge_like_parts(&mut sum);
            }
            if let [same] = sum[..]
                && std::mem::take(&mut self.facts[node].target)
            {
                let wanted_negative = std::mem::take(&mut self.facts[node].wanted_negative);
                let wanted_positive = std::mem::take(&mut self.facts[node].wanted_positive);
                let shifts = self.facts[node].shifts.take();
                let heir = &mut self.facts[same.node as usize];
                (heir.wanted_positive, heir.shifts) = (wanted_positive, shifts);
                (heir.target, heir.wanted_negative, changed) = (true, wanted_negative, true);
            }
            self.sums[node] = sum;
        }
        if changed { Uses::Changed } else { Uses::Same }
    }

    /// The graph, with each sum added up by `add_up` from terms whose least shift is 0.
    pub fn lower(&self, mut add_up: impl FnMut(&mut Builder, Vec<Term>) -> Option<Term>) -> Builder {
        let mut builder = Builder::new();
        let mut made = vec![0; self.facts.len()];
        for &node in &self.order {
            let sum = self.sum(node);
            let term = |part: &Part| Term {
                node: made[part.node as usize],
                shift: (part.shift - sum[0].shift) as u32,
                negative: part.negative,
            };
            let terms = sum.iter().map(term).collect();
            made[node as usize] = add_up(&mut builder, terms).map_or(0, |term| term.node);
        }
        builder
    }
}

/// Sorts a sum, and joins or cancels parts that differ in sign at most. Whether there were any.
fn merge_like_parts(sum: &mut Vec<Part>) -> bool {
    let length = sum.len();
    loop {
        // The stable sort is quick on what is nearly in order.
        sum.sort();
        let like = |pair: &[Part]| (pair[0].shift, pair[0].node) == (pair[1].shift, pair[1].node);
        let Some(place) = sum.windows(2).position(like) else { return sum.len() < length };
        if sum.remove(place).negative == sum[place].negative {
            sum[place].shift += 1;
        } else {
            sum.remove(place);
        }
    }
}

/// The depth of the best tree over operands of these depths, by Kraft's inequality.
pub fn least_depth(depths: impl Iterator<Item = u32> + Clone) -> u32 {
    const PRECISION: u32 = 32;
    let deepest = depths.clone().max().unwrap_or(0);
    let weight: u64 = depths.map(|depth| 1 << PRECISION.saturating_sub(deepest - depth)).sum();
    (deepest + weight.next_power_of_two().ilog2()).saturating_sub(PRECISION)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::samples::Example;
    use shiftadd_spec::InputFormat;

    fn digit(shift: i32, negative: bool) -> Part {
        Part { shift, node: 0, negative }
    }

    #[test]
    fn a_node_with_one_reader_dissolves_into_it() {
        let sample = Example::of(vec![(1 - 8 + 64 + 1024).into()], InputFormat::unsigned(8).unwrap());
        let network = sample.network();
        assert_eq!((sample.builder().adders(), network.order.len(), network.depth), (3, 1, 2));
        assert_eq!(network.sum(network.order[0]), [digit(0, false), digit(3, true), digit(6, false), digit(10, false)]);
    }

    #[test]
    fn like_parts_join_or_cancel() {
        let mut sum = vec![digit(3, false), digit(0, true), digit(3, false), digit(0, false), digit(7, true)];
        assert!(merge_like_parts(&mut sum));
        assert_eq!(sum, [digit(4, false), digit(7, true)]);
        assert!(!merge_like_parts(&mut sum));
    }

    #[test]
    fn the_least_depth_is_that_of_joining_the_two_shallowest() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut depths = Vec::from_iter((0..random.usize(2..12)).map(|_| random.u32(..6)));
            let claimed = least_depth(depths.iter().copied());
            while depths.len() > 1 {
                depths.sort_unstable();
                depths.remove(0);
                depths[0] += 1;
            }
            assert_eq!(claimed, depths[0]);
        }
    }
}
