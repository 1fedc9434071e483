//! What is known of a form modulo some number.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::affine::Affine;
use super::bounds::{Descent, intersection, length};
use super::numbers::{Numbers, Variable};

/// So many of a word's last variables may be a step's own: its quotient, its sign or its last floor.
const OWN_VARIABLES: usize = 3;

impl Numbers {
    /// Forms that have the same `width` low bits, each with its range. The likeliest to be narrow come first.
    /// One may lie near the `dividend`, even if none of that shows in those bits.
    pub fn representatives(
        &self,
        form: Affine,
        width: usize,
        dividend: &Affine,
    ) -> impl Iterator<Item = (Affine, [BigInt; 2])> {
        let (modulus, own) = (BigInt::one() << width, form.clone());
        let near = move |base: Affine| {
            let unwrapped = self.unwrapped(&form.clone().minus(&base), &modulus, &Descent::default());
            // A factor of over half the modulus has lost one too many.
            let other_side = |(&variable, factor): (&usize, &BigInt)| {
                unwrapped.clone().plus(&(-factor.signum() * &modulus), &Affine::variable(variable))
            };
            let others = unwrapped.terms.iter().rev().take(OWN_VARIABLES).map(other_side);
            Vec::from_iter([unwrapped.clone()].into_iter().chain(others).map(|form| form.plus(&BigInt::one(), &base)))
        };
        [own].into_iter().chain([Affine::default(), dividend.clone()].into_iter().flat_map(near)).map(
            move |mut form| {
                let range = self.deep_extremes(&form);
                let wrapped = (&range[1] >> width) << width;
                form.constant -= &wrapped;
                (form, range.map(|end| end - &wrapped))
            },
        )
    }

    /// One of those, whose range fits the width if any does.
    pub fn narrowest(&self, form: Affine, width: usize, dividend: &Affine) -> (Affine, [BigInt; 2]) {
        let narrow =
            self.representatives(form.clone(), width, dividend).find(|(_, range)| length(range).bits() <= width as u64);
        // A word whose top is cut off has none. Without all that wrapped away, its form is that of the whole word.
        let (form, range) = narrow.or_else(|| self.representatives(form, width, dividend).nth(1)).unwrap_or_default();
        let range = self.without_guard_bits(&form, range);
        (form, range)
    }

    /// A closer range for a form whose last floor is exact.
    pub fn without_guard_bits(&self, form: &Affine, mut range: [BigInt; 2]) -> [BigInt; 2] {
        for (&variable, factor) in form.terms.iter().rev().filter(|(_, factor)| factor.is_odd()).take(OWN_VARIABLES) {
            if let Some(exact) = self.exact_floor(variable) {
                let replaced = form.clone().plus(factor, &exact.minus(&Affine::variable(variable)));
                range = intersection(range, self.deep_extremes(&replaced));
            }
        }
        range
    }

    /// What a floor equals, where the bits that it drops are only guard bits.
    fn exact_floor(&self, variable: usize) -> Option<Affine> {
        let Variable::Floor { number, shift } = self.variables[variable] else { return None };
        let (form, unit) = (&self.numbers[number].form, BigInt::one() << shift);
        [true, false].into_iter().find_map(|keeps_floors| {
            let whole = self.wraps(form, &unit, &Descent { depth: 1, keeps_floors, ..Descent::default() });
            let [least, greatest] = self.deep_extremes(&form.clone().plus(&-&unit, &whole)).map(|end| end >> shift);
            (least == greatest).then_some(Affine { constant: least, ..whole })
        })
    }

    /// Takes a table's columns out of a form, given that the last of its variables is one. Returns the same as a line and its misses.
    fn take_table(&self, form: &mut Affine, table: usize, modulus: &BigInt) -> (Affine, [BigInt; 2]) {
        let columns = form
            .terms
            .split_off(&self.tables[table].first)
            .into_iter()
            .map(|(variable, it)| (self.column(variable), it));
        self.tables[table].as_linear(&Vec::from_iter(columns), modulus)
    }

    /// Modulo `modulus`, a form is one that reads no table directly, plus something within these bounds.
    /// With a word that is `held`, all other named words are opened first.
    pub fn without_tables(&self, mut form: Affine, modulus: &BigInt, held: Option<usize>) -> (Affine, [BigInt; 2]) {
        let (mut others, mut misses) = (Affine::default(), [BigInt::ZERO, BigInt::ZERO]);
        while let Some((&variable, _)) = form.terms.last_key_value() {
            if let Variable::Column { table, .. } = self.variables[variable] {
                let (line, [least, greatest]) = self.take_table(&mut form, table, modulus);
                (form, misses) = (form.plus(&BigInt::one(), &line), [&misses[0] + least, &misses[1] + greatest]);
            } else if let Variable::Within { form: Some(equal), .. } = &self.variables[variable]
                && held.is_some_and(|held| held != variable)
            {
                let factor = form.terms.remove(&variable).unwrap_or_default();
                form = form.plus(&factor, equal);
            } else {
                others.terms.extend(form.terms.pop_last());
            }
        }
        (Affine { constant: form.constant, ..others }, misses)
    }

    pub fn is_multiple(&self, mut form: Affine, modulus: &BigInt) -> bool {
        while let Some((&variable, factor)) = form.terms.last_key_value() {
            let factor = factor.mod_floor(modulus);
            let equal = match &self.variables[variable] {
                _ if factor.is_zero() => Some((factor, Affine::default())),
                Variable::Within { form, .. } => form.clone().map(|form| (factor, form)),
                Variable::Floor { .. } => self.exact_floor(variable).map(|exact| (factor, exact)),
                &Variable::Column { table, .. } => {
                    let (mut line, [least, greatest]) = self.take_table(&mut form, table, modulus);
                    line.constant += &least;
                    (least == greatest).then_some((BigInt::one(), line))
                }
            };
            let Some((factor, equal)) = equal else { return false };
            form.terms.remove(&variable);
            form = form.plus(&factor, &equal);
        }
        form.constant.is_multiple_of(modulus)
    }
}
