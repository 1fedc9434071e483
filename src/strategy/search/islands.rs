//! Several annealers that cool together. After each round the worse half starts over from the better.

use rayon::prelude::*;

use super::anneal::Annealer;
use super::appraiser::Appraiser;
use super::tuning::Tuning;
use crate::strategy::budget::Budget;

/// The bits of a typical filter's constants, which budgets and temperatures are tuned for.
pub const FILTER_BITS: u64 = 300;

/// Beyond so many, chance evens out within one annealer, and it does better alone with all of the budget.
pub const LARGE_BITS: u64 = 3000;

pub struct Cooling {
    pub rounds: u32,
    /// What each island may spend in a round, as a share of the budget.
    pub share: f64,
    /// Of all targets together.
    pub bits: u64,
}

impl Cooling {
    pub fn run<A: Appraiser>(&self, islands: &mut [Annealer<A>], budget: &Budget) {
        self.run_watched(islands, budget, |_| {});
    }

    /// `watch` sees each island after each round.
    pub fn run_watched<A: Appraiser>(
        &self,
        islands: &mut [Annealer<A>],
        budget: &Budget,
        mut watch: impl FnMut(&mut Annealer<A>),
    ) {
        // A larger network gets fewer moves for each part, and can't recover from as much heat.
        let scale = (1.3 * FILTER_BITS as f64 / self.bits as f64).sqrt().sqrt().clamp(0.5, 1.0);
        for round in 0..self.rounds {
            if round > 0 {
                islands.sort_by_key(|island| island.current.energy);
                let (better, worse) = islands.split_at_mut(islands.len() / 2);
                worse.iter_mut().zip(better).for_each(|(worse, better)| worse.restart_from(&better.current));
            }
            let temperature = |&Tuning { hot, cold, .. }: &Tuning, progress: f64| {
                scale * (hot + (cold - hot) * (f64::from(round) + progress) / f64::from(self.rounds))
            };
            // A fraction of time is one of what is left, and a fraction of ticks one of all.
            let left = if budget.is_timed() { 1.0 - self.share * f64::from(round) } else { 1.0 };
            let allowed = budget.fraction(self.share / left);
            islands.par_iter_mut().for_each(|island| island.run(temperature, &mut allowed.clone()));
            islands.iter_mut().for_each(&mut watch);
        }
    }
}
