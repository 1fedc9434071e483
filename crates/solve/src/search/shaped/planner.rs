//! The cheapest tree for one sum, by dynamic programming over groups of neighbouring parts.

use std::ops::Range;

use super::shape::{Join, LANES, Lanes, Shape};
use super::tree::{BitSpan, StepKind, Tree, TreeStep};

/// A sum with more parts is always built in pieces, and no piece has more.
const MOST_PARTS: usize = 64;
/// A group is split no further than this from its middle.
const OFF_MIDDLE: usize = 4;

/// Some neighbouring leaves, added up.
#[derive(Clone, Copy, Default)]
struct Bundle {
    /// What it costs to have their sum after each level.
    costs: Lanes,
    extent: BitSpan,
    /// Their sum, over 2^top of the last.
    share: f64,
    /// The lowest bit of a leaf that is added. Held positive, the sum needs a borrow up to there.
    lowest_added: Option<i32>,
}

/// The best way to cut the first leaves into pieces.
#[derive(Clone, Copy, Default)]
struct Cutting {
    cost: f32,
    misfits: f32,
    /// The last piece's first leaf, and its top.
    start: usize,
    top: i32,
    /// What the last piece's sign added to the cost and the misfits, if it is the second of a weave.
    /// The second of three is alone in its row, and may have any sign.
    for_sign: (f32, f32),
}

#[derive(Clone, Default)]
pub struct Planner {
    /// By their last leaf, and then by their length.
    groups: Vec<Bundle>,
    /// For each leaf, where the groups that end with it start in that list.
    rows: Vec<usize>,
    cuttings: Vec<Cutting>,
    /// For each leaf, the lowest bit of it and all later ones.
    lows: Vec<i32>,
    pub splits_tried: u64,
}

fn splits(leaves: &Range<usize>) -> Range<usize> {
    let middle = leaves.start.midpoint(leaves.end);
    middle.saturating_sub(OFF_MIDDLE).max(leaves.start + 1)..(middle + OFF_MIDDLE + 1).min(leaves.end)
}

fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent.clamp(-1000, 1000) + 1023) as u64) << 52)
}

/// The bit length of a number, which is negative for a small fraction.
fn length(number: f64) -> i32 {
    ((number.abs().to_bits() >> 52) as i32 - 1022).max(-50)
}

impl Planner {
    /// Gives a tree that has its leaves the steps that have their sum ready after level `due`.
    /// `may_fit` says whether one tree over all leaves is worth a try.
    pub fn plan(&mut self, tree: &mut Tree, shape: &Shape, due: usize, may_fit: bool) {
        let all = 0..tree.leaves.len();
        let reach = if may_fit && all.end <= MOST_PARTS { i32::MAX } else { 3 * shape.clearance / 2 + 16 };
        self.tabulate(tree, shape, reach);
        let whole = self.find(&all).map_or(f32::INFINITY, |group| group.costs[due] + borrow(group, shape));
        let in_pieces = self.cut(tree, shape, due);
        tree.steps.clear();
        tree.pieces.clear();
        tree.misfits = 0.0;
        tree.trouble.clear();
        if whole <= in_pieces {
            let root = self.unfold(tree, shape, all, due);
            tree.pieces.push(root);
        } else {
            tree.misfits = self.cuttings[all.end].misfits;
            let mut end = all.end;
            while end > 0 {
                let start = self.cuttings[end].start;
                let piece = self.unfold(tree, shape, start..end, due.saturating_sub(1));
                tree.pieces.push(piece);
                if self.cuttings[end].misfits > self.cuttings[start].misfits && tree.misfits > 0.0 {
                    tree.trouble.push(tree.steps[piece].extent.low);
                }
                end = start;
            }
            tree.pieces.reverse();
        }
        tree.choose_signs(shape);
    }

    fn find(&self, leaves: &Range<usize>) -> Option<&Bundle> {
        self.groups[self.rows[leaves.end - 1]..self.rows[leaves.end]].get(leaves.len() - 1)
    }

    #[inline(always)]
    fn group(&self, leaves: Range<usize>) -> &Bundle {
        &self.groups[self.rows[leaves.end - 1] + leaves.len() - 1]
    }

    /// Works out each group whose leaves' tops lie within `reach` bits.
    fn tabulate(&mut self, tree: &Tree, shape: &Shape, reach: i32) {
        self.groups.clear();
        self.rows.clear();
        for (last, top_leaf) in tree.leaves.iter().enumerate() {
            self.rows.push(self.groups.len());
            let top = top_leaf.extent.top;
            let mut group = Bundle { extent: top_leaf.extent, ..Bundle::default() };
            let near = tree.leaves[..=last].iter().enumerate().rev().take(MOST_PARTS);
            for (first, leaf) in near.take_while(|(_, leaf)| top - leaf.extent.top <= reach) {
                group.share += leaf.share * power_of_two(leaf.extent.top - top);
                group.extent = BitSpan { low: group.extent.low.min(leaf.extent.low), top: top + length(group.share) };
                if !leaf.negative {
                    group.lowest_added =
                        Some(group.lowest_added.map_or(leaf.extent.low, |low| low.min(leaf.extent.low)));
                }
                group.costs =
                    if first == last { leaf.prices } else { self.costs(first..last + 1, group.extent, shape) };
                self.splits_tried += 2 + splits(&(first..last + 1)).len() as u64;
                self.groups.push(group);
            }
        }
        self.rows.push(self.groups.len());
    }

    /// The two halves that a split gives, and the cost of their adder.
    #[inline(always)]
    fn halves(&self, leaves: &Range<usize>, split: usize, extent: BitSpan, shape: &Shape) -> ([&Bundle; 2], f32) {
        let halves = [self.group(leaves.start..split), self.group(split..leaves.end)];
        (halves, shape.adder(extent.adder_bits(halves[0].extent.low.max(halves[1].extent.low), shape)))
    }

    fn costs(&self, leaves: Range<usize>, extent: BitSpan, shape: &Shape) -> Lanes {
        let mut from_level = [f32::INFINITY; LANES];
        for split in splits(&leaves) {
            let ([lower, upper], adder) = self.halves(&leaves, split, extent, shape);
            for (level, least) in from_level.iter_mut().enumerate() {
                let cost = lower.costs[level] + upper.costs[level] + adder;
                *least = if cost < *least { cost } else { *least };
            }
        }
        let (mut costs, width) = ([from_level[0] + shape.penalty; LANES], extent.width(shape) as f32);
        for level in 1..=shape.levels {
            let (added, waited) = (from_level[level - 1], costs[level - 1]);
            costs[level] = if added < waited { added } else { waited } + shape.registers[level] * width;
        }
        costs
    }

    /// The cost of the best cutting into two or more pieces, with their joining.
    fn cut(&mut self, tree: &Tree, shape: &Shape, due: usize) -> f32 {
        let count = tree.leaves.len();
        self.lows.clear();
        self.lows.extend(tree.leaves.iter().map(|leaf| leaf.extent.low));
        (1..count).rev().for_each(|leaf| self.lows[leaf - 1] = self.lows[leaf - 1].min(self.lows[leaf]));
        let whole = BitSpan { low: self.lows[0], top: tree.leaves[count - 1].extent.top };
        self.cuttings.clear();
        self.cuttings.push(Cutting::default());
        for end in 1..=count {
            let mut best = Cutting { cost: f32::INFINITY, ..Cutting::default() };
            let groups = self.groups[self.rows[end - 1]..self.rows[end]].iter();
            for (start, group) in (usize::from(end == count)..end).rev().zip(groups) {
                let cutting = self.with_piece(start..end, group, whole, due, shape);
                best = if cutting.cost < best.cost { cutting } else { best };
            }
            self.cuttings.push(best);
        }
        let too_early = if due == 0 { shape.penalty } else { 0.0 };
        self.cuttings[count].cost + shape.registers[due] * whole.width(shape) as f32 + too_early
    }

    /// The best cutting of the leaves before these, and these as one more piece.
    #[inline]
    fn with_piece(&self, leaves: Range<usize>, group: &Bundle, whole: BitSpan, due: usize, shape: &Shape) -> Cutting {
        let (start, before, next_low) = (leaves.start, self.cuttings[leaves.start], self.lows.get(leaves.end));
        let is_second = start > 0 && before.start == 0;
        let joining = match shape.join {
            Join::Joints if start > 0 => shape.adder(joint_bits(before.top, group.extent, shape)),
            Join::Weave if is_second => shape.adder(whole.adder_bits(group.extent.low, shape)),
            _ => 0.0,
        };
        let lacking = next_low.filter(|_| start > 0).map_or(0, |low| shape.clearance - (low - before.top));
        let too_short = if lacking > 0 { 0.5 + lacking as f32 / shape.input.bits() as f32 } else { 0.0 };
        let wrong_sign = if shape.join == Join::Weave && group.share <= 0.0 { 0.5 } else { 0.0 };
        let for_sign = (borrow(group, shape) + wrong_sign * shape.penalty, wrong_sign);
        let refund = if next_low.is_none() { before.for_sign } else { (0.0, 0.0) };
        let own = group.costs[due.saturating_sub(1)] + joining + too_short * shape.penalty;
        Cutting {
            cost: before.cost + own + for_sign.0 - refund.0,
            misfits: before.misfits + too_short + for_sign.1 - refund.1,
            start,
            top: group.extent.top,
            for_sign: if is_second && shape.join == Join::Weave { for_sign } else { (0.0, 0.0) },
        }
    }

    /// Adds the steps that have a group after level `due`, and returns the number of the last.
    fn unfold(&self, tree: &mut Tree, shape: &Shape, leaves: Range<usize>, due: usize) -> usize {
        let group = self.group(leaves.clone());
        let (extent, width) = (group.extent, group.extent.width(shape) as f32);
        let step = if leaves.len() == 1 {
            let (leaf, operation) = (&tree.leaves[leaves.start], StepKind::Leaf(leaves.start));
            TreeStep { operation, extent: leaf.extent, level: due, negative: leaf.negative }
        } else {
            let best_at = |level: usize| {
                let cost = |split| {
                    let ([lower, upper], adder) = self.halves(&leaves, split, extent, shape);
                    (lower.costs[level.saturating_sub(1)] + upper.costs[level.saturating_sub(1)] + adder, split)
                };
                splits(&leaves).map(cost).fold((f32::INFINITY, leaves.start + 1), |a, b| if b.0 < a.0 { b } else { a })
            };
            let is_added_at = |&level: &usize| best_at(level).0 + shape.registers[level] * width <= group.costs[level];
            let level = (1..=due).rev().find(is_added_at).unwrap_or(0);
            let (_, split) = best_at(level);
            let mut operands = [leaves.start..split, split..leaves.end]
                .map(|half| self.unfold(tree, shape, half, level.saturating_sub(1)));
            operands.sort_by_key(|&operand| tree.steps[operand].extent.low);
            TreeStep { operation: StepKind::Add(operands), extent, level, negative: false }
        };
        tree.steps.push(step);
        tree.steps.len() - 1
    }
}

fn borrow(group: &Bundle, shape: &Shape) -> f32 {
    group.lowest_added.map_or(shape.penalty, |low| (low - group.extent.low) as f32)
}

/// The adder that takes a piece whose factor ends at `top` into the next. Its carry dies about
/// twice the input's width above that.
pub fn joint_bits(top: i32, next: BitSpan, shape: &Shape) -> i32 {
    BitSpan { top: next.top.min(top + shape.input.bits() as i32 + 1), ..next }.adder_bits(next.low, shape)
}
