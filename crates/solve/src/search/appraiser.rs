//! What the annealer asks of an objective.

use fastrand::Rng;

use super::network::Network;
use super::prices::Prices;
use super::tuning::Tuning;
use super::window::Window;

pub trait Appraiser: Clone + Send + Sync {
    /// Whether its cost depends on `Facts::contrary`, so that changing that is a move.
    const CHOOSES_SIGNS: bool;

    fn tuning(&self) -> &'static Tuning {
        &Tuning::USUAL
    }

    /// The rough prices by which the beam search proposes moves.
    fn prices(&self) -> &Prices;

    /// The most that 2^depth may add up to over the parts that replace the window's.
    fn room(&self, window: &Window, random: &mut Rng) -> Option<u64>;

    /// What the window's parts really cost, as a multiple of their rough prices.
    fn weight(&self, _window: &Window) -> f32 {
        1.0
    }

    /// How much dearer than the window's parts, at rough prices, a recoding is still worth an appraisal.
    fn leeway(&self, _random: &mut Rng) -> i64 {
        0
    }

    /// Works out the cost and the energy of a tidy network. Returns the ticks that this took.
    fn appraise(&mut self, network: &mut Network) -> u64;

    fn admits(&self, network: &Network) -> bool;
}

/// Adders or bit-adds, by the prices alone.
#[derive(Clone, Copy)]
pub struct ByPrices {
    pub prices: Prices,
    pub max_depth: Option<u32>,
    pub tuning: &'static Tuning,
}

impl ByPrices {
    pub fn new(prices: Prices, max_depth: Option<u32>) -> Self {
        Self { prices, max_depth, tuning: &Tuning::USUAL }
    }
}

impl Appraiser for ByPrices {
    const CHOOSES_SIGNS: bool = false;

    fn tuning(&self) -> &'static Tuning {
        self.tuning
    }

    fn prices(&self) -> &Prices {
        &self.prices
    }

    fn room(&self, window: &Window, random: &mut Rng) -> Option<u64> {
        self.max_depth.map(|most| window.room(most, random.bool()))
    }

    fn appraise(&mut self, network: &mut Network) -> u64 {
        self.prices.appraise(network);
        0
    }

    fn admits(&self, network: &Network) -> bool {
        self.max_depth.is_none_or(|most| network.depth <= most)
    }
}
