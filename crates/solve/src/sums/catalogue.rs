//! Every value that costs no adder: each node, and each pair of terms within a sum.
//!
//! It is a cache by the hash of a value, less its shift and sign. An entry may be overwritten or out of date, so each is
//! checked when it is found.

use super::network::{OddVector, SumNetwork, SumTerm};

/// The slots for each entry.
const SPARSENESS: usize = 4;

/// Two terms of a sum, or else all of it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Supply {
    sum: u32,
    terms: [SumTerm; 2],
}

impl Supply {
    pub fn whole(sum: usize) -> Self {
        Self { sum: sum as u32, ..Self::default() }
    }

    pub fn of_pair(sum: usize, a: SumTerm, b: SumTerm) -> Self {
        Self { sum: sum as u32, terms: [a.min(b), a.max(b)] }
    }

    pub fn sum(self) -> usize {
        self.sum as usize
    }

    pub fn pair(self) -> Option<[SumTerm; 2]> {
        (self.terms[0] != self.terms[1]).then_some(self.terms)
    }
}

/// A supply, with the shift and the sign that it is taken by.
#[derive(Clone, Copy)]
pub struct Taken {
    pub supply: Supply,
    pub shift: i32,
    pub negative: bool,
}

/// A node in one of its lanes, with all that rules most nodes out.
#[derive(Clone, Copy)]
pub struct Member {
    pub node: u32,
    /// Those that the lane ends in.
    pub zeros: u8,
    pub bits: u8,
    /// Whether the lane's two lowest bits above those are 11, as in -1.
    pub is_like_minus: bool,
    /// Two more lanes, each with its zeros.
    pub others: [[u8; 2]; 2],
}

#[derive(Default)]
pub struct Catalogue {
    /// Apart from the supplies, since nearly every look-up ends at a tag.
    tags: Vec<u16>,
    supplies: Vec<Supply>,
    unused_bits: u32,
    /// For each lane, the nodes that have it.
    pub by_lane: Vec<Vec<Member>>,
    /// Those that were entered while another supply had their value.
    pub repeats: Vec<Supply>,
    total: OddVector,
    lanes: Vec<usize>,
}

pub fn signed(hash: u64, negative: bool) -> u64 {
    if negative { hash.wrapping_neg() } else { hash }
}

impl Catalogue {
    /// Starts over with another network. Returns how many pairs it has.
    pub fn fill(&mut self, network: &SumNetwork) -> usize {
        let entries: usize = network.sums.iter().map(|terms| 1 + terms.len().pow(2) / 2).sum();
        let slots = (SPARSENESS * entries).next_power_of_two().clamp(1 << 10, 1 << 22);
        self.tags.clear();
        self.tags.resize(slots, 0);
        self.supplies.resize(slots.max(self.supplies.len()), Supply::default());
        (self.unused_bits, self.by_lane) = (64 - slots.ilog2(), vec![Vec::new(); network.lanes]);
        (self.repeats, self.total) = Default::default();
        (0..network.sums.len()).map(|node| self.update(network, node, &[])).sum()
    }

    #[inline]
    fn slot(&self, hash: u64) -> (usize, u16) {
        let mixed = hash.min(hash.wrapping_neg()).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        ((mixed >> self.unused_bits) as usize, (mixed >> 24) as u16 | 1)
    }

    /// The hash of a pair's total, and the shift that leaves that with an odd lane. `None` where it is 0 or too long.
    #[inline]
    fn pair_hash(&mut self, network: &SumNetwork, [a, b]: [SumTerm; 2]) -> Option<(u64, i32)> {
        let (shift, [first, second]) = (a.shift().min(b.shift()), [a, b].map(|term| &network.prints[term.node()]));
        if a.shift() == b.shift() && first.parity == second.parity {
            network.total(&[a, b], &mut self.total).ok()??;
            return Some((self.total.print.hash, self.total.shift));
        }
        let part =
            |term: SumTerm, hash: u64| signed(hash, term.is_negative()).checked_shl((term.shift() - shift) as u32);
        Some((part(a, first.hash)?.wrapping_add(part(b, second.hash)?), shift))
    }

    #[inline]
    fn hash(&mut self, network: &SumNetwork, supply: Supply) -> Option<(u64, i32)> {
        supply.pair().map_or(Some((network.prints[supply.sum()].hash, 0)), |pair| self.pair_hash(network, pair))
    }

    #[inline]
    pub fn may_have(&self, hash: u64) -> bool {
        let (slot, tag) = self.slot(hash);
        self.tags[slot] == tag
    }

    /// What gives the vector of this hash, times `2^shift`.
    pub fn find(&mut self, network: &SumNetwork, hash: u64, shift: i32) -> Option<Taken> {
        let supply = self.may_have(hash).then(|| self.supplies[self.slot(hash).0])?;
        let is_there = match supply.pair() {
            None => network.is_readable(supply.sum()),
            Some(pair) => pair.iter().all(|term| network.sums[supply.sum()].contains(term)),
        };
        let (own, zeros) = is_there.then(|| self.hash(network, supply))??;
        [hash, hash.wrapping_neg()].contains(&own).then_some(Taken {
            supply,
            shift: shift - zeros,
            negative: own != hash,
        })
    }

    #[inline]
    pub fn enter(&mut self, network: &SumNetwork, supply: Supply) {
        let Some((hash, _)) = self.hash(network, supply) else { return };
        let (slot, tag) = self.slot(hash);
        let is_known = self.tags[slot] == tag && self.supplies[slot] != supply;
        match is_known.then(|| self.find(network, hash, 0)).flatten().map(|known| known.supply) {
            // A node is the better of the two to keep.
            Some(known) if known.pair().is_some() && supply.pair().is_none() => {
                self.supplies[slot] = supply;
                self.repeats.push(known);
            }
            Some(_) => self.repeats.push(supply),
            None => (self.tags[slot], self.supplies[slot]) = (tag, supply),
        }
    }

    /// Enters what a sum has gained since it had the `old` terms. Returns how many pairs that were.
    pub fn update(&mut self, network: &SumNetwork, sum: usize, old: &[SumTerm]) -> usize {
        let (terms, is_readable) = (&network.sums[sum], network.is_readable(sum));
        if old.is_empty() && is_readable {
            self.list(network, sum);
        } else if !old.is_empty() && terms.is_empty() {
            let unlist = |lane: usize| self.by_lane[lane].retain(|member| member.node as usize != sum);
            network.each_lane(network.prints[sum].support, unlist);
        }
        if is_readable {
            self.enter(network, Supply::whole(sum));
        }
        if is_readable && terms.len() == 2 {
            return 0;
        }
        // The pair of a sum that had just two terms went by the whole.
        let (is_all_new, mut pairs) = (old.len() <= 2, 0);
        for (place, &term) in terms.iter().enumerate() {
            if is_all_new || old.get(place) != Some(&term) && !old.contains(&term) {
                let others = terms[..place].iter().chain(if is_all_new { &[] } else { &terms[place + 1..] });
                others.for_each(|&other| self.enter(network, Supply::of_pair(sum, term, other)));
                pairs += if is_all_new { place } else { terms.len() };
            }
        }
        pairs
    }

    fn list(&mut self, network: &SumNetwork, node: usize) {
        let (value, print) = (network.value(node), network.prints[node]);
        self.lanes.clear();
        network.each_lane(print.support, |lane| self.lanes.extend((value[lane] != 0).then_some(lane)));
        for (place, &lane) in self.lanes.iter().enumerate() {
            let zeros = |lane: usize| value[lane].trailing_zeros() as u8;
            let others = [1, 2]
                .map(|ahead| self.lanes[(place + ahead) % self.lanes.len()])
                .map(|it| [(it % 64) as u8, zeros(it)]);
            let is_like_minus = value[lane] >> zeros(lane) & 2 != 0;
            self.by_lane[lane].push(Member {
                node: node as u32,
                zeros: zeros(lane),
                bits: print.bits as u8,
                is_like_minus,
                others,
            });
        }
    }
}
