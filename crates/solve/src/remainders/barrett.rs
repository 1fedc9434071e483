//! A quotient from a product with the reciprocal, and the remainder that it leaves.
//!
//! Barrett's estimate may be the quotient or one more. The sign of its remainder is then the only decision.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};
use shiftadd_circuit::BoundedWord;
use shiftadd_spec::{Interval, Result};

use super::steps::{Dividend, Stepper, centred, remainders};

/// More slack than so many moduli saves nothing.
const MOST_SLACK: u32 = 1 << 10;

impl Stepper<'_> {
    /// The dividend less the quotient times the divisor, which lies in `range`. So only the low bits of both matter.
    fn rest(
        &mut self,
        dividend: &Dividend,
        quotient: &BoundedWord,
        divisor: &BigInt,
        range: Interval,
    ) -> Result<BoundedWord> {
        let width = range.width();
        let multiple = Dividend { factor: divisor.clone(), ..Dividend::of(quotient.clone()) };
        let (taken, is_negated) = match quotient.range.length().is_positive() {
            true => self.either_sign(&multiple, Some(width), "the multiple")?,
            false => (BoundedWord::constant(&-multiple.range().least), true),
        };
        let given = self.low_product(&dividend.word, &dividend.factor, width, "p")?;
        let rest = self.path.sum(&given, !is_negated, &taken, range, "r");
        Ok(self.path.named(rest))
    }

    /// The remainder of a dividend without a bias, by no more steps than its range needs.
    pub fn barrett(&mut self, dividend: &Dividend, modulus: &BigInt, multiples: u32) -> Result<BoundedWord> {
        let (wanted, factor) = (remainders(modulus, multiples), dividend.factor.mod_floor(modulus));
        if modulus.magnitude().count_ones() == 1 {
            return self.low_product(&dividend.word, &factor, modulus.bits() - 1, "the remainder");
        }
        let correctable = Interval::new(-modulus, wanted.greatest.clone());
        let [plain, dividend] =
            [factor.clone(), centred(&factor, modulus)].map(|factor| Dividend { factor, ..dividend.clone() });
        let near = [&plain, &dividend].into_iter().flat_map(|it| [&wanted, &correctable].map(|range| (range, it)));
        if let Some((_, small)) =
            near.filter(|(range, it)| range.includes(&it.range())).min_by_key(|(_, it)| it.range().has_negatives())
        {
            let word = self.whole(small)?;
            return Ok(self.corrected(&word, modulus));
        }
        let (offsets, range) = match multiples.min(MOST_SLACK) {
            1 => (Interval::new(0, modulus.clone()), correctable),
            slack => (Interval::new(-modulus * (slack - 1), 0), remainders(modulus, slack)),
        };
        // One quotient may serve every dividend.
        let highest = (&dividend.range().least + &offsets.greatest).div_floor(modulus);
        let quotient = match dividend.range().greatest - &highest * modulus <= range.greatest {
            true => BoundedWord::constant(&highest),
            false => self.estimate(&dividend, modulus, &offsets, Some(range.width()))?,
        };
        let rest = self.rest(&dividend, &quotient, modulus, range)?;
        Ok(self.corrected(&rest, modulus))
    }

    /// The quotient and the remainder. An estimate that `is_exact` is longer, and needs no correction.
    pub fn by_reciprocal(&mut self, word: &BoundedWord, divisor: &BigInt, is_exact: bool) -> Result<[BoundedWord; 2]> {
        if divisor.magnitude().count_ones() == 1 {
            return Ok([word.high(divisor.bits() - 1), word.low(divisor.bits() - 1)]);
        }
        let (dividend, slack) = (Dividend::of(word.clone()), if is_exact { BigInt::ZERO } else { divisor.clone() });
        let estimate = self.estimate(&dividend, divisor, &Interval::new(0, slack.clone()), None)?;
        let rest = self.rest(&dividend, &estimate, divisor, Interval::new(-slack, divisor - 1u8))?;
        if is_exact {
            return Ok([estimate, rest]);
        }
        let [least, greatest] = word.range.clone().ends().map(|end| end.div_floor(divisor));
        let excess =
            BoundedWord { bits: rest.sign(), range: Interval::new(0, BigInt::one()), name: "the sign of r".into() };
        let quotient = self.path.sum(&estimate, true, &excess, Interval { least, greatest }, "the quotient");
        Ok([quotient, self.corrected(&rest, divisor)])
    }
}
