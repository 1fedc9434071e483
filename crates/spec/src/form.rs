//! A sum of multiples of the inputs, and perhaps a constant.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, Neg, Shl, Shr, Sub};

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use crate::input::InputFormat;
use crate::interval::Interval;

/// A linear form. It holds each input's number with its factor, ascending, and no factor is 0. Then comes its bias, which
/// only the forms of a spec have.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Form(Vec<(usize, BigInt)>, BigInt);

impl Form {
    pub fn of(input: usize, factor: impl Into<BigInt>) -> Self {
        Self(Vec::from_iter(Some((input, factor.into())).filter(|(_, factor)| !factor.is_zero())), BigInt::ZERO)
    }

    /// With a factor for each input in turn.
    pub fn of_row(factors: impl IntoIterator<Item = impl Into<BigInt>>) -> Self {
        Self(
            factors.into_iter().map(Into::into).enumerate().filter(|(_, factor)| !factor.is_zero()).collect(),
            BigInt::ZERO,
        )
    }

    pub fn bias(&self) -> &BigInt {
        &self.1
    }

    pub fn with_bias(&self, bias: BigInt) -> Self {
        Self(self.0.clone(), bias)
    }

    /// Without its bias.
    pub fn linear(&self) -> Self {
        self.with_bias(BigInt::ZERO)
    }

    /// In a filter, what it was one sample earlier.
    pub fn delayed(&self) -> Self {
        Self(self.0.iter().map(|(age, factor)| (age + 1, factor.clone())).collect(), self.1.clone())
    }

    /// One without a bias, as it prints, such as `3*x0-5*x1`.
    pub fn parse(text: &str) -> Option<Self> {
        let term = |term: &str| {
            let (factor, input) = term.split_once("*x")?;
            Some(Self::of(input.parse().ok()?, factor.parse::<BigInt>().ok()?))
        };
        let terms = text.replace('-', "+-");
        if text == "0" { Some(Self::default()) } else { terms.trim_start_matches('+').split('+').map(term).sum() }
    }

    pub fn factors(&self) -> &[(usize, BigInt)] {
        &self.0
    }

    pub fn factor(&self, input: usize) -> &BigInt {
        static ZERO: BigInt = BigInt::ZERO;
        self.0.binary_search_by_key(&input, |(own, _)| *own).map_or(&ZERO, |place| &self.0[place].1)
    }

    /// Its input and that one's factor, if it has just one.
    pub fn single(&self) -> Option<(usize, &BigInt)> {
        if let [(input, factor)] = &self.0[..] { Some((*input, factor)) } else { None }
    }

    /// But for its bias.
    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// Those of its longest factor.
    pub fn bits(&self) -> u64 {
        self.0.iter().map(|(_, factor)| factor.bits()).max().unwrap_or(0)
    }

    /// The zeros that all factors end in. `None` for the form 0.
    pub fn trailing_zeros(&self) -> Option<u64> {
        self.0.iter().filter_map(|(_, factor)| factor.trailing_zeros()).min()
    }

    pub fn map(&self, change: impl Fn(&BigInt) -> BigInt) -> Self {
        let changed = self.0.iter().map(|(input, factor)| (*input, change(factor)));
        let bias = if self.1.is_zero() { BigInt::ZERO } else { change(&self.1) };
        Self(changed.filter(|(_, factor)| !factor.is_zero()).collect(), bias)
    }

    pub fn evaluate(&self, values: &[BigInt]) -> BigInt {
        self.0.iter().map(|(input, factor)| factor * &values[*input]).sum::<BigInt>() + &self.1
    }

    /// Its least and its greatest value.
    pub fn range(&self, inputs: &[InputFormat]) -> Interval {
        let bias = (!self.1.is_zero()).then(|| Interval::point(self.1.clone()));
        self.0.iter().map(|(input, factor)| inputs[*input].range(factor)).chain(bias).sum()
    }

    /// The same where no input is above `max`.
    pub fn range_up_to(&self, inputs: &[InputFormat], max: Option<&BigInt>) -> Interval {
        let terms = self.0.iter().map(|(input, factor)| inputs[*input].values(max).times(factor));
        terms.chain([Interval::point(self.1.clone())]).sum()
    }
}

impl Add for Form {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        for (input, factor) in other.0 {
            match self.0.binary_search_by_key(&input, |(own, _)| *own) {
                Ok(place) => self.0[place].1 += factor,
                Err(place) => self.0.insert(place, (input, factor)),
            }
        }
        self.0.retain(|(_, factor)| !factor.is_zero());
        Self(self.0, self.1 + other.1)
    }
}

impl Sum for Form {
    fn sum<I: Iterator<Item = Self>>(forms: I) -> Self {
        forms.reduce(Add::add).unwrap_or_default()
    }
}

impl Neg for Form {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0.into_iter().map(|(input, factor)| (input, -factor)).collect(), -self.1)
    }
}

impl Sub for &Form {
    type Output = Form;

    fn sub(self, other: Self) -> Form {
        self.clone() + -other.clone()
    }
}

impl Shl<u32> for &Form {
    type Output = Form;

    fn shl(self, shift: u32) -> Form {
        self.map(|factor| factor << shift)
    }
}

impl Shr<u32> for &Form {
    type Output = Form;

    fn shr(self, shift: u32) -> Form {
        self.map(|factor| factor >> shift)
    }
}

impl fmt::Display for Form {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for (place, (input, factor)) in self.0.iter().enumerate() {
            let plus = if place > 0 && factor.is_positive() { "+" } else { "" };
            write!(formatter, "{plus}{factor}*x{input}")?;
        }
        match (self.is_zero(), self.1.is_zero()) {
            (true, _) => write!(formatter, "{}", self.1),
            (false, false) => write!(formatter, "{:+}", self.1),
            (false, true) => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_and_ranges_agree_with_trying_every_input() {
        let inputs = [InputFormat::signed(3).unwrap(), InputFormat::unsigned(2).unwrap()];
        let rows = Vec::from_iter([-5, 0, 3].into_iter().flat_map(|a| [-3, 0, 6].map(|b| [a, b])));
        for (first, second) in rows.iter().flat_map(|first| rows.iter().map(move |second| (first, second))) {
            let form = &(&Form::of_row(*first) << 2) - &Form::of_row(*second);
            let mut values = Vec::new();
            for (x0, x1) in (-4..4).flat_map(|x0| (0..4).map(move |x1| (x0, x1))) {
                values.push((4 * first[0] - second[0]) * x0 + (4 * first[1] - second[1]) * x1);
                assert_eq!(form.evaluate(&[x0.into(), x1.into()]), values[values.len() - 1].into());
            }
            values.sort_unstable();
            assert_eq!(form.range(&inputs), Interval::new(values[0], values[values.len() - 1]));
            assert_eq!(Form::parse(&form.to_string()), Some(form));
        }
    }

    #[test]
    fn terms_that_cancel_are_gone() {
        let form = Form::of_row([12, 5]) + Form::of(1, -5);
        assert_eq!((form.single(), form.trailing_zeros()), (Some((0, &12.into())), Some(2)));
        assert_eq!(Form::of_row([3, 0, -5]).to_string(), "3*x0-5*x2");
    }
}
