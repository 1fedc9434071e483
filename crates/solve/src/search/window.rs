//! Some parts of one sum as a task for the beam search, and its answer as parts again.

use super::dictionary::{Dictionary, EntrySource};
use super::network::{Network, Part, weight};
use super::prices::Prices;
use super::recode::{Step, Summand};

pub struct Window<'a> {
    pub network: &'a Network,
    pub node: u32,
    /// At least two, ascending.
    pub parts: Vec<Part>,
    /// A node that the parts read and the answer must not, so that the search finds something new.
    pub shunned: Option<u32>,
}

impl Window<'_> {
    pub fn summands(&self) -> Vec<Summand> {
        let summand = |part: &Part| {
            let value = self.network.facts(part).value;
            Summand {
                value: if part.negative { -value } else { value },
                shift: part.shift,
                top: self.network.top(part),
            }
        };
        self.parts.iter().map(summand).collect()
    }

    /// What the parts cost at the beam's prices.
    pub fn price(&self, prices: &Prices) -> i64 {
        let Self { network, parts, .. } = self;
        let of_part = |part: &Part| {
            let facts = network.facts(part);
            prices.term(facts.bits) + prices.next_reader(facts, facts.uses - 1)
        };
        let mut price: i64 = parts.iter().map(of_part).sum();
        if network.sum(self.node)[0] == parts[0] {
            let wired = network.top(&parts[0]).min(parts[1].shift) - parts[0].shift;
            price -= prices.per_bit * i64::from(wired);
        }
        price
    }

    /// The price of the shunned node, where only the parts read it.
    pub fn freed(&self, prices: &Prices) -> i64 {
        let Self { network, parts, .. } = self;
        let is_freed = |&node: &u32| {
            let facts = &network.facts[node as usize];
            !facts.target && parts.iter().filter(|part| part.node == node).count() == facts.uses as usize
        };
        self.shunned.filter(is_freed).map_or(0, |node| prices.of_sum(network, network.sum(node)))
    }

    /// The most that 2^depth may add up to over the new parts.
    pub fn room(&self, max_depth: u32, may_deepen: bool) -> u64 {
        let Self { network, node, parts, .. } = self;
        let total = |parts: &[Part]| parts.iter().map(|part| weight(network.facts(part).depth)).sum::<u64>();
        let facts = &network.facts[*node as usize];
        let depth = if facts.uses == 0 { max_depth } else { max_depth.min(facts.depth + u32::from(may_deepen)) };
        (weight(depth) + total(parts)).saturating_sub(total(network.sum(*node))).max(1)
    }

    /// Whether an entry, which may be stale, can be read without a cycle.
    pub fn may_read(&self, dictionary: &Dictionary, entry: u32, barred: &[bool]) -> bool {
        let (network, entry) = (self.network, &dictionary.entries[entry as usize]);
        let parts = dictionary.parts(entry);
        let is_still_there = |owner: u32| {
            let sum = network.sum(owner);
            let onward = &sum[sum.partition_point(|part| part.shift < parts[0].shift)..];
            let holds = |part| onward.iter().find(|&other| other >= part) == Some(part);
            let is_in_window = owner == self.node && parts.iter().any(|part| self.parts.contains(part));
            network.facts[owner as usize].live && !is_in_window && parts.iter().all(holds)
        };
        parts.iter().all(|part| network.facts(part).live && !barred[part.node as usize])
            && self.shunned.is_none_or(|node| entry.value != network.facts[node as usize].value)
            && match entry.source {
                EntrySource::Nodes => true,
                EntrySource::Sum(owner) => is_still_there(owner),
            }
    }
}

/// The parts that the steps stand for. The nodes that they need are added to the network.
pub fn realise(network: &mut Network, dictionary: &Dictionary, steps: &[Step]) -> Vec<Part> {
    let mut parts = Vec::new();
    let mut extracted: Vec<(u32, u32)> = Vec::new();
    for step in steps.iter().rev() {
        match *step {
            Step::Term { entry: number, shift, negative } => {
                let entry = &dictionary.entries[number as usize];
                let own = dictionary.parts(entry);
                let normal = own.iter().map(|part| part.scaled(-entry.shift, entry.negative));
                let EntrySource::Sum(owner) = entry.source else {
                    parts.extend(normal.map(|part| part.scaled(shift, negative)));
                    continue;
                };
                let node = extracted.iter().find(|made| made.0 == number).map(|made| made.1).unwrap_or_else(|| {
                    let node = network.add_node(entry.value, normal);
                    network.replace(owner, own, &[Part { shift: entry.shift, node, negative: entry.negative }]);
                    extracted.push((number, node));
                    node
                });
                parts.push(Part { shift, node, negative });
            }
            Step::Factor { quotient, factor, shift } => {
                let inner = parts.drain(..).map(|part| part.scaled(-shift, quotient < 0));
                let low = Part { shift, node: network.add_node(quotient.abs(), inner), negative: quotient < 0 };
                parts.extend([low.scaled(0, factor & 2 != 0), low.scaled((factor + 1).ilog2() as i32, false)]);
            }
        }
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::recode::{Recoder, Recoding};
    use crate::search::samples::Example;
    use crate::search::tuning::Tuning;
    use shiftadd_spec::InputFormat;

    #[test]
    fn a_window_is_recoded_over_a_value_that_is_made_already() {
        let (short, long) = (0b100_1010_0101, 0b100_1010_0101 * ((1 << 13) + 1));
        let sample = Example::of(vec![short.into(), long.into()], InputFormat::signed(12).unwrap());
        let (mut network, mut dictionary, prices) =
            (sample.network(), Dictionary::default(), Prices::by_adders(sample.input));
        dictionary.rebuild(&network, &prices, 4, &mut fastrand::Rng::with_seed(1));
        let node = network.facts.iter().position(|facts| facts.value == long).unwrap() as u32;
        let window = Window { network: &network, node, parts: network.sum(node).into(), shunned: None };
        let mut barred = Vec::new();
        network.mark_dependents(node, &mut barred);
        let task = Recoding {
            summands: &window.summands(),
            dictionary: &dictionary,
            most: window.price(&prices) as i32,
            prices: &prices,
            is_lowest: true,
            room: None,
            only_adds: false,
            width: 32,
            tuning: &Tuning::USUAL,
            salt: 1,
        };
        let steps = Recoder::default().recode(&task, |entry| window.may_read(&dictionary, entry, &barred)).unwrap();
        let old = window.parts;
        let new = realise(&mut network, &dictionary, &steps);
        network.replace(node, &old, &new);
        network.tidy();
        sample.assert_is_made_by(&network);
        assert!(old.len() > 2 && network.sum(node).len() == 2, "{old:?} {:?}", network.sum(node));
    }
}
