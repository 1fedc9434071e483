//! The bounds of a form. From the last floor to the first, each becomes its number less a remainder, over a power of two.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;
use num_traits::Zero;

use super::affine::{Affine, Dyadic, Expansion, on_one_scale};
use super::digits;
use super::numbers::{Numbers, Variable};

/// In variables, over all the tries for closer bounds.
const MOST_WORK: usize = 4_000_000;
/// No step of a reducer depends on more than so many named words before it.
const DEEPEST: usize = 3;

/// Choices that are all sound. Each gives closer bounds on some forms.
#[derive(Clone, Default)]
pub struct Descent {
    /// So many named words are replaced by their forms. The others count by their ranges.
    pub depth: usize,
    /// One that never is.
    pub held: Option<usize>,
    /// Whether a floor's factor is left alone while it is below the modulus, as that of a dropped tail is.
    pub keeps_floors: bool,
    /// Some signs count as floors that are higher by so many places.
    pub raised: BTreeMap<usize, usize>,
}

pub fn length([least, greatest]: &[BigInt; 2]) -> BigInt {
    greatest - least
}

pub fn intersection([a, b]: [BigInt; 2], [c, d]: [BigInt; 2]) -> [BigInt; 2] {
    [a.max(c), b.min(d)]
}

impl Numbers {
    /// The least and the greatest value of a form.
    pub fn extremes(&self, form: &Affine) -> [BigInt; 2] {
        self.bounds(form, &Descent::default(), |_| ())
    }

    /// The same, as if its variables had nothing to do with each other.
    pub fn by_each_variable(&self, form: &Affine) -> [BigInt; 2] {
        let mut ends = [form.constant.clone(), form.constant.clone()];
        for (&variable, factor) in &form.terms {
            let mut own = match &self.variables[variable] {
                Variable::Within { range, .. } => range.each_ref().map(|end| end * factor),
                Variable::Floor { number, shift } => {
                    self.numbers[*number].range.each_ref().map(|end| (end >> *shift) * factor)
                }
                Variable::Column { .. } => [BigInt::ZERO, factor.clone()],
            };
            own.sort();
            ends.iter_mut().zip(own).for_each(|(end, own)| *end += own);
        }
        ends
    }

    /// The same, by looking into named words too.
    pub fn deep_extremes(&self, form: &Affine) -> [BigInt; 2] {
        let at = |depth| self.bounds(form, &Descent { depth, ..Descent::default() }, |_| ());
        (1..=DEEPEST).map(at).fold(at(0), intersection)
    }

    /// The same with more work. A sign is every floor from some place up, and the right one of those gives closer bounds.
    pub fn closer_extremes(&self, form: &Affine, modulus: Option<&BigInt>, depth: usize) -> [BigInt; 2] {
        let bounds = |descent: &Descent, meet: &mut dyn FnMut(usize)| match modulus {
            Some(modulus) => self.bounds(&self.unwrapped(form, modulus, descent), descent, meet),
            None => self.bounds(form, descent, meet),
        };
        let (mut descent, mut signs) = (Descent { depth, ..Descent::default() }, Vec::new());
        let mut best = bounds(&descent, &mut |sign| signs.push(sign));
        let mut tries = 0..MOST_WORK / self.variables.len();
        for sign in signs {
            while tries.next().is_some() {
                let mut higher = descent.clone();
                *higher.raised.entry(sign).or_default() += 1;
                let ends = bounds(&higher, &mut |_| ());
                if length(&ends) >= length(&best) {
                    break;
                }
                (best, descent) = (ends, higher);
            }
        }
        best
    }

    /// `meet` gets each sign on the way.
    pub fn bounds(&self, form: &Affine, descent: &Descent, mut meet: impl FnMut(usize)) -> [BigInt; 2] {
        let (mut rest, mut opened, mut floors) =
            (Expansion::of(form), BTreeSet::new(), BTreeMap::<usize, Vec<_>>::new());
        let mut opening = |variable: usize| {
            let Variable::Within { form: Some(form), .. } = &self.variables[variable] else { return None };
            if descent.held != Some(variable) && opened.len() < descent.depth {
                opened.insert(variable);
            }
            opened.contains(&variable).then_some(form)
        };
        // The floors of one number share the digits of their remainders, so they wait until all have come.
        let mut waiting = BTreeMap::<usize, Vec<(usize, Dyadic)>>::new();
        loop {
            let next = rest.terms.last_key_value().map(|(&variable, _)| variable);
            if let Some(last) = waiting.last_entry().filter(|last| next < Some(self.numbers[*last.key()].floors_from)) {
                let (number, floors) = last.remove_entry();
                rest.add_floors(floors, &self.numbers[number].form);
                continue;
            }
            let Some((variable, factor)) = rest.terms.pop_last() else { break };
            match self.variables[variable] {
                _ if factor.units.is_zero() => {}
                Variable::Within { .. } => match opening(variable) {
                    Some(form) => rest.add(&factor, form),
                    None => floors.entry(variable).or_default().push((0, factor)),
                },
                Variable::Floor { number, shift } => {
                    match self.numbers[number].variable.filter(|&it| opening(it).is_none()) {
                        Some(own) => floors.entry(own).or_default().push((shift, factor)),
                        None => {
                            (shift == self.numbers[number].sign_from).then(|| meet(variable));
                            let shift = shift + descent.raised.get(&variable).unwrap_or(&0);
                            waiting.entry(number).or_default().push((shift, factor));
                        }
                    }
                }
                Variable::Column { table, .. } => {
                    let own = rest.terms.split_off(&self.tables[table].first).into_iter().chain([(variable, factor)]);
                    let (columns, unit) = on_one_scale(own.map(|(variable, it)| (self.column(variable), it)).collect());
                    rest.widen(&unit, &self.tables[table].extremes(&columns));
                }
            }
        }
        for (variable, mut terms) in floors {
            let Variable::Within { range, .. } = &self.variables[variable] else { continue };
            if let [(0, factor)] = &terms[..] {
                rest.widen(factor, range);
                continue;
            }
            terms.sort_by_key(|(shift, _)| *shift);
            let (terms, unit) = on_one_scale(terms);
            rest.widen(&unit, &digits::extremes(&terms, range));
        }
        rest.integers()
    }

    pub fn column(&self, variable: usize) -> u64 {
        if let Variable::Column { column, .. } = self.variables[variable] { column } else { 0 }
    }

    /// The multiples of the modulus, in moduli, that leave each factor least on the way down. Any depth opens all named words.
    pub fn wraps(&self, form: &Affine, modulus: &BigInt, descent: &Descent) -> Affine {
        let (mut rest, mut wraps) = (Expansion::of(form), Affine::default());
        while let Some((variable, mut factor)) = rest.pop() {
            let is_floor = matches!(self.variables[variable], Variable::Floor { .. });
            if !(descent.keeps_floors && is_floor && factor.units.magnitude() >> factor.scale < *modulus.magnitude()) {
                wraps = wraps.plus(&factor.reduce(modulus), &Affine::variable(variable));
            }
            let inner = match &self.variables[variable] {
                Variable::Within { form: Some(form), .. } if descent.depth > 0 && descent.held != Some(variable) => {
                    Some((0, form))
                }
                &Variable::Floor { number, shift }
                    if descent.held.is_none() || self.numbers[number].variable != descent.held =>
                {
                    Some((shift + descent.raised.get(&variable).unwrap_or(&0), &self.numbers[number].form))
                }
                _ => None,
            };
            if let Some((shift, form)) = inner.filter(|_| factor.units != BigInt::ZERO) {
                rest.add(&Dyadic::halved(factor, shift), form);
            }
        }
        wraps
    }

    /// The same modulo `modulus`, and likely in a narrower range.
    pub fn unwrapped(&self, form: &Affine, modulus: &BigInt, descent: &Descent) -> Affine {
        form.clone().plus(&-modulus, &self.wraps(form, modulus, descent))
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
            let number = numbers.add(inner.clone(), numbers.extremes(&inner), 0);
            let outer = Affine::default().plus(&d.into(), &numbers.floor(number, shift)).plus(&c.into(), &x);
            let values =
                Vec::from_iter((-8..8).flat_map(|x| (0..8).map(move |y| d * ((a * x + b * y) >> shift) + c * x)));
            let [least, greatest] = numbers.extremes(&outer).map(|end| i64::try_from(end).unwrap());
            assert!(values.iter().all(|value| (least..=greatest).contains(value)));
            assert!(d.abs() > 1 || values.contains(&least) && values.contains(&greatest));
        }
    }
}
