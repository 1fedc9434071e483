//! The LUTs and flip-flops of a network in one shape.
//!
//! It goes from the outputs back. Each sum gets a tree, which says when its parts are due and how
//! many of their low bits each register must keep. Those are paid once, however many read them.

use fastrand::Rng;

use super::planner::{Planner, joint_bits};
use super::shape::{Join, LANES, Lanes, Shape};
use super::tree::{BitSpan, Leaf, StepKind, Tree, TreeStep};
use crate::search::appraiser::Appraiser;
use crate::search::needed::Needed;
use crate::search::network::{Facts, Network, Part, weight};
use crate::search::prices::Prices;
use crate::search::window::Window;

/// The search may pass through misfits, and should not end on one: it costs a level. In typical terms.
const FINAL_PENALTY: f32 = 60.0;
const TICKS_PER_SPLIT: u64 = 2;
const TICKS_PER_PART: u64 = 20;

/// What readers want of a node or a step.
#[derive(Clone, Copy)]
struct Demand {
    /// The level after which the first reads it.
    due: usize,
    /// How many of its low bits are still wanted after each level.
    bits: Lanes,
    is_subtracted: bool,
}

/// All bits up to level `due`, and at most `wired` of `later` from then on.
fn until(due: usize, wired: i32, later: &Lanes) -> Lanes {
    std::array::from_fn(|level| if level <= due { f32::MAX } else { later[level].min(wired as f32) })
}

#[derive(Clone)]
pub struct ByShape {
    pub shape: Shape,
    prices: Prices,
    planner: Planner,
    tree: Tree,
    demands: Vec<Demand>,
    /// For each node.
    needed: Vec<Needed>,
    /// How much of the last network did not fit the shape.
    misfits: f32,
}

impl Appraiser for ByShape {
    const CHOOSES_SIGNS: bool = true;

    fn prices(&self) -> &Prices {
        &self.prices
    }

    /// The parts may grow a little deeper. Whether that fits, the appraisal says.
    fn room(&self, window: &Window, random: &mut Rng) -> Option<u64> {
        let taken: u64 = window.parts.iter().map(|part| weight(window.network.facts(part).depth)).sum();
        Some(taken + taken * random.u64(..3) / 2)
    }

    fn appraise(&mut self, network: &mut Network) -> u64 {
        let cost = self.account(network, |_, _| {});
        network.cost = self.prices.of_luts(cost + self.misfits * FINAL_PENALTY * self.shape.term_price());
        network.penalty = self.prices.of_luts(self.misfits * self.shape.penalty);
        network.energy = self.prices.of_luts(cost) + network.penalty + self.prices.surcharges(network);
        TICKS_PER_SPLIT * std::mem::take(&mut self.planner.splits_tried) + TICKS_PER_PART * network.parts as u64
    }

    fn admits(&self, _: &Network) -> bool {
        true
    }
}

impl ByShape {
    pub fn new(shape: Shape) -> Self {
        let prices = Prices::by_luts(shape.input, shape.bit_price());
        Self {
            shape,
            prices,
            planner: Planner::default(),
            tree: Tree::default(),
            demands: Vec::new(),
            needed: Vec::new(),
            misfits: 0.0,
        }
    }

    /// The cost. `visit` sees the tree of each node, the last first.
    pub fn account(&mut self, network: &mut Network, mut visit: impl FnMut(u32, &Tree)) -> f32 {
        hold_signs(network);
        let shape = self.shape;
        self.misfits = 0.0;
        network.trouble.clear();
        self.demands.clear();
        self.demands
            .resize(network.facts.len(), Demand { due: shape.levels, bits: [0.0; LANES], is_subtracted: false });
        self.needed.clear();
        self.needed.extend(network.facts.iter().map(|facts| shape.kept.of_node(facts)));
        let mut cost = 0.0;
        for &node in network.order.iter().rev().chain(&[0]) {
            let facts = &network.facts[node as usize];
            let extent = BitSpan { low: 0, top: facts.bits as i32 };
            let width = extent.width(&shape);
            cost += self.serve_outputs(node, facts, width);
            let (demand, needed) = (self.demands[node as usize], self.needed[node as usize]);
            let (start, end) = needed.within(0, 0, width);
            cost += if demand.is_subtracted { shape.inverters(end - start) } else { 0.0 };
            if node == 0 {
                return cost + self.registers(0, &demand.bits, start, end);
            }
            for part in network.sum(node) {
                self.needed[part.node as usize] = self.needed[part.node as usize].and(needed, part.shift);
            }
            self.tree.leaves.clear();
            self.tree.leaves.extend(network.sum(node).iter().map(|part| leaf(network, part, facts.negated, &shape)));
            self.tree.leaves.sort_by_key(|leaf| leaf.extent.top);
            self.planner.plan(&mut self.tree, &shape, demand.due, facts.depth as usize <= demand.due + 1);
            cost += self.charge_pieces(&demand, needed, width);
            let is_early = |step: &&TreeStep| match step.operation {
                StepKind::Leaf(leaf) => self.tree.leaves[leaf].ready > step.level,
                StepKind::Add(_) => step.level == 0,
            };
            let early = self.tree.steps.iter().filter(is_early).map(|step| step.extent.low);
            network.trouble.extend(early.chain(self.tree.trouble.iter().copied()).map(|shift| (node, shift)));
            visit(node, &self.tree);
        }
        cost
    }

    /// Notes what the outputs want of a node, and returns the cost of a negation if they need one.
    fn serve_outputs(&mut self, node: u32, facts: &Facts, width: i32) -> f32 {
        let Shape { levels, registers, .. } = self.shape;
        let wanted = [facts.wanted_positive, facts.wanted_negative];
        if wanted[usize::from(facts.negated)] {
            self.demands[node as usize].bits = [f32::MAX; LANES];
        }
        if !wanted[usize::from(!facts.negated)] {
            return 0.0;
        }
        self.demand(node, Demand { due: levels - 1, bits: until(levels - 1, 0, &[0.0; LANES]), is_subtracted: true });
        self.shape.adder(width) + registers[levels] * width as f32
    }

    fn demand(&mut self, node: u32, more: Demand) {
        let demand = &mut self.demands[node as usize];
        demand.bits.iter_mut().zip(more.bits).for_each(|(bits, more)| *bits = if more > *bits { more } else { *bits });
        (demand.due, demand.is_subtracted) = (demand.due.min(more.due), demand.is_subtracted || more.is_subtracted);
    }

    /// The flip-flops, from `level` on, for the wanted bits of a product but its `wired` low ones.
    fn registers(&self, level: usize, wanted: &Lanes, wired: i32, width: i32) -> f32 {
        let own = |level: usize| (wanted[level].min(width as f32) - wired as f32).max(0.0);
        (level..=self.shape.levels).map(|level| self.shape.registers[level] * own(level)).sum()
    }

    fn charge_pieces(&mut self, demand: &Demand, needed: Needed, width: i32) -> f32 {
        let (shape, count) = (self.shape, self.tree.pieces.len());
        let extent = |piece: usize| self.tree.steps[self.tree.pieces[piece]].extent;
        if count == 1 {
            return self.charge(self.tree.pieces[0], &demand.bits, needed, false);
        }
        let wired = (extent(1).low - extent(0).low).max(0);
        let joint = |piece: usize| {
            let (start, end) =
                needed.within(extent(piece).low, 0, joint_bits(extent(piece - 1).top, extent(piece), &shape));
            shape.adder(end - start)
        };
        let (start, end) = needed.within(0, wired, width);
        let joining = if shape.join == Join::Weave { shape.adder(end - start) } else { (1..count).map(joint).sum() };
        self.misfits += self.tree.misfits + f32::from(u8::from(demand.due == 0));
        let own = joining + self.registers(demand.due, &demand.bits, start, end);
        let of_piece = |piece: usize| {
            let wanted = until(demand.due.saturating_sub(1), if piece == 0 { wired } else { 0 }, &demand.bits);
            self.charge(self.tree.pieces[piece], &wanted, needed, false)
        };
        own + (0..count).map(of_piece).sum::<f32>()
    }

    /// The cost of a step and of those below it. Its leaves' nodes are charged in their turn.
    fn charge(&mut self, number: usize, wanted: &Lanes, needed: Needed, is_subtracted: bool) -> f32 {
        let (step, shape) = (self.tree.steps[number], &self.shape);
        let operands = match step.operation {
            StepKind::Add(operands) => operands,
            StepKind::Leaf(leaf) => {
                // Each read that is too early is a misfit. Were the node hurried, all but the first would be free.
                let Leaf { node, ready, .. } = self.tree.leaves[leaf];
                self.misfits += ready.saturating_sub(step.level) as f32;
                self.demand(node, Demand { due: step.level.max(ready), bits: *wanted, is_subtracted });
                return 0.0;
            }
        };
        let (wired, width) = (self.tree.wired(&step, operands), step.extent.width(shape));
        let ((start, end), (lowest, _)) =
            (needed.within(step.extent.low, wired, width), needed.within(step.extent.low, 0, width));
        let mut cost = shape.adder(end - start) + self.registers(step.level, wanted, start, end);
        cost += if is_subtracted { shape.inverters(end - lowest) } else { 0.0 };
        self.misfits += f32::from(u8::from(step.level == 0));
        for (operand, wired) in operands.into_iter().zip([wired, 0]) {
            let is_subtracted = self.tree.steps[operand].negative != step.negative;
            cost += self.charge(operand, &until(step.level.saturating_sub(1), wired, wanted), needed, is_subtracted);
        }
        cost
    }
}

/// A target is held as it is wanted, and any other node with the sign of its lowest part, unless
/// the search has found the contrary better or no part has that sign.
fn hold_signs(network: &mut Network) {
    for index in 0..network.order.len() {
        let node = network.order[index];
        let (facts, sum) = (&network.facts[node as usize], network.sum(node));
        let is_negative = |part: &Part| part.negative != network.facts(part).negated;
        let usual = if facts.target { !facts.wanted_positive } else { is_negative(&sum[0]) };
        let chosen = usual != facts.contrary;
        let is_possible = sum.iter().any(|part| is_negative(part) == chosen);
        network.facts[node as usize].negated = chosen == is_possible;
    }
}

/// A part of a sum that is held `negated`.
fn leaf(network: &Network, part: &Part, negated: bool, shape: &Shape) -> Leaf {
    let facts = network.facts(part);
    let extent = BitSpan { low: part.shift, top: network.top(part) };
    // The top bits are enough, and a value that is longer than a word is taken to lie in the middle.
    let top_bits = facts.bits.min(48);
    let magnitude = match (facts.value >> (facts.bits - top_bits).min(127)) as i64 {
        0 => 0.75,
        top => top as f64 / (1i64 << top_bits) as f64,
    };
    let (ready, width, readers) = (shape.levels.min(facts.depth as usize), extent.width(shape), facts.uses as f32);
    // An output waits for the last level anyway.
    let waiting = if facts.wanted_positive || facts.wanted_negative { 0.0 } else { width as f32 / readers };
    let mut prices = [0.0; LANES];
    for level in 0..=shape.levels {
        prices[level] = match level.checked_sub(ready) {
            None => (ready - level) as f32 * shape.penalty,
            Some(0) => 0.0,
            Some(_) => prices[level - 1] + shape.registers[level] * waiting,
        };
    }
    Leaf {
        node: part.node,
        ready,
        extent,
        negative: part.negative ^ facts.negated ^ negated,
        share: if part.negative == negated { magnitude } else { -magnitude },
        prices,
        inverters: shape.inverters(width) / readers,
    }
}
