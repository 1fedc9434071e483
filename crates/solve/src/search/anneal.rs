//! Simulated annealing on a network. A move recodes some parts of one sum over all the rest.

use fastrand::Rng;

use super::appraiser::Appraiser;
use super::dictionary::Dictionary;
use super::network::{Network, Part};
use super::recode::{Recoder, Recoding, Step};
use super::tuning::Tuning;
use super::window::{Window, realise};
use shiftadd_circuit::Budget;

const TICKS_PER_ENTRY: u64 = 6;
const TICKS_PER_PART: u64 = 3;
const TICKS_PER_MOVE: u64 = 40;
/// Where signs matter, one move in this many changes one.
const MOVES_PER_SIGN: u8 = 40;
const SHORT_WINDOW: usize = 6;

pub struct Annealer<A> {
    pub current: Network,
    pub best: Network,
    trial: Network,
    pub appraiser: A,
    dictionary: Dictionary,
    recoder: Recoder,
    random: Rng,
    /// The nodes that the sum in hand must not read.
    barred: Vec<bool>,
    /// For each entry, the last move that judged it, and whether it may be used there.
    verdicts: Vec<(u32, bool)>,
    moves: u32,
    /// The work since the dictionary became stale.
    stale_ticks: Option<u64>,
}

impl<A: Appraiser> Annealer<A> {
    pub fn new(start: Network, appraiser: A, seed: u64) -> Self {
        Self {
            best: start.clone(),
            current: start,
            trial: Network::default(),
            appraiser,
            dictionary: Dictionary::default(),
            recoder: Recoder::default(),
            random: Rng::with_seed(seed),
            barred: Vec::new(),
            verdicts: Vec::new(),
            moves: 0,
            stale_ticks: Some(u64::MAX / 2),
        }
    }

    /// Changes the objective.
    pub fn reappraise(&mut self, change: impl FnOnce(&mut A)) {
        change(&mut self.appraiser);
        self.appraiser.appraise(&mut self.current);
    }

    /// The best since the last call.
    pub fn take_best(&mut self) -> Network {
        std::mem::replace(&mut self.best, self.current.clone())
    }

    pub fn restart_from(&mut self, network: &Network) {
        self.current.clone_from(network);
        self.stale_ticks = Some(u64::MAX / 2);
    }

    /// Spends the whole budget. `temperature` maps the share that is spent to one in typical terms.
    pub fn run(&mut self, temperature: impl Fn(&Tuning, f64) -> f64, budget: &mut Budget) {
        while !budget.is_exhausted() && !self.current.order.is_empty() {
            let temperature =
                temperature(self.appraiser.tuning(), budget.progress()) * self.appraiser.prices().unit() as f64;
            for _ in 0..(4000 / self.current.parts).clamp(1, 16) {
                self.refresh_dictionary();
                let allowance = -temperature * self.random.f64().max(1e-9).ln();
                self.attempt(allowance as i64);
                let ticks = std::mem::take(&mut self.recoder.ticks) + TICKS_PER_MOVE + self.current.parts as u64 / 4;
                self.stale_ticks = self.stale_ticks.map(|stale| stale + ticks);
                budget.spend(ticks);
            }
        }
    }

    fn refresh_dictionary(&mut self) {
        let tuning = self.appraiser.tuning();
        let ticks = TICKS_PER_ENTRY * self.dictionary.entries.len() as u64;
        if self.stale_ticks.is_some_and(|stale| stale >= ticks * tuning.staleness) {
            self.current.recycle();
            self.dictionary.rebuild(&self.current, self.appraiser.prices(), tuning.neighbours, &mut self.random);
            self.verdicts.resize(self.dictionary.entries.len(), (0, false));
            self.recoder.ticks += ticks;
            self.stale_ticks = None;
        }
    }

    /// One move, which is kept where it raises the cost by no more than `allowance`.
    fn attempt(&mut self, allowance: i64) {
        self.moves = self.moves.wrapping_add(1);
        if A::CHOOSES_SIGNS && self.random.u8(..MOVES_PER_SIGN) == 0 {
            self.trial.clone_from(&self.current);
            let node = self.trial.order[self.random.usize(..self.trial.order.len())];
            self.trial.facts[node as usize].contrary ^= true;
            return self.judge_trial(allowance);
        }
        let spots = &self.current.trouble;
        // While there is trouble, half of the moves go there.
        let spot = (!spots.is_empty() && self.random.bool()).then(|| spots[self.random.usize(..spots.len())]);
        let (node, window) = self.choose_window(spot);
        if window.len() < 2 {
            return;
        }
        let Some((window, steps)) = self.recode(node, window, allowance, spot.is_some()) else { return };
        self.trial.clone_from(&self.current);
        let parts = realise(&mut self.trial, &self.dictionary, &steps);
        self.trial.replace(node, &window, &parts);
        self.trial.tidy();
        self.judge_trial(allowance);
    }

    fn judge_trial(&mut self, allowance: i64) {
        self.recoder.ticks += self.appraiser.appraise(&mut self.trial) + TICKS_PER_PART * self.current.parts as u64;
        if self.trial.energy <= self.current.energy + allowance && self.appraiser.admits(&self.trial) {
            std::mem::swap(&mut self.current, &mut self.trial);
            self.stale_ticks.get_or_insert(0);
            if (self.current.cost, self.current.depth) < (self.best.cost, self.best.depth) {
                self.best.clone_from(&self.current);
            }
        }
    }

    /// Longer sums are chosen more often.
    fn choose_sum(&mut self) -> u32 {
        let network = &self.current;
        let ticket = self.random.usize(..2 * network.parts - 3 * network.order.len());
        let running = network.order.iter().scan(0, |total, &node| {
            *total += 2 * network.sum(node).len() - 3;
            Some(*total)
        });
        network.order[running.take_while(|&total| total <= ticket).count()]
    }

    /// Some neighbouring parts of a sum, around a node and a shift if those are given.
    fn choose_window(&mut self, spot: Option<(u32, i32)>) -> (u32, Vec<Part>) {
        let node = spot.map_or_else(|| self.choose_sum(), |(node, _)| node);
        let (network, sum) = (&self.current, self.current.sum(node));
        let tuning = self.appraiser.tuning();
        let is_long = self.random.u8(..tuning.moves_per_long_window) == 0;
        let most = if is_long { tuning.long_window } else { SHORT_WINDOW };
        let length = self.random.usize(3..=most).min(sum.len());
        let start = match spot {
            Some((_, shift)) => {
                sum.partition_point(|part| part.shift < shift).saturating_sub(self.random.usize(..length))
            }
            None => self.random.usize(..=sum.len() - length + 2).saturating_sub(1),
        };
        let start = start.min(sum.len() - length);
        let mut window: Vec<Part> =
            sum[start..start + length].iter().filter(|part| network.facts(part).value != 0).copied().collect();
        if window.len() > 3 && self.random.u8(..8) == 0 {
            window.remove(self.random.usize(..window.len()));
        }
        (node, window)
    }

    fn recode(&mut self, node: u32, parts: Vec<Part>, allowance: i64, mends: bool) -> Option<(Vec<Part>, Vec<Step>)> {
        let Self { current: network, dictionary, appraiser, barred, verdicts, random, moves, .. } = self;
        let (prices, tuning) = (appraiser.prices(), appraiser.tuning());
        network.mark_dependents(node, barred);
        let shunned = Some(parts[random.usize(..parts.len())].node).filter(|&node| node != 0 && random.u8(..10) > 0);
        let window = Window { network, node, parts, shunned };
        // Trouble comes from deep or subtracted parts, and is worth dearer ones to mend.
        let depths = window.parts.iter().map(|part| network.facts(part).depth).max().unwrap_or(0);
        let deepest = if mends { depths.saturating_sub(random.u32(..2)).max(1) } else { u32::MAX };
        let at_stake = if mends { network.penalty.min(3 * prices.unit()) } else { appraiser.leeway(random) };
        let spare = ((window.freed(prices) + allowance) as f64 / f64::from(appraiser.weight(&window))) as i64;
        let task = Recoding {
            summands: &window.summands(),
            dictionary,
            prices,
            // The beam's prices are rough, so it may offer a little more than will be accepted.
            most: (window.price(prices) + spare + at_stake + 3 * prices.per_bit + prices.unit() / 10) as i32,
            is_lowest: network.sum(node)[0] == window.parts[0],
            room: appraiser.room(&window, random),
            only_adds: mends && random.u8(..3) == 0,
            // Many quick moves gain more than a few thorough ones.
            width: if random.u8(..10) == 0 { tuning.wide_beam } else { tuning.narrow_beam },
            tuning,
            salt: random.u64(..),
        };
        let steps = self.recoder.recode(&task, |entry| {
            let verdict = &mut verdicts[entry as usize];
            if verdict.0 != *moves {
                let is_shallow = u32::from(dictionary.digits[entry as usize].depth) <= deepest;
                *verdict = (*moves, is_shallow && window.may_read(dictionary, entry, barred));
            }
            verdict.1
        })?;
        Some((window.parts, steps))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::appraiser::ByPrices;
    use crate::search::pairs::ByPairs;
    use crate::search::prices::Prices;
    use crate::search::rows::ByRows;
    use crate::search::samples::Example;

    fn annealer<A: Appraiser>(sample: &Example, mut appraiser: A, seed: u64) -> Annealer<A> {
        let mut start = sample.network();
        appraiser.appraise(&mut start);
        Annealer::new(start, appraiser, seed)
    }

    /// So hot that most moves are kept.
    fn assert_moves_keep_the_targets(sample: &Example, appraiser: impl Appraiser) {
        let (mut annealer, mut changes) = (annealer(sample, appraiser, 1), 0);
        for _ in 0..150 {
            let before = annealer.current.sums.clone();
            annealer.stale_ticks = annealer.stale_ticks.map(|stale| stale + 20_000);
            annealer.refresh_dictionary();
            annealer.attempt(2 * annealer.appraiser.prices().unit());
            sample.assert_is_made_by(&annealer.current);
            assert!(annealer.appraiser.admits(&annealer.current));
            changes += usize::from(annealer.current.sums != before);
        }
        assert!(changes > 10, "{changes}");
    }

    #[test]
    fn every_move_keeps_the_targets() {
        for sample in (0..6).map(|seed| Example::random(seed, 30 + 18 * seed as u32)) {
            assert_moves_keep_the_targets(&sample, ByPrices::new(Prices::by_bit_adds(sample.input), None));
            assert_moves_keep_the_targets(&sample, ByPairs::new(sample.input));
            assert_moves_keep_the_targets(&sample, ByRows::new(sample.input));
            let bound = Some(sample.network().depth + 1);
            assert_moves_keep_the_targets(&sample, ByPrices::new(Prices::by_adders(sample.input), bound));
        }
    }

    #[test]
    fn a_counted_run_gains_and_replays() {
        let sample = Example::random(2, 60);
        let run = |seed| {
            let mut annealer = annealer(&sample, ByPrices::new(Prices::by_bit_adds(sample.input), None), seed);
            let start = annealer.best.cost;
            annealer.run(|tuning, _| tuning.cold, &mut Budget::of_ticks(1_000_000));
            assert!(10 * annealer.best.cost < 8 * start);
            annealer.best.sums
        };
        assert!(run(1) == run(1) && run(1) != run(2));
    }
}
