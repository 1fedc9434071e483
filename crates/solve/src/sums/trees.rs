//! The order in which a sum's terms are added.
//!
//! An adder takes the bits from its higher operand's shift up to the top of its total. The shifts add up to the same in any
//! order, so the fewest bits come from always adding the two smallest, as in Huffman's code.

/// A term, or the total of some.
#[derive(Debug, Clone, Copy, Default)]
pub struct SizedTerm {
    /// Its greatest magnitude, where that of the widest input is 1.
    pub magnitude: f32,
    pub shift: i32,
    /// The adders on its longest path.
    pub level: u32,
    /// The terms are numbered first, and then each total as it is made.
    pub number: u32,
}

impl SizedTerm {
    /// By how many bits it exceeds the widest input.
    pub fn growth(&self) -> i32 {
        ((self.magnitude.to_bits() + 0x7F_FFFF) >> 23) as i32 - 127
    }
}

#[derive(Default)]
pub struct Adding {
    /// The caller fills these in.
    pub terms: Vec<SizedTerm>,
    waiting: Vec<SizedTerm>,
    made: Vec<SizedTerm>,
}

impl Adding {
    /// `visit` sees each adder's operands and total. The last total has the sum's true `magnitude`.
    pub fn add_up(
        &mut self,
        is_shallow: bool,
        magnitude: f32,
        mut visit: impl FnMut([SizedTerm; 2], SizedTerm),
    ) -> SizedTerm {
        let (mut number, last) = (self.terms.len() as u32, 2 * self.terms.len().saturating_sub(1) as u32);
        let mut add = |a: SizedTerm, b: SizedTerm| {
            let magnitude = if number == last { magnitude } else { a.magnitude + b.magnitude };
            let total = SizedTerm { magnitude, shift: a.shift.min(b.shift), level: 1 + a.level.max(b.level), number };
            number += 1;
            visit([a, b], total);
            total
        };
        match self.terms[..] {
            [] => SizedTerm::default(),
            [only] => only,
            [a, b] => add(a, b),
            _ if is_shallow => self.by_levels(add),
            _ => self.by_size(add),
        }
    }

    fn by_size(&mut self, mut add: impl FnMut(SizedTerm, SizedTerm) -> SizedTerm) -> SizedTerm {
        self.terms.sort_unstable_by_key(|term| (term.magnitude.to_bits(), term.level));
        self.made.clear();
        let mut taken = [0, 0];
        while self.made.len() + 1 < self.terms.len() {
            let [a, b] = [(); 2].map(|()| {
                let [term, total] = [self.terms.get(taken[0]), self.made.get(taken[1])];
                let is_total = term.is_none_or(|term| total.is_some_and(|total| total.magnitude < term.magnitude));
                taken[usize::from(is_total)] += 1;
                if is_total { self.made[taken[1] - 1] } else { self.terms[taken[0] - 1] }
            });
            self.made.push(add(a, b));
        }
        self.made[self.made.len() - 1]
    }

    /// Each level adds all that is ready, by neighbours in size. That gives the least depth, and the fewest words to hold.
    fn by_levels(&mut self, mut add: impl FnMut(SizedTerm, SizedTerm) -> SizedTerm) -> SizedTerm {
        self.terms.sort_unstable_by_key(|term| std::cmp::Reverse(term.level));
        self.waiting.clear();
        let mut level = 0;
        while !self.terms.is_empty() || self.waiting.len() > 1 {
            while let Some(term) = self.terms.pop_if(|term| term.level <= level) {
                self.waiting.push(term);
            }
            self.waiting.sort_unstable_by_key(|term| term.magnitude.to_bits());
            self.made.clear();
            self.made.extend(self.waiting.chunks(2).map(|pair| if let [a, b] = *pair { add(a, b) } else { pair[0] }));
            std::mem::swap(&mut self.waiting, &mut self.made);
            level += 1;
        }
        self.waiting[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn least_growth(magnitudes: &[f32]) -> i32 {
        let pairs = (0..magnitudes.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let after = |(a, b): (usize, usize)| {
            let mut rest = magnitudes.to_vec();
            rest[b] += rest.swap_remove(a);
            SizedTerm { magnitude: rest[b], ..SizedTerm::default() }.growth() + least_growth(&rest)
        };
        pairs.map(after).min().unwrap_or(0)
    }

    #[test]
    fn one_order_is_within_a_bit_of_the_best_and_the_other_has_the_least_depth() {
        let (mut random, mut adding) = (fastrand::Rng::with_seed(1), Adding::default());
        for _ in 0..200 {
            let term =
                |number| SizedTerm { magnitude: random.u32(1..200) as f32, shift: 0, level: random.u32(..4), number };
            let terms = Vec::from_iter((0..5).map(term));
            let (magnitudes, mut growth) = (Vec::from_iter(terms.iter().map(|term| term.magnitude)), 0);
            adding.terms = terms.clone();
            adding.add_up(false, magnitudes.iter().sum(), |_, total| growth += total.growth());
            assert!(growth <= least_growth(&magnitudes) + 1, "{magnitudes:?}");
            let weight: u32 = terms.iter().map(|term| 1 << term.level).sum();
            adding.terms = terms;
            assert_eq!(adding.add_up(true, 1.0, |_, _| {}).level, weight.next_power_of_two().ilog2());
        }
    }
}
