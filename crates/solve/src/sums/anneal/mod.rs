//! Annealing. A move takes a few terms of one sum, and writes their value again from the catalogue.
//!
//! Most moves keep the number of terms. One that adds a term would be undone by the next, so some more moves on the new
//! terms follow it first.

mod proposals;

use fastrand::Rng;
use shiftadd_circuit::Budget;

use super::catalogue::{Catalogue, Supply, Taken};
use super::energy::Energy;
use super::network::{Fingerprint, LANE_BITS, OddVector, SumNetwork, SumTerm};

pub struct SumAnnealer {
    pub network: SumNetwork,
    pub cost: f64,
    energy: Box<dyn Energy>,
    catalogue: Catalogue,
    random: Rng,
    /// The terms that a move replaces, and those that it has chosen for them so far.
    window: Vec<SumTerm>,
    chosen: Vec<SumTerm>,
    /// The window less the chosen terms.
    rest: OddVector,
    /// The terms that a rise and the moves after it have left.
    recent: Vec<SumTerm>,
    scratch: MoveScratch,
    ticks: u64,
}

/// Room to work in, which a move would else allocate.
#[derive(Default)]
struct MoveScratch {
    total: OddVector,
    numbers: Vec<usize>,
    partners: Vec<(SumTerm, Fingerprint)>,
}

impl SumAnnealer {
    pub fn new(network: SumNetwork, energy: Box<dyn Energy>, seed: u64) -> Self {
        let (cost, catalogue, window, chosen, rest, recent, scratch, ticks) = Default::default();
        let random = Rng::with_seed(seed);
        let mut annealer =
            Self { network, cost, energy, catalogue, random, window, chosen, rest, recent, scratch, ticks };
        annealer.begin();
        annealer
    }

    fn begin(&mut self) {
        self.cost = self.energy.reset(&self.network);
        self.ticks +=
            2 * self.catalogue.fill(&self.network) as u64 + (40 + self.network.lanes as u64 / 8) * self.network.size();
        (self.rest, self.scratch.total) = Default::default();
    }

    /// Sharing among a node's readers then becomes a move. Whether the values still fit their lanes.
    pub fn transpose(&mut self) -> bool {
        self.network.transposed().map(|network| self.network = network).map(|()| self.begin()).is_ok()
    }

    /// Makes about so many moves for each term.
    pub fn run(&mut self, sweeps: usize, temperature: f64, budget: &mut Budget) {
        const BETWEEN_LOOKS: usize = 64;
        const FOLLOW_UPS: usize = 10;
        let sums = self.network.sums.iter().enumerate();
        let sites = Vec::from_iter(sums.flat_map(|(sum, terms)| std::iter::repeat_n(sum, terms.len())));
        budget.spend(100 + sites.len() as u64);
        for step in 0..sweeps * sites.len() {
            if step % BETWEEN_LOOKS == 0 {
                budget.spend(std::mem::take(&mut self.ticks));
                if budget.is_exhausted() {
                    break;
                }
            }
            while let Some(supply) = self.catalogue.repeats.pop().filter(|_| self.ticks < budget.left()) {
                let allowance = self.allowance(temperature);
                self.merge(supply, allowance);
            }
            let (allowance, adders) = (self.allowance(temperature), self.network.adders);
            let sum = sites[self.random.usize(..sites.len())];
            self.recent.clear();
            match allowance > 1.0 {
                true => self.propose_longer(sum, allowance),
                false => self.propose(sum, None, allowance),
            }
            for _ in 0..FOLLOW_UPS {
                if self.network.adders > adders {
                    let (first, allowance) = (self.random.choice(&self.recent).copied(), self.allowance(temperature));
                    self.propose(sum, first.filter(|term| self.network.sums[sum].contains(term)), allowance);
                }
            }
        }
    }

    fn allowance(&mut self, temperature: f64) -> f64 {
        -temperature * f64::from(self.random.f32().max(1e-12).ln())
    }

    /// Replaces a supply by the other one of its value.
    fn merge(&mut self, supply: Supply, allowance: f64) {
        let (terms, pair) = (&self.network.sums[supply.sum()], supply.pair());
        self.chosen.clear();
        self.window.clear();
        self.window.extend(pair.as_ref().map_or(&terms[..], |pair| pair));
        if !self.window.is_empty() && self.window.iter().all(|term| terms.contains(term)) {
            self.write_as_one(supply.sum(), allowance);
        }
    }

    /// Works out the window less the chosen terms. `None` where that is too long, and else whether it is 0.
    fn subtract(&mut self, is_for_rest: bool) -> Option<bool> {
        let size = self.window.len();
        self.window.extend(self.chosen.iter().map(|term| term.negated()));
        let total =
            self.network.total(&self.window, if is_for_rest { &mut self.rest } else { &mut self.scratch.total });
        self.window.truncate(size);
        self.ticks += 10 + u64::from(self.rest.print.support.count_ones()) * self.network.lanes.div_ceil(64) as u64;
        total.ok().map(|total| total.is_none())
    }

    /// Puts the chosen terms and `last` in place of the window, if that is sound and the energy allows.
    fn apply(&mut self, sum: usize, last: Option<Taken>, allowance: f64) -> bool {
        let count = self.chosen.len();
        if let Some(Taken { supply, shift, negative }) = last {
            match supply.pair() {
                None if self.window.contains(&SumTerm::new(supply.sum(), shift, negative)) => return false,
                None => self.chosen.push(SumTerm::new(supply.sum(), shift, negative)),
                Some(pair) if supply.sum() == sum && pair.iter().any(|term| self.window.contains(term)) => {
                    return false;
                }
                Some(pair) => self.chosen.extend(pair.map(|term| term.scaled(shift, negative))),
            }
        }
        let is_usable = |term: &SumTerm| {
            term.shift().abs() <= LANE_BITS && !self.network.depends_on(term.node(), sum, &mut self.scratch.numbers)
        };
        // Two hashes may agree by chance, so the vectors are compared too.
        let is_accepted = self.chosen.iter().all(is_usable)
            && self.subtract(false) == Some(true)
            && self.replace(sum, count, last).is_some()
            && self.settle(allowance);
        if is_accepted {
            self.recent.retain(|term| !self.window.contains(term));
            self.recent.extend(&self.chosen);
        } else {
            self.network.undo();
        }
        self.chosen.truncate(count);
        is_accepted
    }

    /// A pair becomes a node, which its own sum reads too.
    fn replace(&mut self, sum: usize, count: usize, last: Option<Taken>) -> Option<()> {
        self.window.iter().all(|&term| self.network.remove(sum, term)).then_some(())?;
        if let Some((Taken { supply, shift, negative }, pair)) = last.and_then(|last| Some((last, last.supply.pair()?)))
        {
            pair.iter().all(|&term| self.network.remove(supply.sum(), term)).then_some(())?;
            let shared = self.network.join(&pair, &mut self.scratch.total).ok()??;
            self.network.add(supply.sum(), shared);
            self.chosen.truncate(count);
            self.chosen.push(shared.scaled(shift, negative));
        }
        self.chosen.iter().for_each(|&term| self.network.add(sum, term));
        self.network.tidy();
        Some(())
    }

    fn settle(&mut self, allowance: f64) -> bool {
        let (rise, ticks) = self.energy.rise(&self.network);
        self.ticks += 80 + ticks;
        if rise <= allowance {
            self.cost += rise;
            self.energy.accept();
            for (sum, old) in self.network.changes() {
                self.ticks += 2 * self.catalogue.update(&self.network, *sum, old) as u64;
            }
            self.network.commit();
        }
        rise <= allowance
    }
}

#[cfg(test)]
mod tests {
    use super::super::energy::ByAdders;
    use super::super::greedy;
    use super::*;

    /// In wide integers, and from the terms alone.
    fn matrix(network: &SumNetwork) -> Vec<Vec<i128>> {
        const POINT: i32 = 40;
        let mut values = vec![vec![0i128; network.lanes]; network.sums.len()];
        (0..network.lanes).for_each(|lane| values[lane][lane] = 1);
        for sum in network.order() {
            let lane = |lane: usize| {
                let term = |term: &SumTerm| {
                    (values[term.node()][lane] << (POINT + term.shift())) * if term.is_negative() { -1 } else { 1 }
                };
                let total: i128 = network.sums[sum].iter().map(term).sum();
                assert_eq!(total % (1 << POINT), 0);
                total >> POINT
            };
            values[sum] = (0..network.lanes).map(lane).collect();
            assert!(
                !network.is_inner(sum) || network.value(sum).iter().map(|&it| i128::from(it)).eq(values[sum].clone())
            );
        }
        values[network.output_nodes()].into()
    }

    #[test]
    fn moves_and_transposing_keep_the_matrix_and_the_count_of_adders() {
        let (mut random, mut saved) = (Rng::with_seed(1), 0);
        for case in 0..40 {
            let (rows, lanes, bits) =
                (random.usize(1..6), if case == 0 { 70 } else { random.usize(1..6) }, random.u32(1..20));
            let mut entry = || random.i64(-1 << bits..1 << bits) * i64::from(random.u8(..5) > 0);
            let entries = Vec::from_iter((0..rows).map(|_| Vec::from_iter((0..lanes).map(|_| entry()))));
            let digits = Vec::from_iter(entries.iter().map(|row| greedy::digits(row)));
            let start = greedy::start(lanes, &digits, vec![u64::MAX; rows], || false).unwrap();
            saved += start.adders;
            let mut annealer = SumAnnealer::new(start, Box::new(ByAdders::default()), case);
            for round in 0..20 {
                annealer.run(3, 0.4 - 0.02 * f64::from(round), &mut Budget::default());
                let (network, built) = (&annealer.network, matrix(&annealer.network));
                for (row, lane) in (0..rows).flat_map(|row| (0..lanes).map(move |lane| (row, lane))) {
                    assert_eq!(
                        if round % 2 == 0 { built[row][lane] } else { built[lane][row] },
                        entries[row][lane].into()
                    );
                }
                assert_eq!(
                    network.adders as usize,
                    network.sums.iter().map(|it| it.len().saturating_sub(1)).sum::<usize>()
                );
                assert!(annealer.transpose());
            }
            saved -= annealer.network.adders;
        }
        assert!(saved > 40, "{saved}");
    }
}
