//! Integers that depend on the inputs, their floors, and the bounds of both.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;

/// In variables, over all the tries for closer bounds.
const MOST_WORK: usize = 4_000_000;

/// A constant, and multiples of variables by their numbers. The inputs are the first variables.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Affine {
    pub terms: BTreeMap<usize, BigInt>,
    pub constant: BigInt,
}

impl Affine {
    pub fn constant(constant: BigInt) -> Self {
        Self { terms: BTreeMap::new(), constant }
    }

    fn variable(variable: usize) -> Self {
        Self { terms: [(variable, BigInt::one())].into(), constant: BigInt::ZERO }
    }

    /// This plus `factor * other`.
    pub fn plus(mut self, factor: &BigInt, other: &Self) -> Self {
        self.constant += factor * &other.constant;
        for (&variable, own) in &other.terms {
            let total = self.terms.entry(variable).or_default();
            *total += factor * own;
            if total.is_zero() {
                self.terms.remove(&variable);
            }
        }
        self
    }

    /// The same modulo 2^`bits`, with the least factors.
    pub fn reduced(&self, bits: usize) -> Self {
        let terms = self.terms.iter().map(|(&variable, factor)| (variable, nearest(factor, bits)));
        Self { terms: terms.filter(|(_, factor)| !factor.is_zero()).collect(), constant: self.constant.clone() }
    }
}

/// The remainder modulo 2^`bits` that is nearest to 0.
fn nearest(value: &BigInt, bits: usize) -> BigInt {
    if value.bits() < bits as u64 {
        return value.clone();
    }
    value - (((value >> (bits - 1)) + 1u8) >> 1u8 << bits)
}

enum Variable {
    Within([BigInt; 2]),
    /// A number without its low bits.
    Floor {
        number: usize,
        shift: usize,
    },
}

struct Quantity {
    form: Affine,
    range: [BigInt; 2],
    /// Every floor from this one on is the same.
    sign_from: usize,
    /// The bits after the point that its bounds need.
    scale: usize,
}

#[derive(Default)]
pub struct Numbers {
    variables: Vec<Variable>,
    numbers: Vec<Quantity>,
    floors: FxHashMap<(usize, usize), usize>,
}

impl Numbers {
    /// A new variable, of which only its range is known.
    pub fn within(&mut self, range: [BigInt; 2]) -> Affine {
        self.variables.push(Variable::Within(range));
        Affine::variable(self.variables.len() - 1)
    }

    /// No floor below `sign_from` is taken for the sign, even where it is. Returns its number.
    pub fn add(&mut self, form: Affine, range: [BigInt; 2], sign_from: usize) -> usize {
        let magnitude = |end: &BigInt| if end.is_negative() { (end + 1u8).bits() } else { end.bits() } as usize;
        let sign_from = range.iter().map(magnitude).fold(sign_from, usize::max);
        self.numbers.push(Quantity { scale: self.scale(&form), form, range, sign_from });
        self.numbers.len() - 1
    }

    /// A number without its low `shift` bits.
    pub fn floor(&mut self, number: usize, shift: usize) -> Affine {
        let Quantity { form, range: [least, greatest], sign_from, .. } = &self.numbers[number];
        if least >> shift == greatest >> shift {
            return Affine::constant(least >> shift);
        }
        let shift = shift.min(*sign_from);
        if form.terms.values().all(|factor| factor.trailing_zeros() >= Some(shift as u64)) {
            let terms = form.terms.iter().map(|(&variable, factor)| (variable, factor >> shift)).collect();
            return Affine { terms, constant: &form.constant >> shift };
        }
        if let Some(decided) = self.decided_by_one_bit(form, shift) {
            return decided;
        }
        Affine::variable(*self.floors.entry((number, shift)).or_insert_with(|| {
            self.variables.push(Variable::Floor { number, shift });
            self.variables.len() - 1
        }))
    }

    /// The floor, where it only follows an input of one bit. A multiple of that may fill its sum, and so pass for a negative one.
    fn decided_by_one_bit(&self, form: &Affine, shift: usize) -> Option<Affine> {
        let (&bit, factor) = form.terms.iter().max_by_key(|(_, factor)| factor.magnitude())?;
        let Variable::Within([least, greatest]) = &self.variables[bit] else { return None };
        (greatest - least).is_one().then_some(())?;
        let rest = self.extremes(&form.clone().plus(&-factor, &Affine::variable(bit)), None);
        let floor_at = |value: &BigInt| {
            let [lowest, highest] = rest.each_ref().map(|end| (end + factor * value) >> shift);
            (lowest == highest).then_some(lowest)
        };
        let (first, second) = (floor_at(least)?, floor_at(greatest)?);
        let slope = second - &first;
        Some(Affine::constant(first - &slope * least).plus(&slope, &Affine::variable(bit)))
    }

    fn scale(&self, form: &Affine) -> usize {
        let scale = |&variable: &usize| match self.variables[variable] {
            Variable::Within(_) => 0,
            Variable::Floor { number, shift } => self.numbers[number].scale + shift,
        };
        form.terms.keys().map(scale).max().unwrap_or(0)
    }

    /// The least and the greatest value of a form, or of one that equals it modulo 2^`modulus`.
    pub fn extremes(&self, form: &Affine, modulus: Option<usize>) -> [BigInt; 2] {
        self.bounds(form, modulus, &BTreeMap::new(), |_| ())
    }

    /// The same with more work. A sign is every floor from some place up, and the right one of those gives closer bounds.
    pub fn closer_extremes(&self, form: &Affine, modulus: Option<usize>) -> [BigInt; 2] {
        let (mut raised, mut signs) = (BTreeMap::new(), Vec::new());
        let mut best = self.bounds(form, modulus, &raised, |sign| signs.push(sign));
        let mut tries = 0..MOST_WORK / self.variables.len();
        for sign in signs {
            while tries.next().is_some() {
                let mut higher = raised.clone();
                *higher.entry(sign).or_default() += 1;
                let ends = self.bounds(form, modulus, &higher, |_| ());
                if &ends[1] - &ends[0] >= &best[1] - &best[0] {
                    break;
                }
                (best, raised) = (ends, higher);
            }
        }
        best
    }

    /// From the last floor to the first, each becomes its number less a remainder, over a power of two.
    /// Some signs count as floors that are `raised` by so many places. `meet` gets each sign on the way.
    fn bounds(
        &self,
        form: &Affine,
        modulus: Option<usize>,
        raised: &BTreeMap<usize, usize>,
        mut meet: impl FnMut(usize),
    ) -> [BigInt; 2] {
        let scale = self.scale(form) + raised.values().sum::<usize>();
        let (mut rest, mut ends) =
            (Affine::default().plus(&(BigInt::one() << scale), form), [BigInt::ZERO, BigInt::ZERO]);
        while let Some((variable, mut factor)) = rest.terms.pop_last() {
            modulus.into_iter().for_each(|bits| factor = nearest(&factor, bits + scale));
            let mut widen = |factor: &BigInt, [least, greatest]: &[BigInt; 2]| {
                ends[usize::from(factor.is_negative())] += factor * least;
                ends[usize::from(!factor.is_negative())] += factor * greatest;
            };
            match &self.variables[variable] {
                _ if factor.is_zero() => {}
                Variable::Within(range) => widen(&factor, range),
                &Variable::Floor { number, shift } => {
                    (shift == self.numbers[number].sign_from).then(|| meet(variable));
                    let shift = shift + raised.get(&variable).unwrap_or(&0);
                    // The scale leaves room for this division.
                    debug_assert!(factor.trailing_zeros() >= Some(shift as u64));
                    factor >>= shift;
                    widen(&factor, &[BigInt::one() - (BigInt::one() << shift), BigInt::ZERO]);
                    rest = rest.plus(&factor, &self.numbers[number].form);
                }
            }
        }
        let [least, greatest] = ends.map(|end| end + &rest.constant);
        [-(-least >> scale), greatest >> scale]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_hold_on_every_input_and_are_exact_for_one_floor() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let mut numbers = Numbers::default();
            let [x, y] = [[-8, 7], [0, 7]].map(|range| numbers.within(range.map(BigInt::from)));
            let ([a, b, c, d], shift) = ([(); 4].map(|()| random.i64(-9..9)), random.usize(1..6));
            let inner = Affine::default().plus(&a.into(), &x).plus(&b.into(), &y);
            let number = numbers.add(inner.clone(), numbers.extremes(&inner, None), 0);
            let outer = Affine::default().plus(&d.into(), &numbers.floor(number, shift)).plus(&c.into(), &x);
            let values =
                Vec::from_iter((-8..8).flat_map(|x| (0..8).map(move |y| d * ((a * x + b * y) >> shift) + c * x)));
            let [least, greatest] = numbers.extremes(&outer, None).map(|end| i64::try_from(end).unwrap());
            assert!(values.iter().all(|value| (least..=greatest).contains(value)));
            assert!(d.abs() > 1 || values.contains(&least) && values.contains(&greatest));
        }
    }
}
