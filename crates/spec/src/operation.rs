//! What an output makes of its sum: a part of it, a quotient or a remainder.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use crate::error::{Error, Result};
use crate::interval::Interval;
use crate::limits::{MAX_BITS, MAX_LAZY};
use crate::output::{OutputFormat, PortShape};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Operation {
    /// The bits of it that are kept.
    #[default]
    Product,
    /// The same, of the sum over this divisor.
    Quotient(BigInt),
    /// Any congruent number from 0 to below so many `multiples` of the modulus. All of it is kept.
    Remainder { modulus: BigInt, multiples: u32 },
}

impl Operation {
    /// Those that each sum goes through, the quotient first. None stands for products.
    pub fn list(divisor: Option<BigInt>, modulus: Option<BigInt>, lazy: Option<u32>) -> Result<Vec<Self>> {
        divisor.iter().try_for_each(Self::check_divisor)?;
        modulus.iter().try_for_each(Self::check_modulus)?;
        let cause = match (&divisor, &modulus, lazy) {
            (Some(divisor), Some(modulus), _) if divisor != modulus => {
                "divide-by and modulo must be the same number; for a quotient modulo a power of two, give output-bits"
                    .into()
            }
            (_, None, Some(_)) => "lazy widens a remainder, so it needs modulo".into(),
            (.., Some(lazy)) if !(1..=MAX_LAZY).contains(&lazy) => format!("lazy must be 1 to {MAX_LAZY}, not {lazy}"),
            _ => {
                let remainder = modulus.map(|modulus| Self::Remainder { modulus, multiples: lazy.unwrap_or(1) });
                return Ok(divisor.map(Self::Quotient).into_iter().chain(remainder).collect());
            }
        };
        Err(Error::invalid(cause))
    }

    pub fn check_divisor(divisor: &BigInt) -> Result<()> {
        check("divide-by", divisor, 1)
    }

    pub fn check_modulus(modulus: &BigInt) -> Result<()> {
        check("modulo", modulus, 2)
    }

    pub fn divides(&self) -> bool {
        *self != Self::Product
    }

    /// What of a spec's format holds for it.
    pub fn kept(&self, output: OutputFormat) -> OutputFormat {
        if matches!(self, Self::Remainder { .. }) { OutputFormat::default() } else { output }
    }

    /// The distance from one right result to the next.
    pub fn stride(&self) -> BigInt {
        if let Self::Remainder { modulus, .. } = self { modulus.clone() } else { BigInt::one() }
    }

    /// The least and the greatest right result for a sum, before any overflow.
    pub fn results(&self, output: OutputFormat, sum: &BigInt) -> Interval {
        match self {
            Self::Product => output.quotients(sum, &BigInt::one()),
            Self::Quotient(divisor) => output.quotients(sum, divisor),
            Self::Remainder { modulus, multiples } => {
                let least = sum.mod_floor(modulus);
                Interval::new(least.clone(), least + modulus * (multiples - 1))
            }
        }
    }

    /// The same after any clamping. `sums` gives the range of the sum, where that matters.
    pub fn clamped_results(&self, output: OutputFormat, sum: &BigInt, sums: impl Fn() -> Interval) -> Interval {
        let results = self.results(output, sum);
        if !self.kept(output).clamps() {
            return results;
        }
        let held = self.port(output, &sums()).range();
        Interval::new(held.clamp(results.least), held.clamp(results.greatest))
    }

    /// For sums in this range.
    pub fn port(&self, output: OutputFormat, sums: &Interval) -> PortShape {
        if let Self::Remainder { modulus, multiples } = self {
            return PortShape { width: (modulus * multiples - 1u8).bits(), signed: false };
        }
        output
            .port(Interval::new(self.results(output, &sums.least).least, self.results(output, &sums.greatest).greatest))
    }

    /// Whether the `bits` low bits of a pattern are one of these results.
    pub fn accepts(&self, results: &Interval, pattern: &BigInt, bits: usize) -> bool {
        let excess = (pattern - &results.least) & ((BigInt::one() << bits) - 1u8);
        excess <= results.length() && (excess % self.stride()).is_zero()
    }
}

fn check(key: &str, value: &BigInt, least: u8) -> Result<()> {
    match value.bits() {
        bits if bits > MAX_BITS => Err(Error::invalid(format!("{key} is longer than the limit of {MAX_BITS} bits"))),
        _ if *value < least.into() => {
            Err(Error::invalid(format!("{key} must be at least {least}, not {}", crate::excerpt(&value.to_string()))))
        }
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::Rounding;

    #[test]
    fn quotients_and_remainders_follow_their_definitions_for_either_sign() {
        let sums = [-9, -3, -1, 0, 3, 9, 10].map(BigInt::from);
        let all = |operation: Operation, rounding| {
            let output = OutputFormat::new(None, 0, rounding).unwrap();
            sums.each_ref().map(|sum| operation.results(output, sum).to_string()).join(" ")
        };
        let by_six = || Operation::Quotient(6.into());
        assert_eq!(all(by_six(), Rounding::Floor), "-2..-2 -1..-1 -1..-1 0..0 0..0 1..1 1..1");
        assert_eq!(all(by_six(), Rounding::Nearest), "-1..-1 0..0 0..0 0..0 1..1 2..2 2..2");
        assert_eq!(all(by_six(), Rounding::Even), "-2..-2 0..0 0..0 0..0 0..0 2..2 2..2");
        assert_eq!(all(by_six(), Rounding::Faithful), "-2..-1 -1..0 -1..0 0..0 0..1 1..2 1..2");
        let lazy = Operation::Remainder { modulus: 6.into(), multiples: 2 };
        assert_eq!(all(lazy, Rounding::Floor), "3..9 3..9 5..11 0..6 3..9 3..9 4..10");
    }
}
