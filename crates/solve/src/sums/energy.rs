//! What a network costs while it is annealed, in a unit of about one adder.

use std::ops::Range;

use super::network::{SumNetwork, SumTerm};
use super::trees::{Adding, SizedTerm};

/// In adders, for each level too many.
const TOO_DEEP: f64 = 1000.0;

pub trait Energy {
    /// Forgets any earlier network.
    fn reset(&mut self, network: &SumNetwork) -> f64;
    /// By the changes of a move. With the ticks that this took.
    fn rise(&mut self, network: &SumNetwork) -> (f64, u64);
    fn accept(&mut self);
}

#[derive(Default)]
pub struct ByAdders {
    /// Before and after the move.
    adders: [i64; 2],
}

impl Energy for ByAdders {
    fn reset(&mut self, network: &SumNetwork) -> f64 {
        self.adders = [network.adders; 2];
        network.adders as f64
    }

    fn rise(&mut self, network: &SumNetwork) -> (f64, u64) {
        self.adders[1] = network.adders;
        ((self.adders[1] - self.adders[0]) as f64, 0)
    }

    fn accept(&mut self) {
        self.adders[0] = self.adders[1];
    }
}

/// What a circuit is built for.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Aim {
    /// Adders and registers, whatever their widths.
    pub counts_words: bool,
    pub max_depth: Option<u32>,
    /// Registers then count too.
    pub levels_per_stage: Option<u32>,
}

impl Aim {
    pub fn is_shallow(self) -> bool {
        self.max_depth.is_some() || self.levels_per_stage.is_some()
    }
}

/// All that decides the cost of one network.
#[derive(Debug, Clone)]
pub struct Widths {
    pub aim: Aim,
    /// Of the widest input.
    pub input_bits: i32,
    /// One for each lane.
    pub inputs: Vec<SizedTerm>,
    /// For each output, the bits that its adders will have to make. Empty where that is all.
    pub kept: Vec<Range<i32>>,
}

impl Widths {
    /// Else a sum's cost depends on its own terms alone.
    fn needs_whole(&self) -> bool {
        self.aim.is_shallow() || !self.kept.is_empty()
    }

    pub fn energy(&self) -> Box<dyn Energy> {
        let pricing = Pricing::new(self.clone());
        match self.needs_whole() {
            true => Box::new(ByWhole { pricing, costs: [0.0; 2] }),
            false => Box::new(BySums { pricing, costs: Vec::new(), pending: Vec::new() }),
        }
    }

    /// The bits of a usual adder.
    pub fn unit(&self) -> f64 {
        if self.aim.counts_words { 1.0 } else { f64::from(self.input_bits + 4) }
    }
}

/// Adds up the sums of a network, and keeps what it knows of each node.
pub struct Pricing {
    pub widths: Widths,
    pub nodes: Vec<SizedTerm>,
    adding: Adding,
}

impl Pricing {
    pub fn new(widths: Widths) -> Self {
        Self { nodes: widths.inputs.clone(), widths, adding: Adding::default() }
    }

    fn magnitude(&self, network: &SumNetwork, node: usize) -> f32 {
        let (value, mut total) = (network.value(node), 0.0);
        network.each_lane(network.prints[node].support, |lane| {
            total += value[lane].abs() as f32 * self.widths.inputs[lane].magnitude
        });
        total
    }

    /// That of every new inner sum.
    fn note_magnitudes(&mut self, network: &SumNetwork, sums: impl Iterator<Item = usize>) {
        self.nodes.resize(network.sums.len(), SizedTerm::default());
        for sum in sums.filter(|&sum| network.is_inner(sum)) {
            self.nodes[sum].magnitude = self.magnitude(network, sum);
        }
    }

    pub fn begin(&mut self, network: &SumNetwork) {
        self.note_magnitudes(network, 0..network.sums.len());
    }

    fn follow(&mut self, network: &SumNetwork) {
        self.note_magnitudes(network, network.changes().iter().filter(|(_, old)| old.is_empty()).map(|(sum, _)| *sum));
    }

    /// `visit` sees each of its adders.
    pub fn add_up(
        &mut self,
        network: &SumNetwork,
        sum: usize,
        visit: impl FnMut([SizedTerm; 2], SizedTerm),
    ) -> SizedTerm {
        let summand = |(number, term): (u32, &SumTerm)| {
            let (node, scale) =
                (self.nodes[term.node()], f32::from_bits(((127 + term.shift().clamp(-63, 63)) as u32) << 23));
            SizedTerm { magnitude: node.magnitude * scale, shift: term.shift(), level: node.level, number }
        };
        self.adding.terms.clear();
        self.adding.terms.extend((0..).zip(&network.sums[sum]).map(summand));
        let magnitude = match network.is_inner(sum) {
            true => self.nodes[sum].magnitude,
            false => self.adding.terms.iter().map(|term| term.magnitude).sum(),
        };
        let total = self.adding.add_up(self.widths.aim.is_shallow(), magnitude, visit);
        self.nodes[sum].level = total.level;
        total
    }
}

/// Bit-adds, of which a move changes only those of its own sums.
struct BySums {
    pricing: Pricing,
    costs: Vec<i32>,
    pending: Vec<(usize, i32)>,
}

impl BySums {
    fn cost(&mut self, network: &SumNetwork, sum: usize) -> i32 {
        let (mut bits, input_bits) = (0, self.pricing.widths.input_bits);
        self.pricing.add_up(network, sum, |[a, b], total| bits += input_bits + total.growth() - a.shift.max(b.shift));
        bits
    }
}

impl Energy for BySums {
    fn reset(&mut self, network: &SumNetwork) -> f64 {
        self.pricing.begin(network);
        self.costs =
            (0..network.sums.len()).map(|sum| if sum < network.lanes { 0 } else { self.cost(network, sum) }).collect();
        self.costs.iter().map(|&cost| f64::from(cost)).sum::<f64>() / self.pricing.widths.unit()
    }

    fn rise(&mut self, network: &SumNetwork) -> (f64, u64) {
        let (mut rise, mut ticks) = (0, 0);
        self.pricing.follow(network);
        self.costs.resize(network.sums.len(), 0);
        self.pending.clear();
        for &(sum, _) in network.changes() {
            let cost = self.cost(network, sum);
            (rise, ticks) = (rise + cost - self.costs[sum], ticks + 4 * network.sums[sum].len() as u64);
            self.pending.push((sum, cost));
        }
        (f64::from(rise) / self.pricing.widths.unit(), ticks)
    }

    fn accept(&mut self) {
        self.pending.iter().for_each(|&(sum, cost)| self.costs[sum] = cost);
    }
}

/// Depth, registers and kept bits, which a move changes anywhere.
struct ByWhole {
    pricing: Pricing,
    /// Before and after the move.
    costs: [f64; 2],
}

impl ByWhole {
    /// For each node, the bits that some output needs.
    fn needed(&self, network: &SumNetwork, order: &[usize]) -> Vec<Range<i32>> {
        const FAR: i32 = 1 << 20;
        let kept = &self.pricing.widths.kept;
        if kept.is_empty() {
            return vec![-FAR..FAR; network.sums.len()];
        }
        let mut needed = vec![Range { start: FAR, end: -FAR }; network.sums.len()];
        needed[network.output_nodes()].clone_from_slice(kept);
        for &sum in order.iter().rev() {
            for term in &network.sums[sum] {
                let (reader, own) = (needed[sum].clone(), &mut needed[term.node()]);
                *own = own.start.min(reader.start - term.shift())..own.end.max(reader.end - term.shift());
            }
        }
        needed
    }

    fn cost(&mut self, network: &SumNetwork) -> f64 {
        let (order, &Widths { aim, input_bits, .. }) = (network.order(), &self.pricing.widths);
        let needed = self.needed(network, &order);
        let width = |word: &SizedTerm, shift: i32, needed: &Range<i32>| match aim.counts_words {
            true => 1,
            false => ((input_bits + word.growth()).min(needed.end) - shift.max(needed.start)).max(0),
        };
        let stage =
            |word: &SizedTerm| aim.levels_per_stage.map_or(0, |levels| (word.level.saturating_sub(1) / levels) as i32);
        let (mut cost, mut last_stages, mut results) = (0, vec![0; network.sums.len()], Vec::new());
        for &sum in &order {
            let (terms, needed) = (&network.sums[sum], &needed[sum]);
            let result = self.pricing.add_up(network, sum, |operands, total| {
                cost += width(&total, operands[0].shift.max(operands[1].shift), needed);
                let now = stage(&total);
                for operand in &operands {
                    match terms.get(operand.number as usize) {
                        Some(term) => last_stages[term.node()] = last_stages[term.node()].max(now),
                        None => cost += (now - stage(operand)) * width(operand, operand.shift, needed),
                    }
                }
            });
            results.extend((!network.is_inner(sum)).then(|| (result, width(&result, result.shift, needed))));
        }
        for (node, word) in self.pricing.nodes.iter().enumerate().filter(|(node, _)| last_stages[*node] > 0) {
            cost += (last_stages[node] - stage(word)) * width(word, 0, &needed[node]);
        }
        let last = results.iter().map(|(result, _)| stage(result)).max().unwrap_or(0);
        cost += results.iter().map(|(result, width)| (last - stage(result)) * width).sum::<i32>();
        let excess: u32 =
            results.iter().map(|(result, _)| result.level.saturating_sub(aim.max_depth.unwrap_or(u32::MAX))).sum();
        f64::from(cost) / self.pricing.widths.unit() + TOO_DEEP * f64::from(excess)
    }
}

impl Energy for ByWhole {
    fn reset(&mut self, network: &SumNetwork) -> f64 {
        self.pricing.begin(network);
        self.costs = [self.cost(network); 2];
        self.costs[0]
    }

    fn rise(&mut self, network: &SumNetwork) -> (f64, u64) {
        self.pricing.follow(network);
        self.costs[1] = self.cost(network);
        (self.costs[1] - self.costs[0], 3 * network.size())
    }

    fn accept(&mut self) {
        self.costs[0] = self.costs[1];
    }
}
