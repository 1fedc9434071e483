//! How a move finds other terms for its window: it tries each node that cancels the lowest bit of one lane, and looks up
//! what is left.

use super::SumAnnealer;
use crate::sums::catalogue::{Member, Supply, signed};
use crate::sums::network::SumTerm;

/// The shares of the moves that try all partners of a term, that take three terms, and of those that leave three.
const TRADES: f32 = 0.7;
const TRIPLES: f32 = 0.3;
const LEVEL_TRIPLES: f32 = 0.5;
/// The share of the rises that make three terms of two, and not two of one.
const WIDE_RISES: f32 = 0.8;
/// Terms that share a lane can be written in more ways, so others are passed over this often.
const TRIES_FOR_NEIGHBOURS: u32 = 4;
/// By so many bits a new term may exceed the value that it helps to make.
const OVERSHOOT: i32 = 2;

impl SumAnnealer {
    /// As many terms, or fewer.
    pub(super) fn propose(&mut self, sum: usize, first: Option<SumTerm>, allowance: f64) {
        let terms = &self.network.sums[sum];
        // With few lanes, nearly every partner fits every node.
        if terms.len() > 3 && self.network.lanes > 2 && self.random.f32() < TRADES {
            let term = first.unwrap_or_else(|| terms[self.random.usize(..terms.len())]);
            return self.trade(sum, term, allowance);
        }
        let is_triple = terms.len() > 2 && self.random.f32() < TRIPLES;
        let takes_any = is_triple && self.random.f32() < LEVEL_TRIPLES;
        self.choose_window(sum, first, 2 + usize::from(is_triple));
        self.write_again(sum, takes_any, allowance);
    }

    /// One term more.
    pub(super) fn propose_longer(&mut self, sum: usize, allowance: f64) {
        let is_wide = self.random.f32() < WIDE_RISES;
        self.choose_window(sum, None, 1 + usize::from(is_wide));
        self.write_again(sum, is_wide, allowance);
    }

    /// It stays empty in a sum that is too short.
    fn choose_window(&mut self, sum: usize, mut first: Option<SumTerm>, size: usize) {
        let (terms, mut tries, mut support) = (&self.network.sums[sum], TRIES_FOR_NEIGHBOURS, 0);
        self.ticks += 15;
        self.window.clear();
        self.chosen.clear();
        while self.window.len() < size && size <= terms.len() {
            let term = first.take().unwrap_or_else(|| terms[self.random.usize(..terms.len())]);
            let own = self.network.prints[term.node()].support;
            if support != 0 && support & own == 0 && tries > 0 {
                tries -= 1;
            } else if !self.window.contains(&term) {
                self.window.push(term);
                support |= own;
            }
        }
    }

    /// In up to two terms. If it `takes_any`, a random node comes before those.
    fn write_again(&mut self, sum: usize, takes_any: bool, allowance: f64) {
        if takes_any {
            let Ok(Some(())) = self.network.total(&self.window, &mut self.rest) else { return };
            let (lane, place) = self.some_lane();
            let member = self.catalogue.by_lane[lane][place];
            let Some(up) = self.alignment(member, lane) else { return };
            self.chosen.push(SumTerm::new(member.node as usize, self.rest.shift + up, self.random.bool()));
        }
        if !self.window.is_empty() && self.write_as_one(sum, allowance) == Some(false) {
            self.write_as_two(sum, allowance);
        }
    }

    /// One that is not 0 in the rest, with a random place among the nodes that have it too.
    fn some_lane(&mut self) -> (usize, usize) {
        let lanes = &mut self.scratch.numbers;
        lanes.clear();
        self.network
            .each_lane(self.rest.print.support, |lane| lanes.extend((self.rest.lanes[lane] != 0).then_some(lane)));
        let lane = lanes[self.random.usize(..lanes.len())];
        (lane, self.random.usize(..self.catalogue.by_lane[lane].len()))
    }

    /// The shift by which a node cancels the lowest bit of a lane of the rest, unless it is then far larger than that.
    #[inline]
    fn alignment(&self, member: Member, lane: usize) -> Option<i32> {
        let up = self.rest.lanes[lane].trailing_zeros() as i32 - i32::from(member.zeros);
        (up >= 0 && i32::from(member.bits) + up <= (self.rest.print.bits + OVERSHOOT).min(62)).then_some(up)
    }

    /// Whether the rest was found. `None` where nothing can be done with it.
    pub(super) fn write_as_one(&mut self, sum: usize, allowance: f64) -> Option<bool> {
        if self.subtract(true)? {
            return self.apply(sum, None, allowance).then_some(true);
        }
        if let Some(taken) = self.catalogue.find(&self.network, self.rest.print.hash, self.rest.shift) {
            return Some(self.apply(sum, Some(taken), allowance));
        }
        // The catalogue has lost the window itself.
        if let ([a, b], []) = (&self.window[..], &self.chosen[..]) {
            let is_whole = self.network.is_inner(sum) && self.network.sums[sum].len() == 2;
            self.catalogue
                .enter(&self.network, if is_whole { Supply::whole(sum) } else { Supply::of_pair(sum, *a, *b) });
        }
        Some(false)
    }

    fn write_as_two(&mut self, sum: usize, allowance: f64) {
        let ((lane, first), print, shift) = (self.some_lane(), self.rest.print, self.rest.shift);
        let (count, is_minus_first) = (self.catalogue.by_lane[lane].len(), self.random.bool());
        self.ticks += 3 * count as u64 / 2;
        for place in (first..count).chain(0..first) {
            let member = self.catalogue.by_lane[lane][place];
            let Some(up) = self.alignment(member, lane) else { continue };
            let (node, own) = (member.node as usize, self.network.prints[member.node as usize]);
            for negative in [is_minus_first, !is_minus_first] {
                let (mut hash, mut zeros) = (print.hash.wrapping_sub(signed(own.hash << up, negative)), 0);
                if up == 0 && own.parity == print.parity {
                    // Every lane may be even, and only the vector tells how even.
                    let (rest, value, sign) =
                        (&self.rest.lanes, self.network.value(node), if negative { -1 } else { 1 });
                    (hash, zeros) =
                        self.network.odd_hash(print.support | own.support, |lane| rest[lane] - sign * value[lane]);
                    self.ticks += self.network.lanes.div_ceil(32) as u64;
                }
                let term = SumTerm::new(node, shift + up, negative);
                if !self.catalogue.may_have(hash) || self.window.contains(&term) {
                    continue;
                }
                let Some(taken) = self.catalogue.find(&self.network, hash, shift + zeros) else { continue };
                self.chosen.push(term);
                if self.apply(sum, Some(taken), allowance) {
                    return;
                }
                self.chosen.pop();
            }
        }
    }

    /// Like `write_as_two`, for a term with every other of its sum at once. A node is only tried where its further lanes
    /// start as those of some partner do, which rules out nearly all.
    fn trade(&mut self, sum: usize, term: SumTerm, allowance: f64) {
        let Ok(Some(())) = self.network.total(&[term], &mut self.rest) else { return };
        let ((lane, first), support) = (self.some_lane(), self.rest.print.support);
        let starts = self.gather_partners(sum, term);
        let (count, zeros) = (self.catalogue.by_lane[lane].len(), self.rest.lanes[lane].trailing_zeros());
        let is_like_minus = self.rest.lanes[lane] >> zeros & 2 != 0;
        self.ticks += 15 + (count / 2 + 2 * self.scratch.partners.len() * self.network.lanes.div_ceil(128)) as u64;
        for place in (first..count).chain(0..first) {
            let member = self.catalogue.by_lane[lane][place];
            let (node, shift) = (member.node as usize, self.rest.shift + zeros as i32 - i32::from(member.zeros));
            let [a, b] = member
                .others
                .map(|[lane, zeros]| starts[lane as usize % 64].rotate_right((shift + i32::from(zeros)) as u32));
            if a & b & 1 == 0 || shift < 0 || node == term.node() {
                continue;
            }
            // With the sign that cancels the next bit too.
            let taken = SumTerm::new(node, shift, member.is_like_minus != is_like_minus);
            if self.try_partners(sum, [term, taken], self.network.prints[node].support & !support, allowance) {
                return;
            }
        }
    }

    /// For each lane, a bit for each place where a partner's lowest bit lies. All are set in the term's own lanes.
    fn gather_partners(&mut self, sum: usize, term: SumTerm) -> [u64; 64] {
        let (network, partners, mut starts) = (&self.network, &mut self.scratch.partners, [0u64; 64]);
        partners.clear();
        partners.extend(network.sums[sum].iter().filter(|it| **it != term).map(|&it| (it, network.prints[it.node()])));
        let turn = self.random.usize(..partners.len());
        partners.rotate_left(turn);
        for &(partner, print) in &*partners {
            let value = network.value(partner.node());
            let start = |lane: usize| (value[lane] & -value[lane]).rotate_left(partner.shift() as u32) as u64;
            network.each_lane(print.support, |lane| starts[lane % 64] |= start(lane));
        }
        network.each_lane(self.rest.print.support, |lane| starts[lane % 64] = u64::MAX);
        starts
    }

    /// Looks up the term less the `taken` node, plus each partner that has the lanes `beyond` the term.
    fn try_partners(&mut self, sum: usize, [term, taken]: [SumTerm; 2], beyond: u64, allowance: f64) -> bool {
        let has_partner = self.scratch.partners.iter().any(|(_, own)| own.support & beyond == beyond);
        self.ticks += self.scratch.partners.len() as u64 / 4;
        if !has_partner
            || !matches!(self.network.total(&[term, taken.negated()], &mut self.scratch.total), Ok(Some(())))
        {
            return false;
        }
        let (print, shift) = (self.scratch.total.print, self.scratch.total.shift);
        self.ticks += 10 + self.network.lanes as u64 / 16;
        for place in 0..self.scratch.partners.len() {
            let (partner, own) = self.scratch.partners[place];
            if own.support & beyond != beyond || partner == taken {
                continue;
            }
            self.ticks += 1;
            let mut low = shift.min(partner.shift());
            let added = signed(own.hash, partner.is_negative()).wrapping_shl((partner.shift() - low) as u32);
            let mut hash = print.hash.wrapping_shl((shift - low) as u32).wrapping_add(added);
            if shift == partner.shift() && print.parity == own.parity {
                let total = &mut self.scratch.total;
                self.ticks += 10;
                let Ok(Some(())) = self.network.total(&[term, taken.negated(), partner], total) else { continue };
                (hash, low) = (total.print.hash, total.shift);
            }
            if let Some(last) =
                self.catalogue.may_have(hash).then(|| self.catalogue.find(&self.network, hash, low)).flatten()
            {
                self.window.splice(.., [term, partner]);
                self.chosen.splice(.., [taken]);
                if self.apply(sum, Some(last), allowance) {
                    return true;
                }
            }
        }
        false
    }
}
