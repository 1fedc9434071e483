//! Two parts of a sum, however far apart, that come again in the same places elsewhere. One adder makes both pairs.
//!
//! Such a pair is too long for the dictionary, so it stays two parts, and the appraisal takes off the adder that it saves.

use fastrand::Rng;

use super::appraiser::Appraiser;
use super::network::{Network, Part};
use super::prices::Prices;
use super::shallow;
use super::tuning::Tuning;
use super::window::Window;
use shiftadd_circuit::graph::{Builder, Term};
use shiftadd_spec::InputFormat;

/// A part pairs with so few neighbours that there are at most this many pairs.
const MOST_PAIRS: usize = 6000;
const FEWEST_NEIGHBOURS: usize = 8;
/// A pair counts for less than an adder in the energy, so that moves may break it more often.
const PULL_PERCENT: i64 = 80;
const SINGLE: u32 = u32::MAX;

/// The first pair of its kind.
#[derive(Clone, Copy, Default)]
struct PairSlot {
    kind: u64,
    /// Places among the parts of all sums.
    places: [u32; 2],
}

#[derive(Clone, Default)]
pub struct Pairing {
    /// Open addressing. No kind is 0.
    slots: Vec<PairSlot>,
    /// For the parts of all sums in their order: the place of the one that it is paired with.
    partners: Vec<u32>,
    ticks: u64,
}

fn kind(low: &Part, high: &Part) -> u64 {
    let (nodes, distance) = (u64::from(low.node) << 22 | u64::from(high.node), (high.shift - low.shift) as u64);
    (nodes + 1) << 19 | distance << 1 | u64::from(low.negative != high.negative)
}

impl Pairing {
    /// Pairs parts greedily, and returns the adders that this saves.
    pub fn find(&mut self, network: &Network) -> i64 {
        let neighbours = (MOST_PAIRS / network.parts.max(1)).max(FEWEST_NEIGHBOURS);
        let pairs_of = |length: usize| length * neighbours.min(length / 2);
        let pairs: usize = network.order.iter().map(|&node| pairs_of(network.sum(node).len())).sum();
        self.slots.clear();
        self.slots.resize((3 * pairs + 2).next_power_of_two(), PairSlot::default());
        self.partners.clear();
        self.partners.resize(network.parts, SINGLE);
        self.ticks = pairs as u64 / 2;
        let (mut first, mut saved) = (0, 0);
        for sum in network.order.iter().map(|&node| network.sum(node)) {
            for high in 1..sum.len() {
                let mut lows = (high.saturating_sub(neighbours)..high).rev();
                let is_paired = lows.any(|low| self.offer(kind(&sum[low], &sum[high]), [first + low, first + high]));
                saved += i64::from(is_paired);
            }
            first += sum.len();
        }
        saved
    }

    /// Whether the pair is taken, since it repeats an earlier one that can be.
    #[inline]
    fn offer(&mut self, kind: u64, [low, high]: [usize; 2]) -> bool {
        if self.partners[low] != SINGLE {
            return false;
        }
        let mask = self.slots.len() - 1;
        let mut at = (kind.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize & mask;
        while ![0, kind].contains(&self.slots[at].kind) {
            at = (at + 1) & mask;
        }
        let ([a, b], own) = (self.slots[at].places, [low as u32, high as u32]);
        let is_free = || [[SINGLE; 2], [b, a]].contains(&[a, b].map(|place| self.partners[place as usize]));
        if self.slots[at].kind == 0 || b == own[0] || a == own[0] || b == own[1] || !is_free() {
            self.slots[at] = PairSlot { kind, places: own };
            return false;
        }
        for [one, other] in [[a, b], own] {
            (self.partners[one as usize], self.partners[other as usize]) = (other, one);
        }
        true
    }
}

/// The graph, with each repeated pair added up first. A builder makes no value twice.
pub fn lower(network: &Network) -> Builder {
    let mut pairing = Pairing::default();
    pairing.find(network);
    let mut first = 0;
    network.lower(|builder, terms| {
        let joined = |(place, &term): (usize, &Term)| match pairing.partners[first + place] {
            SINGLE => Some(term),
            partner if partner as usize > first + place => builder.add(term, terms[partner as usize - first]),
            _ => None,
        };
        let joined = terms.iter().enumerate().filter_map(joined).collect();
        first += terms.len();
        shallow::add_up(builder, joined)
    })
}

/// Adders, less those that pairs save.
#[derive(Clone)]
pub struct ByPairs {
    prices: Prices,
    pairing: Pairing,
}

impl ByPairs {
    pub fn new(input: InputFormat) -> Self {
        Self { prices: Prices::by_paired_adders(input), pairing: Pairing::default() }
    }
}

impl Appraiser for ByPairs {
    const CHOOSES_SIGNS: bool = false;

    fn tuning(&self) -> &'static Tuning {
        &Tuning::FOR_PAIRS
    }

    fn prices(&self) -> &Prices {
        &self.prices
    }

    fn room(&self, _: &Window, _: &mut Rng) -> Option<u64> {
        None
    }

    fn appraise(&mut self, network: &mut Network) -> u64 {
        self.prices.appraise(network);
        let saved = self.pairing.find(network) * self.prices.unit();
        network.cost -= saved;
        network.energy -= saved * PULL_PERCENT / 100;
        self.pairing.ticks
    }

    fn admits(&self, _: &Network) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::samples::Example;

    #[test]
    fn the_adders_that_pairs_save_are_gone_from_the_graph() {
        let mut all_saved = 0;
        for sample in (0..9).map(|seed| Example::random(seed, 100)) {
            let (network, saved) = (sample.network(), Pairing::default().find(&sample.network()) as usize);
            let builder = lower(&network);
            assert!(builder.adders() <= network.parts - network.order.len() - saved);
            builder.finish(&sample.constants).unwrap();
            all_saved += saved;
        }
        assert!(all_saved > 50, "{all_saved}");
    }
}
