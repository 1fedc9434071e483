//! Shortens a word without changing its remainder: a high part is replaced by its product with a residue, or looked up.
//!
//! A sparse modulus shows as a place whose residue is short and has few digits.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;
use shiftadd_circuit::BoundedWord;
use shiftadd_spec::{Interval, Result};

use super::steps::{Dividend, Stepper, centred, remainders};
use crate::digits;

/// The place to cut at, with its residue, that takes the fewest adder bits for each bit that it saves.
fn best_cut(range: &Interval, modulus: &BigInt) -> Option<(u64, BigInt, Interval)> {
    let (width, first, mut best) = (range.width(), modulus.bits() - 1, None);
    let mut residue = BigInt::one() << first;
    for place in first..width {
        residue = centred(&residue, modulus);
        let folded = Interval::new(0, (BigInt::one() << place) - 1u8) + (range >> place).times(&residue);
        // The search shares adders among the digits.
        let adders = (digits::weight(&residue) as f64).powf(0.85) - 1.0;
        let cost = adders * (width - place + 2) as f64 + folded.width() as f64;
        let price = cost / width.saturating_sub(folded.width()) as f64;
        if price.is_finite() && best.as_ref().is_none_or(|(least, _)| price < *least) {
            best = Some((price, (place, residue.clone(), folded)));
        }
        residue <<= 1u8;
    }
    best.map(|(_, cut)| cut)
}

/// How often a word of this range can be folded.
pub fn most_folds(range: &Interval, modulus: &BigInt) -> usize {
    const MOST: usize = 12;
    std::iter::successors(Some(range.clone()), |range| Some(best_cut(range, modulus)?.2)).skip(1).take(MOST).count()
}

impl Stepper<'_> {
    pub fn fold(&mut self, word: BoundedWord, modulus: &BigInt) -> Result<BoundedWord> {
        let Some((place, residue, range)) = best_cut(&word.range, modulus) else { return Ok(word) };
        let high = Dividend { factor: residue, ..Dividend::of(word.high(place)) };
        let (product, is_negated) = self.either_sign(&high, None, "the high part")?;
        let folded = self.path.sum(&word.low(place), is_negated, &product, range, "f");
        Ok(self.path.named(folded))
    }

    /// Each slice looks up its share of the remainder, and the sum of those is reduced again.
    pub fn by_tables(&mut self, mut dividend: Dividend, modulus: &BigInt, multiples: u32) -> Result<BoundedWord> {
        let (step, wanted) = (u64::from(*self.request.device.table_inputs().end()), remainders(modulus, multiples));
        loop {
            let (word, kept) = (&dividend.word, if dividend.is_word() { modulus.bits() - 1 } else { 0 });
            if dividend.is_word() && (wanted.greatest >= word.range.greatest && -modulus <= word.range.least) {
                break;
            }
            let starts = Vec::from_iter((kept..word.width()).step_by(step as usize));
            // The last table subtracts the modulus too, which leaves a sign to correct by.
            let is_last = starts.len() == 1 && kept > 0;
            let less = if is_last && multiples == 1 { modulus.clone() } else { BigInt::ZERO };
            let mut terms = Vec::from_iter((kept > 0).then(|| word.low(kept)));
            for &start in &starts {
                let (end, factor) = (word.width().min(start + step), (&dividend.factor << start).mod_floor(modulus));
                let (size, signed) = (1i64 << (end - start), word.range.has_negatives() && end == word.width());
                let entry = |row: i64| {
                    (&factor * (row - if signed && 2 * row >= size { size } else { 0 })).mod_floor(modulus) - &less
                };
                terms.extend(self.path.look_up(
                    &word.window(start..end),
                    &[(0..size).map(entry).collect()],
                    "residues",
                ));
            }
            while terms.len() > 1 {
                let mut add = |pair: &[BoundedWord]| {
                    if let [a, b] = pair { self.path.free_sum(a, false, b, "s") } else { pair[0].clone() }
                };
                terms = terms.chunks(2).map(&mut add).collect();
            }
            let total = terms.pop().unwrap_or_default();
            if dividend.is_word() && !is_last && total.width() >= word.width() {
                break;
            }
            dividend = Dividend::of(self.path.named(total));
            if is_last {
                break;
            }
        }
        self.barrett(&dividend, modulus, multiples)
    }
}
