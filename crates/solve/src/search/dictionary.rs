//! The values that a sum can be recoded over, indexed by their low bits and by their top bits.
//!
//! Besides the nodes it holds what is there for free: a few neighbouring parts of any sum, which
//! become a node once a second sum reads them.

use std::ops::Range;

use fastrand::Rng;

use super::network::{Network, Part, READABLE_BITS, bit_length, weight};
use super::prices::Prices;

/// Nodes of up to this length are never left out.
const SHORT_BITS: u32 = 12;
/// With more entries than this, a random share of the partial sums is left out.
const MOST_ENTRIES: usize = 6000;
const MOST_PARTS: usize = 5;
/// Only a network this small gets multiples of its targets.
const FEW_NODES: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EntrySource {
    /// Its parts join the new sum as they are: a node, or a small multiple of one.
    Nodes,
    /// Its parts are taken out of this node's sum.
    Sum(u32),
}

pub struct Entry {
    pub value: i128,
    pub source: EntrySource,
    /// Its parts add up to `value`, shifted by this much and perhaps negated.
    pub shift: i32,
    pub negative: bool,
    parts: Range<u32>,
}

/// What the beam search needs of an entry, laid out for scanning.
#[derive(Clone, Copy, Default)]
pub struct Digit {
    pub value: i128,
    pub entry: u32,
    pub price: i32,
    pub top_key: u32,
    pub bits: u8,
    /// The depth that reading it amounts to.
    pub depth: u8,
}

/// The sign that makes an odd value 1 modulo 4, so that `v` and `-v` meet in the index.
pub fn aligned(value: i128) -> i128 {
    if value & 2 == 0 { value } else { -value }
}

pub fn low_key(aligned: i128) -> u32 {
    ((aligned >> 2) as u32).reverse_bits()
}

/// The bits after the leading one.
pub fn top_key(value: i128) -> u32 {
    let magnitude = value.unsigned_abs();
    (magnitude << magnitude.leading_zeros() >> 95) as u32
}

/// Digits in buckets by the first bits of a key.
#[derive(Default)]
pub struct Index {
    digits: Vec<Digit>,
    starts: Vec<u32>,
    key_bits: u32,
}

impl Index {
    fn fill(&mut self, digits: &[Digit], key: impl Fn(&Digit) -> u32) {
        self.key_bits = digits.len().max(2).ilog2() + 1;
        let bucket = |digit: &Digit| (key(digit) >> (32 - self.key_bits)) as usize;
        self.starts.clear();
        self.starts.resize((1 << self.key_bits) + 2, 0);
        digits.iter().for_each(|digit| self.starts[bucket(digit) + 2] += 1);
        (2..self.starts.len()).for_each(|index| self.starts[index] += self.starts[index - 1]);
        self.digits.resize(digits.len(), Digit::default());
        for digit in digits {
            let place = &mut self.starts[bucket(digit) + 1];
            self.digits[*place as usize] = *digit;
            *place += 1;
        }
    }

    fn between(&self, first: u32, last: u32) -> &[Digit] {
        let [first, last] = [first, last].map(|key| (key >> (32 - self.key_bits)) as usize);
        &self.digits[self.starts[first] as usize..self.starts[last + 1] as usize]
    }

    /// At least those whose keys start with the same `bits` bits.
    pub fn sharing(&self, key: u32, bits: u32) -> &[Digit] {
        let rest = u32::MAX >> bits;
        self.between(key & !rest, key | rest)
    }

    /// As many, in a range around the key that wraps at the ends.
    pub fn around(&self, key: u32, bits: u32) -> [&[Digit]; 2] {
        let reach = u32::MAX >> (bits + 1);
        let (first, last) = (key.wrapping_sub(reach), key.wrapping_add(reach));
        match () {
            () if bits == 0 => [&self.digits, &[]],
            () if first <= last => [self.between(first, last), &[]],
            () => [self.between(first, u32::MAX), self.between(0, last)],
        }
    }
}

#[derive(Default)]
pub struct Dictionary {
    pub entries: Vec<Entry>,
    pub by_low: Index,
    pub by_top: Index,
    /// For each entry.
    pub digits: Vec<Digit>,
    parts: Vec<Part>,
    /// For each length, how many entries are no longer.
    within: Vec<u32>,
    /// Open addressing by value: one more than an entry's number, or 0.
    slots: Vec<u16>,
    /// A bit for each of many more hashes, which answers most probes.
    filter: Vec<u64>,
}

fn hash(magnitude: u64) -> usize {
    (magnitude.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize
}

impl Dictionary {
    const FILTER_WORDS: usize = 1024;

    pub fn parts(&self, entry: &Entry) -> &[Part] {
        &self.parts[entry.parts.start as usize..entry.parts.end as usize]
    }

    pub fn count_within(&self, bits: u32) -> u32 {
        self.within[bits.min(READABLE_BITS) as usize]
    }

    #[inline]
    pub fn may_hold(&self, magnitude: u128) -> bool {
        let hash = hash(magnitude as u64);
        self.filter[hash / 64 % Self::FILTER_WORDS] >> (hash % 64) & 1 == 1
    }

    pub fn equal_to(&self, magnitude: u128) -> impl Iterator<Item = &Digit> {
        let slots = (hash(magnitude as u64)..).map(|slot| self.slots[slot & (self.slots.len() - 1)]);
        let digits = slots.map_while(|slot| self.digits.get(usize::from(slot).checked_sub(1)?));
        digits.filter(move |digit| digit.value.unsigned_abs() == magnitude)
    }

    pub fn rebuild(&mut self, network: &Network, prices: &Prices, neighbours: usize, random: &mut Rng) {
        self.entries.clear();
        self.digits.clear();
        self.parts.clear();
        let share = |count: usize| MOST_ENTRIES as f32 / count as f32;
        let (node_share, sum_share) = (share(network.order.len()), share(6 * network.parts));
        for node in [0].into_iter().chain(network.order.iter().copied()) {
            let (facts, whole) = (&network.facts[node as usize], Part { shift: 0, node, negative: false });
            if facts.value != 0 && (facts.bits <= SHORT_BITS || node_share >= 1.0 || random.f32() < node_share) {
                self.offer(network, prices, EntrySource::Nodes, &[whole]);
                // Filter coefficients are often small multiples of each other, plus a little.
                if facts.target && facts.bits > 2 * SHORT_BITS && network.order.len() < FEW_NODES {
                    for (shift, negate) in [(1, false), (2, false), (3, true), (3, false)] {
                        self.offer(
                            network,
                            prices,
                            EntrySource::Nodes,
                            &[whole.scaled(0, negate), whole.scaled(shift, false)],
                        );
                    }
                }
            }
            let sum = network.sum(node);
            let span = if sum.len() <= MOST_PARTS { sum.len() } else { neighbours };
            for first in (0..sum.len()).filter(|_| sum_share >= 1.0 || random.f32() < sum_share) {
                self.offer_groups(network, prices, node, &sum[first..sum.len().min(first + span)]);
            }
        }
        self.index();
    }

    /// Offers the groups of `near` that hold its first part.
    fn offer_groups(&mut self, network: &Network, prices: &Prices, node: u32, near: &[Part]) {
        for others in 1..1u32 << (near.len() - 1) {
            let mut group = [near[0]; MOST_PARTS];
            let mut count = 1;
            for (_, part) in near[1..].iter().enumerate().filter(|(index, _)| others >> index & 1 == 1) {
                group[count] = *part;
                count += 1;
            }
            if count < network.sum(node).len() {
                self.offer(network, prices, EntrySource::Sum(node), &group[..count]);
            }
        }
    }

    fn offer(&mut self, network: &Network, prices: &Prices, source: EntrySource, parts: &[Part]) {
        let (mut total, mut weights) = (0i128, 0u64);
        for part in parts {
            let facts = network.facts(part);
            if facts.value == 0 || network.top(part) - parts[0].shift > READABLE_BITS as i32 + 8 {
                return;
            }
            total += (if part.negative { -facts.value } else { facts.value }) << (part.shift - parts[0].shift);
            weights += weight(facts.depth);
        }
        let zeros = total.trailing_zeros() % 128;
        let value = (total >> zeros).abs();
        let bits = bit_length(value);
        if total == 0 || bits > READABLE_BITS || self.entries.len() >= usize::from(u16::MAX) / 2 {
            return;
        }
        let lowest = network.facts(&parts[0]);
        let price = match source {
            EntrySource::Nodes => parts.len() as i64 * prices.term(bits) + prices.next_reader(lowest, lowest.uses),
            EntrySource::Sum(node) if network.sum(node).starts_with(parts) => prices.term(bits) + prices.per_doubling,
            // The sum that gives up the parts then adds a longer term.
            EntrySource::Sum(_) => prices.term(bits + bits.saturating_sub(lowest.bits)) + prices.per_doubling,
        };
        if source != EntrySource::Nodes && price > 3 * prices.unit() {
            return;
        }
        let (entry, start) = (self.entries.len() as u32, self.parts.len() as u32);
        self.parts.extend_from_slice(parts);
        let (shift, parts) = (parts[0].shift + zeros as i32, start..self.parts.len() as u32);
        self.entries.push(Entry { value, source, shift, negative: total < 0, parts });
        let depth = weights.next_power_of_two().ilog2() as u8;
        self.digits.push(Digit {
            value: aligned(value),
            entry,
            price: price as i32,
            top_key: top_key(value),
            bits: bits as u8,
            depth,
        });
    }

    fn index(&mut self) {
        self.within.clear();
        self.within.resize(READABLE_BITS as usize + 1, 0);
        self.slots.clear();
        self.slots.resize((2 * self.digits.len()).next_power_of_two(), 0);
        self.filter.clear();
        self.filter.resize(Self::FILTER_WORDS, 0);
        let mask = self.slots.len() - 1;
        for digit in &self.digits {
            let bits = u32::from(digit.bits);
            self.within[bits as usize] += 1;
            let mut slot = hash(digit.value.unsigned_abs() as u64);
            self.filter[slot / 64 % Self::FILTER_WORDS] |= 1 << (slot % 64);
            while self.slots[slot & mask] != 0 {
                slot += 1;
            }
            self.slots[slot & mask] = digit.entry as u16 + 1;
        }
        (1..self.within.len()).for_each(|bits| self.within[bits] += self.within[bits - 1]);
        self.by_low.fill(&self.digits, |digit| low_key(digit.value));
        self.by_top.fill(&self.digits, |digit| digit.top_key);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::samples::{Example, total, values};
    use num_bigint::BigInt;

    #[test]
    fn each_entry_is_worth_its_parts_and_can_be_found() {
        for sample in (0..6).map(|seed| Example::random(seed, 70)) {
            let (network, mut dictionary) = (sample.network(), Dictionary::default());
            dictionary.rebuild(&network, &Prices::by_bit_adds(sample.input), 4, &mut Rng::with_seed(1));
            assert!(dictionary.entries.len() > network.parts);
            for entry in &dictionary.entries {
                let whole = Part { shift: entry.shift, node: 0, negative: entry.negative };
                assert_eq!(
                    total(dictionary.parts(entry), &values(&network)),
                    total(&[whole], &[BigInt::from(entry.value)])
                );
                let magnitude = entry.value.unsigned_abs();
                assert!(dictionary.may_hold(magnitude) && dictionary.equal_to(magnitude).count() > 0);
            }
        }
    }
}
