//! The methods, the choices within each, and the steps that those come to.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};
use shiftadd_circuit::{BoundedWord, Request, check_size};
use shiftadd_spec::{Error, Form, Interval, Result, Rounding, Spec};

use super::steps::{Dividend, Stepper, centred};
use super::{folding, long_division, montgomery};

/// The search leaves tables and long division out beyond so many bits, where they never win.
const MOST_TRIED_BITS: u64 = 30_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DivisionMethod {
    Barrett,
    Reciprocal,
    LongDivision,
    Montgomery,
    Fold,
    Tables,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct DivisionPlan {
    pub method: DivisionMethod,
    /// Whether the whole product is built before any of it is reduced.
    multiplies_first: bool,
    /// The folds, or the bits that Montgomery's step drops.
    count: u64,
}

fn divisor(spec: &Spec) -> BigInt {
    let divisor = spec.divisor().map(|divisor| divisor << spec.output.low());
    divisor.or_else(|| Some(spec.modulus()?.0.clone())).unwrap_or_else(BigInt::one)
}

/// With no factor as large as the modulus.
fn reduced(form: &Form, modulus: &BigInt) -> Form {
    form.map(|factor| if factor.magnitude() < modulus.magnitude() { factor.clone() } else { centred(factor, modulus) })
}

/// For a remainder alone, smaller factors do as well.
fn simplified(spec: &Spec, form: &Form) -> Form {
    if spec.divisor().is_some() { form.clone() } else { reduced(form, &divisor(spec)) }
}

impl DivisionMethod {
    const ALL: [Self; 6] =
        [Self::Barrett, Self::Reciprocal, Self::LongDivision, Self::Montgomery, Self::Fold, Self::Tables];

    /// Refuses a request that it can't serve.
    pub fn check(self, request: &Request) -> Result<()> {
        let spec = &request.spec;
        let cause = match self {
            Self::Montgomery | Self::Fold | Self::Tables if spec.divisor().is_some() => {
                "this strategy gives only a remainder; for a quotient take search, reciprocal, barrett or long-division"
            }
            Self::Montgomery if divisor(spec).is_even() => "Montgomery's method needs an odd modulus",
            _ => {
                return spec
                    .forms
                    .iter()
                    .try_for_each(|form| check_size(self.size(spec, form), "tables and long division"));
            }
        };
        Err(Error::invalid(cause))
    }

    /// In bits, for the two that grow with the square of the width and have no search to shrink them.
    fn size(self, spec: &Spec, form: &Form) -> u64 {
        let (sums, divisor) = (spec.range(&simplified(spec, form)), divisor(spec));
        match self {
            Self::LongDivision => long_division::size(&sums, &divisor),
            Self::Tables => sums.width() * divisor.bits() / 2,
            _ => 0,
        }
    }
}

impl DivisionPlan {
    /// Those of one method, or of all that may win.
    pub fn all(method: Option<DivisionMethod>, request: &Request, form: &Form) -> Vec<Self> {
        let (spec, mut plans) = (&*request.spec, Vec::new());
        let (form, modulus, is_asked) = (&simplified(spec, form), &divisor(spec), method.is_some());
        let pending =
            form.single().filter(|(_, factor)| !factor.is_one() && form.bias().is_zero() && spec.divisor().is_none());
        let (word, factor) = pending.map_or((spec.range(form), BigInt::one()), |(input, factor)| {
            (spec.range(&Form::of(input, 1)), factor.clone())
        });
        let may_win = |it: &DivisionMethod| it.check(request).is_ok() && it.size(spec, form) <= MOST_TRIED_BITS;
        for method in
            method.map_or_else(|| Vec::from_iter(DivisionMethod::ALL.into_iter().filter(may_win)), |it| vec![it])
        {
            let mut add = |multiplies_first, count: u64| plans.push(Self { method, multiplies_first, count });
            match method {
                DivisionMethod::Barrett | DivisionMethod::Tables => {
                    add(true, 0);
                    pending.into_iter().for_each(|_| add(false, 0));
                }
                DivisionMethod::Reciprocal | DivisionMethod::LongDivision => add(true, 0),
                DivisionMethod::Montgomery => {
                    let shift = montgomery::shortening_shift(&factor, modulus, word.width());
                    shift.or(is_asked.then_some(word.width().max(1))).into_iter().for_each(|shift| add(false, shift));
                }
                DivisionMethod::Fold => {
                    let whole = folding::most_folds(&spec.range(form), modulus).max(is_asked.into());
                    (1..=whole).for_each(|folds| add(true, folds as u64));
                    let before = pending.map_or(0, |_| folding::most_folds(&word, modulus));
                    (1..=before).for_each(|folds| add(false, folds as u64));
                }
            }
        }
        plans
    }

    /// A word for each of the spec's operations.
    pub fn build(self, steps: &mut Stepper, form: &Form) -> Result<Vec<BoundedWord>> {
        let spec = &*steps.request.spec;
        let unit = &divisor(spec);
        let offsets = spec.output.offsets_for(unit.clone());
        match (spec.divisor(), spec.modulus()) {
            (None, Some((modulus, multiples))) => Ok(vec![self.remainder(steps, form, modulus, multiples)?]),
            (_, None) => Ok(vec![self.quotient(steps, form, unit, &offsets)?]),
            (_, Some((modulus, _))) if modulus == unit && offsets.contains(&BigInt::ZERO) => {
                let dividend = steps.dividend(form, &BigInt::ZERO)?;
                Ok(self.divide(steps, &dividend, unit, [true; 2])?.into())
            }
            // A rounded quotient is that of another dividend.
            (_, Some((modulus, multiples))) => {
                let first = steps.path.outputs.start;
                steps.path.outputs = first..first + 1;
                let quotient = self.quotient(steps, form, unit, &offsets)?;
                steps.path.outputs = first + 1..first + 2;
                Ok(vec![quotient, self.remainder(steps, form, modulus, multiples)?])
            }
        }
    }

    /// The quotient and the remainder, as far as they are `wanted`.
    fn divide(
        self,
        steps: &mut Stepper,
        dividend: &Dividend,
        divisor: &BigInt,
        wanted: [bool; 2],
    ) -> Result<[BoundedWord; 2]> {
        let word = steps.whole(dividend)?;
        match self.method {
            DivisionMethod::LongDivision => Ok(steps.long_division(&word, divisor, wanted)),
            method => steps.by_reciprocal(&word, divisor, method == DivisionMethod::Reciprocal),
        }
    }

    fn quotient(self, steps: &mut Stepper, form: &Form, unit: &BigInt, offsets: &Interval) -> Result<BoundedWord> {
        let output = steps.request.spec.output;
        if output.rounding() == Rounding::Even && unit.is_even() {
            // By twice the unit, the remainder tells whether the nearest is the odd one.
            let dividend = steps.dividend(form, &offsets.least)?;
            let [half, rest] = self.divide(steps, &dividend, &(unit << 1u8), [true; 2])?;
            // By a power of two it is only some bits of the dividend.
            let rest = if unit.magnitude().count_ones() > 1 { steps.path.named(rest) } else { rest };
            let room = steps.path.free_sum(&BoundedWord::constant(unit), true, &rest, "a unit less r");
            return Ok(half.above(&steps.path.named(room).sign()));
        }
        if self.method == DivisionMethod::Reciprocal {
            let dividend = steps.dividend(form, &BigInt::ZERO)?;
            return steps.estimate(&dividend, unit, offsets, output.end().map(|end| end - output.low()));
        }
        let dividend = steps.dividend(form, &offsets.clamp(BigInt::ZERO))?;
        let [quotient, _] = self.divide(steps, &dividend, unit, [true, false])?;
        Ok(quotient)
    }

    fn remainder(self, steps: &mut Stepper, form: &Form, modulus: &BigInt, multiples: u32) -> Result<BoundedWord> {
        let mut dividend = steps.dividend(&reduced(form, modulus), &BigInt::ZERO)?;
        if dividend.factor.is_zero() {
            return Ok(BoundedWord::constant(&dividend.bias.mod_floor(modulus)));
        }
        if self.multiplies_first || !dividend.bias.is_zero() {
            dividend = Dividend::of(steps.whole(&dividend)?);
        }
        match self.method {
            DivisionMethod::Reciprocal | DivisionMethod::LongDivision => {
                let [_, remainder] = self.divide(steps, &dividend, modulus, [false, true])?;
                Ok(remainder)
            }
            DivisionMethod::Montgomery => steps.montgomery(&dividend, self.count, modulus, multiples),
            DivisionMethod::Tables => steps.by_tables(dividend, modulus, multiples),
            DivisionMethod::Barrett | DivisionMethod::Fold => {
                let word = (0..self.count).try_fold(dividend.word.clone(), |word, _| steps.fold(word, modulus))?;
                steps.barrett(&Dividend { word, ..dividend }, modulus, multiples)
            }
        }
    }
}
