//! Beam search for a cheap way to write a number as a sum of dictionary entries.
//!
//! A step takes a term off the low end or the top of the remainder, or divides it by 2^k ± 1.
//! A long number streams through a machine word, from its low end.

use super::dictionary::{Dictionary, Digit, aligned, low_key, top_key};
use super::network::{bit_length, weight};
use super::prices::Prices;
use super::tuning::Tuning;

/// How many bits of the number a remainder holds at once, with room for carries.
const HELD_BITS: i32 = 118;
/// How many bits a typical term takes off a remainder.
const BITS_PER_TERM: i64 = 9;
const LONGEST_FACTOR: u32 = 14;
/// Terms may reach this far past either end of the remainder.
const OVERHANG: u32 = 3;

/// A summand of the number to recode.
#[derive(Clone, Copy)]
pub struct Summand {
    pub value: i128,
    pub shift: i32,
    pub top: i32,
}

#[derive(Clone, Copy)]
pub enum Step {
    Term {
        entry: u32,
        shift: i32,
        negative: bool,
    },
    /// The remainder is `quotient * factor << shift`, and the later steps make the quotient.
    Factor {
        quotient: i128,
        factor: i32,
        shift: i32,
    },
}

pub struct Recoding<'a> {
    /// Ascending by shift.
    pub summands: &'a [Summand],
    pub dictionary: &'a Dictionary,
    /// No dearer recoding is wanted.
    pub most: i32,
    pub prices: &'a Prices,
    /// Whether the number is the low end of its sum, whose lowest term is partly wires.
    pub is_lowest: bool,
    /// The most that 2^depth may add up to over the terms.
    pub room: Option<u64>,
    /// Whether no term may be subtracted.
    pub only_adds: bool,
    pub width: usize,
    pub tuning: &'a Tuning,
    pub salt: u64,
}

#[derive(Clone, Copy)]
struct BeamState {
    /// What is left is `value << place`, and the summands from `next` on.
    value: i128,
    place: i32,
    next: u32,
    price: i32,
    weight: u64,
    score: i32,
    parent: u32,
    /// A term's entry, or `FACTOR`.
    entry: u32,
    /// A term's shift, or the factor.
    shift: i32,
    negative: bool,
    divided: bool,
}

const FACTOR: u32 = u32::MAX;

#[derive(Default)]
pub struct Recoder {
    states: Vec<BeamState>,
    candidates: Vec<BeamState>,
    /// The scores of the candidates, each above its place in the list.
    ranking: Vec<u64>,
    pub ticks: u64,
}

struct Beam<'a, Usable> {
    recoder: &'a mut Recoder,
    task: &'a Recoding<'a>,
    usable: Usable,
    top: i32,
    /// The best finish: its last state, and its price with a random fraction.
    best: Option<(BeamState, i64)>,
    most: i32,
    /// No candidate with this score or more makes the next level.
    cutoff: i32,
    price_per_bit: i32,
    least_price: i32,
}

impl Recoder {
    /// The steps in the order they were taken; `None` where nothing is cheap enough.
    pub fn recode(&mut self, task: &Recoding, usable: impl FnMut(u32) -> bool) -> Option<Vec<Step>> {
        let top = task.summands.iter().map(|summand| summand.top).max()?;
        self.states.clear();
        let mut beam = Beam {
            recoder: self,
            task,
            usable,
            top,
            best: None,
            most: task.most,
            cutoff: i32::MAX,
            price_per_bit: (task.prices.unit() / BITS_PER_TERM) as i32,
            least_price: task.prices.term(1) as i32,
        };
        let mut start = BeamState {
            value: 0,
            place: task.summands[0].shift,
            next: 0,
            price: 0,
            weight: 0,
            score: 0,
            parent: 0,
            entry: 0,
            shift: 0,
            negative: false,
            divided: false,
        };
        beam.settle(&mut start);
        if start.value == 0 {
            return Some(Vec::new());
        }
        beam.recoder.states.push(start);
        beam.finish(0);
        let mut level = 0..1;
        while !level.is_empty() {
            level.clone().for_each(|index| beam.expand(index));
            beam.select();
            level = level.end..beam.recoder.states.len();
        }
        let (mut state, _) = beam.best?;
        let mut steps = Vec::new();
        loop {
            steps.push(match state.entry {
                FACTOR => Step::Factor { quotient: state.value, factor: state.shift, shift: state.place },
                entry => Step::Term { entry, shift: state.shift, negative: state.negative },
            });
            if state.parent == 0 {
                steps.reverse();
                return Some(steps);
            }
            state = self.states[state.parent as usize];
        }
    }
}

impl<Usable: FnMut(u32) -> bool> Beam<'_, Usable> {
    /// Takes in the summands that fit, and moves up to the lowest set bit.
    fn settle(&self, state: &mut BeamState) {
        loop {
            let upcoming = self.task.summands.get(state.next as usize);
            match upcoming {
                Some(summand) if summand.top - state.place <= HELD_BITS => {
                    state.value += summand.value << (summand.shift - state.place);
                    state.next += 1;
                }
                _ if state.value & 1 == 1 || state.value == 0 && upcoming.is_none() => return,
                _ => self.skip_zeros(state),
            }
        }
    }

    #[inline]
    fn skip_zeros(&self, state: &mut BeamState) {
        let zeros = if state.value == 0 { i32::MAX } else { state.value.trailing_zeros() as i32 };
        let zeros = self
            .task
            .summands
            .get(state.next as usize)
            .map_or(zeros % i32::MAX, |next| zeros.min(next.shift - state.place));
        state.value >>= zeros.min(127);
        state.place += zeros;
    }

    fn is_whole(&self, state: &BeamState) -> bool {
        state.next as usize == self.task.summands.len()
    }

    fn noise(&self, value: i128) -> u64 {
        (value as u64 ^ self.task.salt).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 48
    }

    /// The state after a term, but for its remainder.
    #[inline]
    fn after(&self, index: usize, digit: &Digit, shift: i32, negative: bool) -> BeamState {
        let state = &self.recoder.states[index];
        let weight = state.weight + weight(u32::from(digit.depth) + u32::from(state.divided));
        let negative = negative != (digit.value < 0);
        BeamState {
            price: state.price + digit.price,
            weight,
            parent: index as u32,
            entry: digit.entry,
            shift,
            negative,
            ..*state
        }
    }

    fn fits(&self, state: &BeamState) -> bool {
        state.price <= self.most
            && !(self.task.only_adds && state.negative)
            && self.task.room.is_none_or(|room| state.weight <= room)
    }

    /// Records the recodings in which one more term ends this state.
    fn finish(&mut self, index: usize) {
        let state = self.recoder.states[index];
        if !self.is_whole(&state) {
            return;
        }
        for digit in self.task.dictionary.equal_to(state.value.unsigned_abs()) {
            let last = self.after(index, digit, state.place, digit.value != state.value);
            let rank = i64::from(last.price) << 16 | self.noise(state.value + i128::from(digit.entry)) as i64;
            if self.fits(&last) && self.best.is_none_or(|best| rank < best.1) && (self.usable)(digit.entry) {
                (self.best, self.most) = (Some((last, rank)), last.price);
            }
        }
    }

    fn expand(&mut self, index: usize) {
        let state = self.recoder.states[index];
        if state.price + 2 * self.least_price > self.most {
            return;
        }
        let (dictionary, whole) = (self.task.dictionary, self.is_whole(&state));
        let length = if whole { bit_length(state.value) } else { (self.top - state.place) as u32 };
        let longest = length + OVERHANG;
        let shared_bits =
            (dictionary.count_within(length) / self.task.tuning.fan_out).checked_ilog2().map_or(0, |bits| bits + 1);
        let shared_bits = shared_bits.saturating_sub(u32::from(index == 0));
        let (low, top) = (aligned(state.value), top_key(state.value));
        self.recoder.ticks += 12;
        let by_low = dictionary.by_low.sharing(low_key(low), shared_bits);
        self.recoder.ticks += by_low.len() as u64;
        for digit in by_low.iter().filter(|digit| u32::from(digit.bits) <= longest) {
            let negative = low != state.value;
            let rest = if negative { state.value + digit.value } else { state.value - digit.value };
            let wired =
                if index == 0 && self.task.is_lowest { rest.trailing_zeros().min(digit.bits.into()) } else { 0 };
            let price = digit.price - wired as i32 * self.task.prices.per_bit as i32;
            self.consider(index, &Digit { price, ..*digit }, state.place, negative, rest, state.place);
        }
        if !whole {
            return;
        }
        for by_top in dictionary.by_top.around(top, shared_bits) {
            self.recoder.ticks += by_top.len() as u64;
            for digit in by_top.iter().filter(|digit| u32::from(digit.bits) <= longest) {
                // Where the keys are near by wrapping, the lengths differ by one.
                let wrapped = ((i64::from(top) - i64::from(digit.top_key) + (1 << 31)) >> 32) as i32;
                let shift = length as i32 - i32::from(digit.bits) + wrapped;
                let negative = (state.value < 0) != (digit.value < 0);
                let term = if negative { -digit.value } else { digit.value };
                let rest = (state.value << (-shift).max(0)) - (term << shift.max(0));
                self.consider(index, digit, state.place + shift, negative, rest, state.place + shift.min(0));
            }
        }
        // Factors matter only where the dictionary offers little.
        if length < 63 && !state.divided && shared_bits <= 1 {
            self.divide(index);
        }
    }

    /// Offers the state whose remainder is `rest << place`.
    #[inline(always)]
    fn consider(&mut self, index: usize, digit: &Digit, shift: i32, negative: bool, rest: i128, place: i32) {
        let parent = &self.recoder.states[index];
        let (price, whole, zeros) = (parent.price + digit.price, self.is_whole(parent), rest.trailing_zeros());
        if whole && rest == 0 {
            return;
        }
        let odd = rest >> (zeros % 128);
        let length = if whole { bit_length(odd) as i32 } else { self.top - place - zeros as i32 };
        let may_end = whole && self.task.dictionary.may_hold(odd.unsigned_abs());
        let is_promising =
            price + length * self.price_per_bit < self.cutoff && price + 2 * self.least_price <= self.most;
        if may_end || is_promising {
            self.offer(BeamState { value: rest, place, ..self.after(index, digit, shift, negative) }, may_end);
        }
    }

    #[inline(never)]
    fn offer(&mut self, mut state: BeamState, may_end: bool) {
        self.recoder.ticks += 4;
        if !self.fits(&state) || state.entry != FACTOR && !(self.usable)(state.entry) {
            return;
        }
        let was_whole = self.is_whole(&state);
        self.settle(&mut state);
        if state.value == 0 {
            return;
        }
        if may_end || !was_whole && self.is_whole(&state) {
            let best = self.best.map(|best| best.1);
            self.recoder.states.push(state);
            self.finish(self.recoder.states.len() - 1);
            if self.best.map(|best| best.1) == best {
                self.recoder.states.pop();
            } else {
                // It stays as the winner's parent, and is not expanded.
                self.recoder.states.last_mut().into_iter().for_each(|kept| kept.price = i32::MAX / 2);
                return;
            }
        }
        let length = if self.is_whole(&state) { bit_length(state.value) as i32 } else { self.top - state.place };
        // Under a depth bound, the room that a state has used up counts against it.
        let crowding = self
            .task
            .room
            .map_or(0, |room| (i64::from(self.task.most) * (state.weight * 256 / room) as i64 / 1024) as i32);
        let noise = ((self.noise(state.value) as i64 * i64::from(self.price_per_bit) * self.task.tuning.noise_bits)
            >> 16) as i32;
        state.score = state.price + length * self.price_per_bit + noise + crowding;
        if state.score < self.cutoff {
            let Recoder { candidates, ranking, .. } = &mut *self.recoder;
            ranking.push((state.score.max(0) as u64) << 32 | candidates.len() as u64);
            candidates.push(state);
            let kept = self.task.width + self.task.width / 2;
            if ranking.len() > 2 * kept {
                self.cutoff = (*ranking.select_nth_unstable(kept).1 >> 32) as i32;
                ranking.truncate(kept);
            }
        }
    }

    fn divide(&mut self, index: usize) {
        let state = self.recoder.states[index];
        let magnitude = state.value.unsigned_abs() as u64;
        self.recoder.ticks += 4;
        for &(factor, inverse) in FACTORS.iter() {
            // Multiplying by the inverse gives the quotient, or else something too large.
            let quotient = magnitude.wrapping_mul(inverse);
            if quotient > 1 && quotient.checked_mul(factor).is_some() {
                let value = i128::from(quotient) * state.value.signum();
                let price = state.price + self.task.prices.term(bit_length(value)) as i32;
                let step = BeamState {
                    value,
                    price,
                    parent: index as u32,
                    entry: FACTOR,
                    shift: factor as i32,
                    divided: true,
                    ..state
                };
                self.offer(step, false);
            }
        }
    }

    /// Makes the best distinct candidates the next level.
    fn select(&mut self) {
        let Recoder { states, candidates, ranking, .. } = &mut *self.recoder;
        ranking.sort_unstable();
        let start = states.len();
        for candidate in ranking.drain(..).map(|key| &candidates[key as u32 as usize]) {
            let mut candidates = states[start..].iter().rev().take_while(|other| other.score == candidate.score);
            if states.len() - start < self.task.width && !candidates.any(|other| other.value == candidate.value) {
                states.push(*candidate);
            }
        }
        candidates.clear();
        self.cutoff = i32::MAX;
    }
}

/// Each 2^k ± 1 from 3 up, with its inverse modulo 2^64.
static FACTORS: std::sync::LazyLock<Vec<(u64, u64)>> = std::sync::LazyLock::new(|| {
    let factors = (2..=LONGEST_FACTOR).flat_map(|k| [(1u64 << k) - 1, (1 << k) + 1]);
    let newton = |factor: u64| (0..5).fold(factor, |x, _| x.wrapping_mul(2u64.wrapping_sub(factor.wrapping_mul(x))));
    factors.map(|factor| (factor, newton(factor))).collect()
});
