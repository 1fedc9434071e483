//! The order in which one sum is added up, and the sign with which each step is held.

use super::shape::{Join, Lanes, Shape};

/// Where a factor lies: from its lowest set bit to one past its highest.
#[derive(Debug, Clone, Copy, Default)]
pub struct BitSpan {
    pub low: i32,
    pub top: i32,
}

impl BitSpan {
    /// The bits of its product.
    pub fn width(self, shape: &Shape) -> i32 {
        (self.top - self.low).max(1) + shape.input.bits() as i32 - i32::from(self.top - self.low == 1)
    }

    /// The bits of an adder that makes this product, and copies those below `from`.
    pub fn adder_bits(self, from: i32, shape: &Shape) -> i32 {
        self.top + shape.input.bits() as i32 - from
    }
}

/// A part of the sum.
#[derive(Debug, Clone, Copy)]
pub struct Leaf {
    pub node: u32,
    pub extent: BitSpan,
    /// The first level after which it can be read.
    pub ready: usize,
    /// Whether the node, as it is held, is subtracted.
    pub negative: bool,
    /// What it adds to the sum, over 2^top.
    pub share: f64,
    /// A guess at what it costs to have it after each level.
    pub prices: Lanes,
    /// Its share of the inverters, should it be subtracted.
    pub inverters: f32,
}

#[derive(Debug, Clone, Copy)]
pub enum StepKind {
    Leaf(usize),
    /// The numbers of two earlier steps, the one with the lower bits first.
    Add([usize; 2]),
}

#[derive(Debug, Clone, Copy)]
pub struct TreeStep {
    pub operation: StepKind,
    pub extent: BitSpan,
    /// The level of an adder, or after which a leaf is read.
    pub level: usize,
    /// Whether it holds the negative of what it adds to the sum.
    pub negative: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Tree {
    /// Ascending by their tops.
    pub leaves: Vec<Leaf>,
    pub steps: Vec<TreeStep>,
    /// The last step of each piece, from the low end. With several, one more level joins them.
    pub pieces: Vec<usize>,
    /// How far the pieces are from being joined on one level.
    pub misfits: f32,
    /// The lowest bit of each piece that is to blame.
    pub trouble: Vec<i32>,
    /// For each step, what its signs cost if it is held positive, and if negative.
    sign_costs: Vec<[f32; 2]>,
}

impl Tree {
    /// The low bits of an adder that are copied: none, unless it has the sign of its lower operand.
    pub fn wired(&self, step: &TreeStep, [low, high]: [usize; 2]) -> i32 {
        let [low, high] = [low, high].map(|number| &self.steps[number]);
        if low.negative == step.negative { high.extent.low - low.extent.low } else { 0 }
    }

    /// Holds each piece positive, unless it is alone in its row, and the steps below it as is cheapest.
    pub fn choose_signs(&mut self, shape: &Shape) {
        self.sign_costs.clear();
        for number in 0..self.steps.len() {
            let cost = |negative| match self.steps[number].operation {
                StepKind::Leaf(leaf) if self.leaves[leaf].negative == negative => 0.0,
                StepKind::Leaf(_) => f32::INFINITY,
                StepKind::Add(operands) => self.best_signs(operands, negative, shape).0,
            };
            self.sign_costs.push([false, true].map(cost));
        }
        for (place, &piece) in self.pieces.iter().enumerate() {
            let [positive, negative] = self.sign_costs[piece];
            let is_alone = shape.join == Join::Weave && (place, self.pieces.len()) == (1, 3);
            self.steps[piece].negative = if is_alone { negative < positive } else { positive.is_infinite() };
            if self.steps[piece].negative && !is_alone {
                self.misfits += 1.0;
                self.trouble.push(self.steps[piece].extent.low);
            }
        }
        for number in (0..self.steps.len()).rev() {
            if let TreeStep { operation: StepKind::Add(operands), negative, .. } = self.steps[number] {
                let (_, signs) = self.best_signs(operands, negative, shape);
                operands.into_iter().zip(signs).for_each(|(operand, sign)| self.steps[operand].negative = sign);
            }
        }
    }

    /// The cheapest signs for an adder's operands, of which at most one is subtracted.
    fn best_signs(&self, [low, high]: [usize; 2], negative: bool, shape: &Shape) -> (f32, [bool; 2]) {
        let added = |operand: usize| self.sign_costs[operand][usize::from(negative)];
        let subtracted = |operand: usize| {
            let inverters = match self.steps[operand].operation {
                StepKind::Leaf(leaf) => self.leaves[leaf].inverters,
                StepKind::Add(_) => shape.inverters(self.steps[operand].extent.width(shape)),
            };
            self.sign_costs[operand][usize::from(!negative)] + inverters
        };
        let borrow = (self.steps[high].extent.low - self.steps[low].extent.low) as f32;
        let choices = [
            (added(low) + added(high), [negative, negative]),
            (added(low) + subtracted(high), [negative, !negative]),
            (subtracted(low) + added(high) + borrow, [!negative, negative]),
        ];
        choices.into_iter().reduce(|best, other| if other.0 < best.0 { other } else { best }).unwrap_or(choices[0])
    }
}
