//! From a network to adders of two operands.
//!
//! Each adder may hold its total or the negative of that. None can subtract both of its operands, and one that subtracts
//! its lower operand has no wires below the other. An output must be positive, or else it takes a negation.

use fastrand::Rng;
use shiftadd_circuit::graph::{Assembly, Term};

use super::energy::{Pricing, Widths};
use super::network::{SumNetwork, SumTerm};

/// The search for signs visits about so many adders.
const WORK: u64 = 3_000_000;
const IMPOSSIBLE: u32 = u32::MAX / 4;

/// Its operands are the sum's terms, and after those its earlier adders.
struct TreeAdder {
    /// The lower first.
    operands: [usize; 2],
    gap: u32,
}

struct Signing<'a> {
    network: &'a SumNetwork,
    order: Vec<usize>,
    trees: Vec<Vec<TreeAdder>>,
    negation: u32,
    /// For each node, whether it takes the dearer of its two signs, and whether that makes it negative.
    is_contrary: Vec<bool>,
    is_negative: Vec<bool>,
}

/// The cheapest signs of an adder's operands for one sign of its total. `held` has what each costs as it is, and negated.
fn cheapest(adder: &TreeAdder, held: &[[u32; 2]], negative: bool) -> (u32, [bool; 2]) {
    let [low, high] = adder.operands.map(|operand| held[operand]);
    let ways = [[negative, negative], [negative, !negative], [!negative, negative]];
    let cost =
        |[a, b]: [bool; 2]| low[usize::from(a)] + high[usize::from(b)] + if a == negative { 0 } else { adder.gap };
    ways.into_iter()
        .map(|way| (cost(way).min(IMPOSSIBLE), way))
        .fold((u32::MAX, ways[0]), |best, it| if it.0 < best.0 { it } else { best })
}

impl Signing<'_> {
    /// For each of a sum's terms and adders, what it costs to hold it as it is, and negated.
    fn costs(&self, sum: usize, held: &mut Vec<[u32; 2]>) -> [u32; 2] {
        held.clear();
        for term in &self.network.sums[sum] {
            held.push(if term.is_negative() != self.is_negative[term.node()] {
                [IMPOSSIBLE, 0]
            } else {
                [0, IMPOSSIBLE]
            });
        }
        for adder in &self.trees[sum] {
            held.push([false, true].map(|negative| cheapest(adder, held, negative).0));
        }
        held.last().copied().unwrap_or([0, IMPOSSIBLE])
    }

    /// Gives every sum its sign. Returns the cost of all, and the outputs that have one.
    fn settle(&mut self) -> (u64, Vec<usize>) {
        let (mut total, mut dear, mut held) = (0, Vec::new(), Vec::new());
        for &sum in &self.order {
            let [plain, negated] = self.costs(sum, &mut held);
            let negated = negated + if self.network.is_inner(sum) { 0 } else { self.negation };
            let is_free = plain.max(negated) < IMPOSSIBLE;
            self.is_negative[sum] = (negated < plain) != (self.is_contrary[sum] && is_free);
            let cost = if self.is_negative[sum] { negated } else { plain };
            total += u64::from(cost);
            dear.extend((cost > 0 && !self.network.is_inner(sum)).then_some(sum));
        }
        (total, dear)
    }

    /// Turns one node below a dear output at a time, where that costs no more.
    fn improve(&mut self) {
        let (mut best, mut random) = (self.settle(), Rng::with_seed(1));
        for _ in 0..(WORK / self.network.size()).min(100 * best.1.len() as u64) {
            let Some(&(mut node)) = random.choice(&best.1) else { break };
            loop {
                let inner =
                    Vec::from_iter(self.network.sums[node].iter().filter(|term| self.network.is_inner(term.node())));
                // The lowest term decides an output's sign for nothing.
                let [a, b] = [(); 2].map(|()| random.choice(&inner));
                let Some(term) = a.zip(b).map(|(a, b)| if a.shift() < b.shift() { a } else { b }) else { break };
                node = term.node();
                if random.bool() {
                    break;
                }
            }
            self.is_contrary[node] ^= self.network.is_inner(node);
            match self.settle() {
                tried if tried.0 <= best.0 => best = tried,
                _ => self.is_contrary[node] ^= self.network.is_inner(node),
            }
        }
        self.settle();
    }

    fn build(&self, sum: usize, made: &[Option<Term>], assembly: &mut Assembly) -> Option<Term> {
        let (terms, tree, mut held) = (&self.network.sums[sum], &self.trees[sum], Vec::new());
        self.costs(sum, &mut held);
        let mut signs = vec![self.is_negative[sum]; held.len()];
        for (place, adder) in tree.iter().enumerate().rev() {
            [signs[adder.operands[0]], signs[adder.operands[1]]] = cheapest(adder, &held, signs[terms.len() + place]).1;
        }
        let lowest = terms.iter().map(|term| term.shift()).min()?;
        let operand = |term: &SumTerm| {
            Some(made[term.node()]?.shifted((term.shift() - lowest) as u32).negated_if(term.is_negative()))
        };
        let mut words = Vec::from_iter(terms.iter().map(operand));
        for adder in tree {
            words.push(assembly.add(&adder.operands.map(|operand| words[operand]), signs[words.len()]));
        }
        words.pop()?.map(|total| Term { shift: total.shift.saturating_add_signed(lowest), ..total })
    }
}

/// Adds the network's adders, with these terms for its lanes. Returns its outputs.
pub fn include(network: &SumNetwork, widths: &Widths, inputs: &[Term], assembly: &mut Assembly) -> Vec<Option<Term>> {
    let (order, nodes, mut pricing) = (network.order(), network.sums.len(), Pricing::new(widths.clone()));
    let mut trees = Vec::from_iter((0..nodes).map(|_| Vec::new()));
    pricing.begin(network);
    for &sum in &order {
        pricing.add_up(network, sum, |[a, b], _| {
            let operands = if a.shift <= b.shift { [a, b] } else { [b, a] }.map(|operand| operand.number as usize);
            trees[sum].push(TreeAdder { operands, gap: a.shift.abs_diff(b.shift) });
        });
    }
    // A negation also adds a level.
    let negation =
        if widths.aim.counts_words || widths.aim.max_depth.is_some() { 1 << 16 } else { 2 * widths.unit() as u32 };
    let mut is_negative = Vec::from_iter(inputs.iter().map(|input| input.negative));
    is_negative.resize(nodes, false);
    let mut signing = Signing { network, order, trees, negation, is_contrary: vec![false; nodes], is_negative };
    signing.improve();
    let mut made = Vec::from_iter(inputs.iter().copied().map(Some));
    made.resize(nodes, None);
    for &sum in &signing.order {
        made[sum] = signing.build(sum, &made, assembly);
    }
    made[network.output_nodes()].into()
}

/// The outputs that no choice of signs makes positive.
pub fn negations(network: &SumNetwork) -> i64 {
    // Whether each node can be held as it is, and negated.
    let mut can_be = vec![[true, false]; network.sums.len()];
    for sum in network.order().into_iter().filter(|&sum| !network.sums[sum].is_empty()) {
        let some_term = |negative: bool| {
            network.sums[sum].iter().any(|it| can_be[it.node()][usize::from(it.is_negative() != negative)])
        };
        can_be[sum] = [false, true].map(some_term);
    }
    can_be[network.output_nodes()].iter().filter(|[plain, _]| !plain).count() as i64
}
