//! Montgomery's step: a multiple of the modulus clears the low bits, and dropping those divides by a power of two.
//!
//! The low half of that multiple is known to cancel. So a rough high half, with a few guard bits, gives the exact result.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;
use shiftadd_circuit::BoundedWord;
use shiftadd_spec::{Error, Interval, OutputFormat, Result};

use super::steps::{Dividend, Stepper, centred};

const GUARD_BITS: u64 = 3;

/// The least shift by which a factor becomes much shorter, modulo an odd modulus.
pub fn shortening_shift(factor: &BigInt, modulus: &BigInt, input_bits: u64) -> Option<u64> {
    let (mut doubled, mut best) = (centred(factor, modulus), None);
    let mut bits = doubled.bits().min(modulus.bits() / 2 + 1);
    for shift in 1..=2 * input_bits.max(modulus.bits()) + 64 {
        doubled = centred(&(doubled << 1u8), modulus);
        if doubled.bits() < bits {
            (bits, best) = (doubled.bits(), Some(shift));
        }
    }
    best
}

impl Stepper<'_> {
    /// The remainder of a dividend without a bias, with its factor taken as another over 2^`shift`.
    pub fn montgomery(
        &mut self,
        dividend: &Dividend,
        shift: u64,
        modulus: &BigInt,
        multiples: u32,
    ) -> Result<BoundedWord> {
        let word =
            self.whole(&Dividend { factor: centred(&(&dividend.factor << shift), modulus), ..dividend.clone() })?;
        // A difference leaves a sign to correct by, and a sum needs no correction where the result may be lazy.
        let (size, subtracts) = (BigInt::one() << shift, multiples == 1);
        let inverse = (if subtracts { modulus.clone() } else { -modulus }).modinv(&size);
        let count =
            self.low_product(&word, &inverse.ok_or_else(|| Error::failed("the modulus is even"))?, shift, "u")?;
        let multiple = Dividend { factor: modulus.clone(), ..Dividend::of(self.path.named(count)) };

        let (low, guard) = (shift.saturating_sub(GUARD_BITS), shift.min(GUARD_BITS));
        let unit = BigInt::one() << low;
        let (offsets, total) = match subtracts {
            true => (Interval::new(&unit - &size, 0), word.range.clone() + -multiple.range()),
            false => (Interval::new(unit - 1u8, &size - 1u8), word.range.clone() + multiple.range()),
        };
        let rough_range = &(multiple.range() + offsets.clone()) >> low;
        let rough = self.product(&multiple, OutputFormat::of_step(None, low, &offsets), rough_range, "u * m")?;
        let results = Interval::new(total.least.div_ceil(&size), total.greatest >> shift);
        let guarded = (&results << guard as u32) + Interval::new(0, (1u8 << guard) - 1);
        let result = self.path.sum(&word.high(low), subtracts, &rough, guarded, "t").high(guard);
        let result = self.path.named(result);
        self.barrett(&Dividend::of(result), modulus, multiples)
    }
}
