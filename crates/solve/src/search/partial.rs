//! Bit-adds where only part of each product is kept. An adder then spans only the bits that matter.

use fastrand::Rng;

use super::appraiser::{Appraiser, ByPrices};
use super::needed::Needed;
use super::network::{Network, Part};
use super::prices::Prices;
use super::window::Window;
use crate::scalar::Problem;

/// A term that costs next to nothing is not offered in any number.
const LEAST_WEIGHT: f32 = 0.15;

#[derive(Clone)]
pub struct ByKeptBits {
    rough: ByPrices,
    input_bits: i32,
    /// Of an output.
    kept: Needed,
    /// For each node of the network that was last appraised.
    needed: Vec<Needed>,
}

impl ByKeptBits {
    pub fn new(problem: &Problem, max_depth: Option<u32>) -> Self {
        let (kept, input_bits) = (Needed::of_output(problem), problem.input.bits() as i32);
        let places = problem.constants.iter().filter_map(|it| Some(it.trailing_zeros()? as i32..it.bits() as i32));
        let lengths: Vec<_> = places.flatten().map(|place| kept.bits_of(place, place + input_bits)).collect();
        let typical = lengths.iter().sum::<i64>() / lengths.len().max(1) as i64;
        // The dearest terms set the temperature, since those are what the search must get past.
        let dearest = (2 * typical).clamp(1, input_bits.into());
        let rough = ByPrices::new(Prices::by_kept_bits(problem.input, dearest), max_depth);
        Self { rough, input_bits, kept, needed: Vec::new() }
    }

    /// The bits of the adders of a sum that is added up from the low end.
    fn bit_adds(&self, network: &Network, sum: &[Part], needed: Needed) -> i64 {
        let mut top = network.top(&sum[0]);
        let join = |part: &Part| {
            top = top.max(network.top(part));
            needed.bits_of(part.shift, top + self.input_bits).max(1)
        };
        sum[1..].iter().map(join).sum()
    }
}

impl Appraiser for ByKeptBits {
    const CHOOSES_SIGNS: bool = false;

    fn prices(&self) -> &Prices {
        &self.rough.prices
    }

    fn room(&self, window: &Window, random: &mut Rng) -> Option<u64> {
        self.rough.room(window, random)
    }

    fn weight(&self, window: &Window) -> f32 {
        let (needed, part) = (self.needed.get(window.node as usize), &window.parts[window.parts.len() / 2]);
        let top = window.network.top(part) + self.input_bits;
        let real = needed.map_or(0, |needed| needed.bits_of(part.shift, top)) * self.prices().per_bit;
        (real as f32 / self.prices().unit() as f32).max(LEAST_WEIGHT)
    }

    fn appraise(&mut self, network: &mut Network) -> u64 {
        let prices = self.rough.prices;
        self.needed.clear();
        self.needed.extend(network.facts.iter().map(|facts| self.kept.of_node(facts)));
        network.cost = 0;
        for &node in network.order.iter().rev() {
            let (sum, needed) = (network.sum(node), self.needed[node as usize]);
            for part in sum {
                self.needed[part.node as usize] = self.needed[part.node as usize].and(needed, part.shift);
            }
            network.cost += prices.per_bit * self.bit_adds(network, sum, needed);
        }
        for index in 0..network.order.len() {
            let node = network.order[index];
            let (negated, for_sign) = prices.of_sign(network, node);
            network.cost += for_sign;
            network.facts[node as usize].negated = negated;
        }
        network.energy = network.cost + prices.surcharges(network);
        network.parts as u64
    }

    fn admits(&self, network: &Network) -> bool {
        self.rough.admits(network)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::samples::Example;
    use shiftadd_spec::{OutputFormat, Rounding};
    use std::sync::Arc;

    #[test]
    fn a_half_costs_about_half() {
        let cost = |high, low, rounding| {
            let mut sample = Example::random(0, 120);
            Arc::make_mut(&mut sample.request.spec).output = OutputFormat::new(high, low, rounding).unwrap();
            let mut network = sample.network();
            ByKeptBits::new(&sample.problem(), None).appraise(&mut network);
            network.cost as f64
        };
        for half in [cost(Some(65), 0, Rounding::Floor), cost(None, 66, Rounding::Faithful)] {
            assert!((0.35..0.65).contains(&(half / cost(Some(199), 0, Rounding::Floor))), "{half}");
        }
    }
}
