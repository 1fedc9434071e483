//! What one adder of two or three operands makes of some short values.

/// Values with their shifts, which are negative where they are subtracted.
pub type Recipe = [(i64, u32); 3];

#[derive(Clone, Copy)]
pub struct Arithmetic {
    pub arity: usize,
    pub limit: i64,
}

impl Arithmetic {
    /// Each odd value that one adder makes of `value` and any `others`, with how. `value` may be read again if `repeats`.
    pub fn for_each(self, value: i64, others: &[i64], repeats: bool, mut visit: impl FnMut(i64, &Recipe)) {
        let shifts = |value: i64| {
            (0..).take_while(move |shift| value << shift < 2 * self.limit).map(move |shift| (value, shift))
        };
        let pool = others.iter().copied().chain(repeats.then_some(value));
        let terms: Vec<_> = pool.flat_map(shifts).collect();
        let mut offer = |sum: i64, recipe: Recipe| {
            let odd = (sum >> (sum.trailing_zeros() % 64)).abs();
            if odd != 0 && odd < self.limit {
                visit(odd, &recipe);
            }
        };
        offer(value, [(value, 0), (0, 0), (0, 0)]);
        for first in shifts(value) {
            for (place, &(other, shift)) in terms.iter().enumerate() {
                let is_aligned = first.1 == 0 || shift == 0;
                for second in [(other, shift), (-other, shift)].into_iter().filter(|_| (other, shift) != first) {
                    let pair = (first.0 << first.1) + (second.0 << second.1);
                    if is_aligned {
                        offer(pair, [first, second, (0, 0)]);
                    }
                    let thirds = terms[..if self.arity == 3 { place } else { 0 }].iter();
                    for &(last, shift) in thirds.filter(|third| (is_aligned || third.1 == 0) && **third != first) {
                        offer(pair + (last << shift), [first, second, (last, shift)]);
                        offer(pair - (last << shift), [first, second, (-last, shift)]);
                    }
                }
            }
        }
    }
}
