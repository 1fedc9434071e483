//! Logic without registers: and-gates, inverters and sums. A node reads only nodes before it.

use std::hash::BuildHasher;
use std::ops::Not;

use num_bigint::{BigInt, Sign};
use num_traits::One;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// A node, or its inverse.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signal(u32);

impl Signal {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub fn of(node: usize) -> Self {
        Self(2 * node as u32)
    }

    pub fn constant(one: bool) -> Self {
        Self(one.into())
    }

    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_inverted(self) -> bool {
        self.0 % 2 == 1
    }

    pub fn is_constant(self) -> bool {
        self.node() == 0
    }

    pub fn inverted_if(self, invert: bool) -> Self {
        Self(self.0 ^ u32::from(invert))
    }

    /// The same signal in other logic, where `images` has what stands for each node.
    pub fn among(self, images: &[Self]) -> Self {
        images[self.node()].inverted_if(self.is_inverted())
    }
}

impl Not for Signal {
    type Output = Self;

    fn not(self) -> Self {
        self.inverted_if(true)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LogicNode {
    Zero,
    /// A bit of x.
    Input(u32),
    /// A bit that x does not settle, by its number.
    Free(u32),
    And(Signal, Signal),
    /// The bits of a sum are neighbouring nodes, from the lowest.
    SumBit {
        sum: u32,
        index: u32,
    },
}

/// A factor times an unsigned word, whose lowest bit comes first.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct WordTerm {
    pub factor: BigInt,
    pub bits: Vec<Signal>,
}

/// It wraps at its width.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct WordSum {
    pub terms: Vec<WordTerm>,
    pub width: usize,
}

impl WordTerm {
    /// The least and the most that it can be, by its constant bits.
    pub fn range(&self) -> [BigInt; 2] {
        let mut ends = [false, true].map(|one| {
            let digits: Vec<_> =
                self.bits.iter().map(|&bit| u8::from(bit == Signal::ONE || one && bit != Signal::ZERO)).collect();
            &self.factor * BigInt::from_radix_le(Sign::Plus, &digits, 2).unwrap_or_default()
        });
        ends.sort();
        ends
    }
}

impl WordSum {
    /// The same sum of other signals.
    pub fn mapped(&self, mut image: impl FnMut(Signal) -> Signal) -> Self {
        let mut sum = self.clone();
        sum.terms.iter_mut().flat_map(|term| &mut term.bits).for_each(|bit| *bit = image(*bit));
        sum
    }

    /// Before it wraps.
    pub fn range(&self) -> [BigInt; 2] {
        self.terms.iter().map(WordTerm::range).fold(Default::default(), |[a, b], [least, most]| [a + least, b + most])
    }
}

#[derive(Debug, Clone, Default)]
pub struct Logic {
    pub nodes: Vec<LogicNode>,
    pub sums: Vec<WordSum>,
    pub inputs: Vec<Signal>,
    gates: FxHashMap<(Signal, Signal), Signal>,
    /// A sum's number and its first node, by its hash.
    sums_by_hash: FxHashMap<u64, (usize, usize)>,
}

impl Logic {
    pub fn new(input_bits: u32) -> Self {
        let mut logic = Self { nodes: vec![LogicNode::Zero], ..Self::default() };
        logic.inputs = (0..input_bits).map(|bit| logic.push(LogicNode::Input(bit))).collect();
        logic
    }

    fn push(&mut self, node: LogicNode) -> Signal {
        self.nodes.push(node);
        Signal::of(self.nodes.len() - 1)
    }

    pub fn free(&mut self, number: u32) -> Signal {
        self.push(LogicNode::Free(number))
    }

    /// Equal sums are made once, and one of constants is folded.
    pub fn sum(&mut self, sum: WordSum) -> Vec<Signal> {
        if sum.terms.iter().flat_map(|term| &term.bits).all(|bit| bit.is_constant()) {
            let [value, _] = sum.range();
            return (0..sum.width as u64).map(|place| Signal::constant(value.bit(place))).collect();
        }
        let new = (self.sums.len(), self.nodes.len());
        let (known, first) = *self.sums_by_hash.entry(FxBuildHasher.hash_one(&sum)).or_insert(new);
        if self.sums.get(known) == Some(&sum) {
            return (first..first + sum.width).map(Signal::of).collect();
        }
        let (number, width) = (self.sums.len() as u32, sum.width as u32);
        self.sums.push(sum);
        (0..width).map(|index| self.push(LogicNode::SumBit { sum: number, index })).collect()
    }

    /// Equal gates are made once, and constants are folded.
    pub fn and(&mut self, a: Signal, b: Signal) -> Signal {
        let (a, b) = (a.min(b), a.max(b));
        if a == Signal::ZERO || a == !b {
            return Signal::ZERO;
        }
        if a == Signal::ONE || a == b {
            return b;
        }
        let next = Signal::of(self.nodes.len());
        let gate = *self.gates.entry((a, b)).or_insert(next);
        if gate == next { self.push(LogicNode::And(a, b)) } else { gate }
    }

    /// The gate on these two, if there is one.
    pub fn find_and(&self, a: Signal, b: Signal) -> Option<Signal> {
        self.gates.get(&(a.min(b), a.max(b))).copied()
    }

    pub fn or(&mut self, a: Signal, b: Signal) -> Signal {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Signal, b: Signal) -> Signal {
        let (both, either) = (self.and(a, b), self.or(a, b));
        self.and(either, !both)
    }

    pub fn choose(&mut self, select: Signal, on_one: Signal, on_zero: Signal) -> Signal {
        if on_one == on_zero {
            return on_one;
        }
        let (one, zero) = (self.and(select, on_one), self.and(!select, on_zero));
        self.or(one, zero)
    }

    pub fn any(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        signals.into_iter().fold(Signal::ZERO, |any, signal| self.or(any, signal))
    }

    /// Adds the nodes of other logic, with what `leaf` gives for its inputs and its free bits. Returns what stands for each node.
    pub fn include(&mut self, other: &Self, mut leaf: impl FnMut(&mut Self, LogicNode) -> Signal) -> Vec<Signal> {
        let mut images = Vec::with_capacity(other.nodes.len());
        for &node in &other.nodes {
            match node {
                LogicNode::Zero => images.push(Signal::ZERO),
                LogicNode::Input(_) | LogicNode::Free(_) => images.push(leaf(self, node)),
                LogicNode::And(a, b) => images.push(self.and(a.among(&images), b.among(&images))),
                LogicNode::SumBit { sum, index: 0 } => {
                    let sum = other.sums[sum as usize].mapped(|bit| bit.among(&images));
                    images.extend(self.sum(sum));
                }
                LogicNode::SumBit { .. } => {}
            }
        }
        images
    }

    /// Reads `{a, 1} + {b, carry}` as `a + b + carry`, and `{a, 0} - {b, borrow}` as `a - b - borrow`, above a
    /// lowest bit. The carry is a 1, or comes out of another sum.
    pub fn with_carry_in(&self, sum: &WordSum) -> Option<(Signal, Vec<WordTerm>)> {
        let [a, b] = &sum.terms[..] else { return None };
        let (adds, carry) = (b.factor.is_one(), *b.bits.first()?);
        let is_plain = a.factor.is_one() && b.factor.magnitude().is_one();
        let is_carry = carry == Signal::ONE || self.is_carry_out(carry);
        let upper = |term: &WordTerm| WordTerm { factor: term.factor.clone(), bits: term.bits[1..].to_vec() };
        (is_plain && is_carry && a.bits.first() == Some(&Signal::constant(adds)))
            .then(|| (carry.inverted_if(adds), vec![upper(a), upper(b), WordTerm { bits: vec![carry], ..upper(b) }]))
    }

    fn is_carry_out(&self, bit: Signal) -> bool {
        let LogicNode::SumBit { sum, index } = self.nodes[bit.node()] else { return false };
        let WordSum { terms, width } = &self.sums[sum as usize];
        index as usize + 1 == *width && terms.iter().all(|term| term.bits.last() == Some(&Signal::ZERO))
    }

    /// The nodes that these signals depend on through gates, in ascending order.
    pub fn cone(&self, roots: impl IntoIterator<Item = Signal>) -> Vec<usize> {
        let mut is_read = vec![false; self.nodes.len()];
        roots.into_iter().for_each(|root| is_read[root.node()] = true);
        for (number, node) in self.nodes.iter().enumerate().rev() {
            if let (LogicNode::And(a, b), true) = (node, is_read[number]) {
                (is_read[a.node()], is_read[b.node()]) = (true, true);
            }
        }
        (0..self.nodes.len()).filter(|&number| is_read[number]).collect()
    }
}
