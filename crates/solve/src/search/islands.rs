//! Several annealers that cool together. After each round the worse half starts over from the better.

use rayon::prelude::*;

use super::anneal::Annealer;
use super::appraiser::Appraiser;
use super::tuning::Tuning;
use shiftadd_circuit::Budget;

/// The bits of a typical filter's constants, which budgets and temperatures are tuned for.
pub const FILTER_BITS: u64 = 300;

/// Beyond so many, chance evens out within one annealer, and it does better alone with all of the budget.
pub const LARGE_BITS: u64 = 3000;

pub struct Cooling {
    pub rounds: u32,
    /// Of all targets together.
    pub bits: u64,
}

/// Gives each of so many workers its part of a budget, on the threads that there are.
pub fn side_by_side(budget: &Budget, workers: usize) -> impl Fn() -> Budget + Sync + use<> {
    budget.among(workers, rayon::current_num_threads())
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
        let mut portions = budget.split(&vec![1.0; self.rounds as usize]);
        for round in 0..self.rounds {
            if round > 0 {
                islands.sort_by_key(|island| island.current.energy);
                let (better, worse) = islands.split_at_mut(islands.len() / 2);
                worse.iter_mut().zip(better).for_each(|(worse, better)| worse.restart_from(&better.current));
            }
            let temperature = |&Tuning { hot, cold, .. }: &Tuning, progress: f64| {
                scale * (hot + (cold - hot) * (f64::from(round) + progress) / f64::from(self.rounds))
            };
            let part = side_by_side(&portions.begin(), islands.len());
            islands.par_iter_mut().for_each(|island| island.run(temperature, &mut part()));
            islands.iter_mut().for_each(&mut watch);
        }
    }
}
