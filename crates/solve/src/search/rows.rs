//! Sums for ternary adders. An operand is a row: terms of one sign that don't overlap, and so are only wires.
//!
//! From the low end, each part takes a free row. Where none of the three is free, an adder ends,
//! and its sum is the first row of the next.

use fastrand::Rng;
use num_bigint::BigInt;

use super::appraiser::{Appraiser, ByPrices};
use super::network::{Network, Part};
use super::prices::Prices;
use super::window::Window;
use shiftadd_circuit::graph::span::concatenation_gap;
use shiftadd_circuit::graph::{Assembly, Graph, Term};
use shiftadd_spec::InputFormat;
use shiftadd_spec::{Error, Result};

const NEVER_FREE: i32 = i32::MAX / 2;

/// Where a part goes.
#[derive(Clone, Copy)]
struct Seat {
    ends_adder: bool,
    row: usize,
}

#[derive(Clone, Copy, Default)]
struct TernaryRow {
    negative: bool,
    low: i32,
    free_from: i32,
}

/// The adders of one sum so far.
struct Packing {
    input: InputFormat,
    rows: [TernaryRow; 3],
    count: usize,
    /// The top of the highest part's factor, and whether that part is negative.
    highest: (i32, bool),
    bit_adds: i32,
}

/// Only a target that no output wants positive is held negated.
fn is_negated(network: &Network, node: u32) -> bool {
    let facts = &network.facts[node as usize];
    facts.wanted_negative && !facts.wanted_positive
}

impl Packing {
    fn new(input: InputFormat) -> Self {
        Self { input, rows: Default::default(), count: 0, highest: (i32::MIN, false), bit_adds: 0 }
    }

    /// Of a word whose factor ends at `top`. One that may be negative has its sign in every higher bit.
    fn free_from(&self, top: i32, is_negative: bool) -> i32 {
        concatenation_gap(self.input).filter(|_| !is_negative).map_or(NEVER_FREE, |gap| top + gap as i32)
    }

    fn place(&mut self, network: &Network, part: &Part, negates: bool) -> Seat {
        let (is_held_negated, top) = (is_negated(network, part.node), network.top(part));
        let negative = part.negative ^ negates ^ is_held_negated;
        let is_free = |row: &TernaryRow| row.free_from <= part.shift;
        let seat_in = |rows: &[TernaryRow]| {
            rows.iter().position(|row| is_free(row) && row.negative == negative && !is_held_negated)
        };
        let rows = &self.rows[..self.count];
        let ends_adder = self.count == 3 && seat_in(rows).is_none() || self.count > 1 && rows.iter().all(is_free);
        if ends_adder {
            self.end_adder();
        }
        let row = seat_in(&self.rows[..self.count]).unwrap_or_else(|| {
            self.rows[self.count] = TernaryRow { negative, low: part.shift, free_from: 0 };
            self.count += 1;
            self.count - 1
        });
        self.rows[row].free_from = self.free_from(top - i32::from(part.node == 0), is_held_negated);
        self.highest = self.highest.max((top, part.negative ^ negates));
        Seat { ends_adder, row }
    }

    fn end_adder(&mut self) {
        let (rows, (top, is_negative)) = (&self.rows[..self.count], self.highest);
        let negative = rows.iter().all(|row| row.negative);
        if let [first, second, ..] = rows {
            self.bit_adds +=
                top + self.input.bits() as i32 - if first.negative == negative { second.low } else { first.low };
        }
        self.rows[0] =
            TernaryRow { negative, low: rows[0].low, free_from: self.free_from(top, is_negative != negative) };
        self.count = 1;
    }
}

#[derive(Clone, Copy)]
pub struct ByRows {
    rough: ByPrices,
    input: InputFormat,
}

impl ByRows {
    pub fn new(input: InputFormat) -> Self {
        Self { rough: ByPrices::new(Prices::by_ternary_bit_adds(input), None), input }
    }

    fn bit_adds(&self, network: &Network, node: u32) -> i64 {
        let (mut packing, negates) = (Packing::new(self.input), is_negated(network, node));
        network.sum(node).iter().for_each(|part| _ = packing.place(network, part, negates));
        packing.end_adder();
        let negation = network.facts[node as usize].bits + self.input.bits();
        i64::from(packing.bit_adds) + if packing.rows[0].negative { negation.into() } else { 0 }
    }
}

impl Appraiser for ByRows {
    const CHOOSES_SIGNS: bool = false;

    fn prices(&self) -> &Prices {
        &self.rough.prices
    }

    fn room(&self, _: &Window, _: &mut Rng) -> Option<u64> {
        None
    }

    /// One more term is free where a row is.
    fn leeway(&self, random: &mut Rng) -> i64 {
        i64::from(random.u8(..3) == 0) * self.prices().unit()
    }

    fn appraise(&mut self, network: &mut Network) -> u64 {
        network.cost = Prices::BIT * network.order.iter().map(|&node| self.bit_adds(network, node)).sum::<i64>();
        network.energy = network.cost + self.prices().surcharges(network);
        network.parts as u64
    }

    fn admits(&self, _: &Network) -> bool {
        true
    }
}

/// A network as the graph that `ByRows` priced.
pub fn graph(network: &Network, input: InputFormat, constants: &[BigInt]) -> Result<Graph> {
    let mut assembly = Assembly::new();
    // For each node, the term that equals it.
    let mut made = vec![Term::INPUT; network.facts.len()];
    for &node in &network.order {
        let (sum, negates) = (network.sum(node), is_negated(network, node));
        let (mut packing, mut rows) = (Packing::new(input), Vec::<Option<Term>>::new());
        for part in sum {
            let Seat { ends_adder, row } = packing.place(network, part, negates);
            if ends_adder {
                rows = vec![assembly.add(&rows, false)];
            }
            let term = made[part.node as usize]
                .shifted((part.shift - sum[0].shift) as u32)
                .negated_if(part.negative ^ negates);
            rows.resize(rows.len().max(row + 1), None);
            rows[row] = assembly.add(&[rows[row], Some(term)], false);
        }
        let total = assembly.add(&rows, false).ok_or_else(|| Error::failed("a sum is zero"))?;
        made[node as usize] = Term { shift: 0, ..total.negated_if(negates) };
    }
    assembly.finish(constants)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::samples::Example;

    #[test]
    fn the_price_is_near_the_bit_adds_of_the_ternary_graph() {
        for sample in (0..12).map(|seed| Example::random(seed, 80)) {
            let mut network = sample.network();
            ByRows::new(sample.input).appraise(&mut network);
            let graph = graph(&network, sample.input, &sample.constants).unwrap();
            let ratio = (network.cost / Prices::BIT) as f64 / graph.bit_adds(sample.input) as f64;
            assert!(graph.has_triples() && (0.85..1.15).contains(&ratio), "{ratio}");
        }
    }
}
