//! The objective as the search estimates it, before the order of summation is chosen.

use super::network::{Facts, Network, Part};
use shiftadd_circuit::graph::span::concatenation_gap;
use shiftadd_spec::InputFormat;

#[derive(Debug, Clone, Copy)]
pub struct Prices {
    /// A term costs this, and `per_bit` for each bit of its factor that an adder spans.
    base: i64,
    pub per_bit: i64,
    /// The surcharge for twice as many readers of a node.
    pub per_doubling: i64,
    /// How far apart two terms must lie, beyond the lower one's factor, to be only wires.
    concatenation_gap: i32,
}

impl Prices {
    /// The price of one bit-add or LUT.
    pub const BIT: i64 = 16;

    pub fn by_adders(input: InputFormat) -> Self {
        Self::new(384, 0, 28, input)
    }

    /// The fewer nodes share the readers, the more pairs of terms repeat.
    pub fn by_paired_adders(input: InputFormat) -> Self {
        Self::new(384, 0, 58, input)
    }

    /// In sixteenths of a bit-add.
    pub fn by_bit_adds(input: InputFormat) -> Self {
        Self::new(16 * i64::from(input.bits()), 16, 18, input)
    }

    /// Two terms share an adder's bits.
    pub fn by_ternary_bit_adds(input: InputFormat) -> Self {
        Self::new(9 * i64::from(input.bits()), 12, 18, input)
    }

    /// The same, where a term keeps only so many bits of the input.
    pub fn by_kept_bits(input: InputFormat, bits: i64) -> Self {
        Self::new(16 * bits, 16, 18, input)
    }

    /// In sixteenths of a LUT or a flip-flop, of which a bit of an adder takes `per_bit`.
    pub fn by_luts(input: InputFormat, per_bit: f32) -> Self {
        let per_bit = (16.0 * per_bit) as i64;
        Self::new(per_bit * i64::from(input.bits()), per_bit, 18, input)
    }

    pub fn of_luts(&self, luts: f32) -> i64 {
        (16.0 * luts) as i64
    }

    /// Twice as many readers cost `sharing_percent` of a typical term.
    fn new(base: i64, per_bit: i64, sharing_percent: i64, input: InputFormat) -> Self {
        let concatenation_gap = concatenation_gap(input).map_or(i32::MAX, |gap| gap as i32);
        Self { base, per_bit, per_doubling: (base + 8 * per_bit) * sharing_percent / 100, concatenation_gap }
    }

    /// Works out the cost and the energy of a tidy network.
    pub fn appraise(&self, network: &mut Network) {
        network.cost = 0;
        for index in 0..network.order.len() {
            let node = network.order[index];
            let (negated, for_sign) = self.of_sign(network, node);
            network.cost += self.of_sum(network, network.sum(node)) + for_sign;
            network.facts[node as usize].negated = negated;
        }
        network.energy = network.cost + self.surcharges(network);
    }

    pub fn surcharges(&self, network: &Network) -> i64 {
        network.order.iter().map(|&node| &network.facts[node as usize]).map(|it| self.sharing(it, it.uses)).sum()
    }

    pub fn term(&self, bits: u32) -> i64 {
        self.base + self.per_bit * i64::from(bits)
    }

    /// The price of a typical term, which temperatures and thresholds are measured in.
    pub fn unit(&self) -> i64 {
        self.term(8)
    }

    /// A surcharge that grows ever more slowly with a node's readers. It draws readers from rare
    /// nodes to common ones, until the rare ones can go.
    pub fn sharing(&self, facts: &Facts, readers: u32) -> i64 {
        let Some(whole) = readers.checked_ilog2().filter(|_| !facts.target) else { return 0 };
        // A logarithm in integers, which is the same on every machine.
        let sixteenths = 16 * whole + ((16 * readers) >> whole) - 16;
        self.per_doubling * i64::from(sixteenths) / 16
    }

    /// What one more reader adds to that surcharge.
    pub fn next_reader(&self, facts: &Facts, readers: u32) -> i64 {
        self.sharing(facts, readers + 1) - self.sharing(facts, readers)
    }

    /// Whether a node is best held negated, and what its sign costs. An adder is narrowest with the
    /// sign of its lowest term. A target that needs the other runs it through the bits below.
    pub fn of_sign(&self, network: &Network, node: u32) -> (bool, i64) {
        let (facts, sum) = (&network.facts[node as usize], network.sum(node));
        let is_negative = |part: &Part| part.negative != network.facts(part).negated;
        let natural = is_negative(&sum[0]);
        if self.per_bit == 0 {
            return (false, if network.needs_negation(node) { self.base } else { 0 });
        }
        if !facts.target || natural == facts.wanted_negative {
            return (natural, 0);
        }
        let opposite = sum.iter().find(|part| is_negative(part) != natural);
        let borrow = opposite.map_or(i64::MAX, |part| self.per_bit * i64::from(part.shift - sum[0].shift));
        // Halved, since polishing often finds a cheaper place to change the sign.
        (!natural, borrow.min(self.term(network.facts(&sum[0]).bits)) / 2)
    }

    /// A sum that is added up from the low end, where each adder spans its new term and all above.
    pub fn of_sum(&self, network: &Network, sum: &[Part]) -> i64 {
        if self.per_bit == 0 {
            return self.base * (sum.len() as i64 - 1);
        }
        let (first, mut cost) = (sum[0], 0);
        let (mut top, mut one_sign) = (network.top(&first), true);
        // A long term joins after the short ones that lie within it.
        let mut waiting: Option<&Part> = None;
        let mut join = |part: &Part| {
            one_sign &= part.negative == first.negative;
            let is_wiring = one_sign && part.shift - top >= self.concatenation_gap;
            top = top.max(network.top(part));
            cost += if is_wiring { 0 } else { self.term((top - part.shift) as u32) };
        };
        for part in &sum[1..] {
            match waiting {
                Some(long) if network.top(part) < network.top(long) => join(part),
                _ => waiting.replace(part).into_iter().for_each(&mut join),
            }
        }
        waiting.into_iter().for_each(join);
        cost
    }
}

#[cfg(test)]
mod tests {
    use shiftadd_circuit::Budget;

    use super::*;
    use crate::search::polish::{Rules, polish};
    use crate::search::samples::Example;

    #[test]
    fn the_price_is_near_the_bit_adds_of_the_chain() {
        for mut sample in (0..12).map(|seed| Example::random(seed, 80)) {
            sample.constants = sample.problem().targets();
            let mut network = sample.network();
            Prices::by_bit_adds(sample.input).appraise(&mut network);
            let graph = network.lower(|builder, terms| builder.chain(terms)).finish(&sample.constants).unwrap();
            let rules = Rules { input: sample.input, max_depth: None, may_negate: true };
            let graph = polish(&graph, rules, &mut fastrand::Rng::with_seed(1), &mut Budget::of_ticks(0)).unwrap();
            let ratio = (network.cost / Prices::BIT) as f64 / graph.bit_adds(sample.input) as f64;
            assert!((0.8..1.2).contains(&ratio), "{ratio}");
        }
    }
}
