//! Gates on many inputs at once, one in each bit of a few machine words.

use num_bigint::BigInt;

use super::logic::{Logic, LogicNode, Signal};

const WORDS: usize = 4;
pub const LANES: usize = 64 * WORDS;

pub type Batch = [u64; WORDS];

/// A value for each bit of x and for each free bit.
#[derive(Debug, Clone, Default)]
pub struct Assignment {
    /// Only the low bits of its two's complement count.
    pub x: BigInt,
    pub free: BigInt,
}

impl From<BigInt> for Assignment {
    fn from(x: BigInt) -> Self {
        Self { x, free: BigInt::ZERO }
    }
}

pub struct Simulator<'a> {
    logic: &'a Logic,
    cone: Vec<usize>,
    values: Vec<Batch>,
}

impl<'a> Simulator<'a> {
    /// For these signals, and those that they depend on.
    pub fn new(logic: &'a Logic, roots: impl IntoIterator<Item = Signal>) -> Self {
        Self { logic, cone: logic.cone(roots), values: vec![[0; WORDS]; logic.nodes.len()] }
    }

    pub fn cone(&self) -> &[usize] {
        &self.cone
    }

    pub fn lanes(&self, signal: Signal) -> Batch {
        let flip = if signal.is_inverted() { u64::MAX } else { 0 };
        self.values[signal.node()].map(|word| word ^ flip)
    }

    /// The first lane in which the signal is 1.
    pub fn first(&self, signal: Signal) -> Option<usize> {
        let lanes = self.lanes(signal);
        lanes.iter().position(|&word| word != 0).map(|word| 64 * word + lanes[word].trailing_zeros() as usize)
    }

    /// `leaf` gives the lanes of each input and free bit.
    pub fn run(&mut self, leaf: impl Fn(LogicNode) -> Batch) {
        for &number in &self.cone {
            self.values[number] = match self.logic.nodes[number] {
                LogicNode::And(a, b) => {
                    let (a, b) = (self.lanes(a), self.lanes(b));
                    std::array::from_fn(|word| a[word] & b[word])
                }
                node => leaf(node),
            };
        }
    }

    /// One to `LANES` assignments. The first also fills the lanes that are left.
    pub fn try_these(&mut self, batch: &[Assignment]) {
        let gather = |bit: &dyn Fn(&Assignment) -> bool| {
            let mut lanes = [if bit(&batch[0]) { u64::MAX } else { 0 }; WORDS];
            let others = batch.iter().enumerate().filter(|(_, other)| bit(other) != bit(&batch[0]));
            others.for_each(|(lane, _)| lanes[lane / 64] ^= 1 << (lane % 64));
            lanes
        };
        self.run(|node| match node {
            LogicNode::Input(bit) => gather(&|it| it.x.bit(bit.into())),
            LogicNode::Free(number) => gather(&|it| it.free.bit(number.into())),
            _ => [0; WORDS],
        });
    }

    /// Each lane has `first` plus its own number for x, and no free bit set. `LANES` divides `first`.
    pub fn count_from(&mut self, first: usize) {
        let pattern = |bit: u32, word: usize| match bit {
            0..6 => !(u64::MAX / ((1 << (1 << bit)) + 1)),
            _ => 0u64.wrapping_sub((first + 64 * word) as u64 >> bit & 1),
        };
        self.run(|node| match node {
            LogicNode::Input(bit) => std::array::from_fn(|word| pattern(bit, word)),
            _ => [0; WORDS],
        });
    }

    /// The word as an unsigned number, in one lane.
    pub fn value(&self, bits: &[Signal], lane: usize) -> BigInt {
        let mut value = BigInt::ZERO;
        let is_one = |bit| self.lanes(bit)[lane / 64] >> (lane % 64) & 1 == 1;
        (0..).zip(bits).for_each(|(place, &bit)| value.set_bit(place, is_one(bit)));
        value
    }
}
