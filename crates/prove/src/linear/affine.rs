//! Linear forms in numbered variables, with factors that are integers or binary fractions.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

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

    pub fn variable(variable: usize) -> Self {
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

    pub fn minus(self, other: &Self) -> Self {
        self.plus(&BigInt::from(-1), other)
    }

    /// The same modulo 2^`bits`, with the least factors.
    pub fn reduced(&self, bits: usize) -> Self {
        let modulus = BigInt::one() << bits;
        let terms = self.terms.iter().map(|(&variable, factor)| (variable, nearest(factor, &modulus)));
        Self { terms: terms.filter(|(_, factor)| !factor.is_zero()).collect(), constant: self.constant.clone() }
    }
}

/// The multiple of the modulus that is nearest to a value, in moduli.
fn nearest_multiple(value: &BigInt, modulus: &BigInt) -> BigInt {
    if value.bits() + 1 < modulus.bits() { BigInt::ZERO } else { (value + (modulus >> 1u8)).div_floor(modulus) }
}

/// The remainder that is nearest to 0.
pub fn nearest(value: &BigInt, modulus: &BigInt) -> BigInt {
    value - nearest_multiple(value, modulus) * modulus
}

/// So many units of 2^-scale.
#[derive(Debug, Clone, Default)]
pub struct Dyadic {
    pub units: BigInt,
    pub scale: usize,
}

impl Dyadic {
    pub fn of(integer: BigInt) -> Self {
        Self { units: integer, scale: 0 }
    }

    /// Adds `factor * other`.
    pub fn add(&mut self, factor: &BigInt, other: &Self) {
        if other.scale > self.scale {
            self.units <<= other.scale - std::mem::replace(&mut self.scale, other.scale);
        }
        self.units += (factor * &other.units) << (self.scale - other.scale);
    }

    /// Divided by 2^`shift`, in its lowest terms.
    pub fn halved(self, shift: usize) -> Self {
        let zeros = self.units.trailing_zeros().map_or(usize::MAX, |zeros| zeros as usize).min(self.scale + shift);
        Self { units: self.units >> zeros, scale: self.scale + shift - zeros }
    }

    /// Takes off the nearest multiple of the modulus, and returns that in moduli.
    pub fn reduce(&mut self, modulus: &BigInt) -> BigInt {
        if self.units.bits() + 1 < modulus.bits() + self.scale as u64 {
            return BigInt::ZERO;
        }
        let modulus = modulus << self.scale;
        let multiple = nearest_multiple(&self.units, &modulus);
        self.units -= &multiple * modulus;
        multiple
    }
}

/// What is left of a form while its variables are replaced, from the last to the first.
pub struct Expansion {
    pub terms: BTreeMap<usize, Dyadic>,
    /// The bounds of all else.
    ends: [Dyadic; 2],
}

impl Expansion {
    pub fn of(form: &Affine) -> Self {
        let mut expansion = Self { terms: BTreeMap::new(), ends: Default::default() };
        expansion.add(&Dyadic::of(BigInt::one()), form);
        expansion
    }

    pub fn add(&mut self, factor: &Dyadic, form: &Affine) {
        form.terms.iter().for_each(|(&variable, own)| self.terms.entry(variable).or_default().add(own, factor));
        self.ends.iter_mut().filter(|_| !form.constant.is_zero()).for_each(|end| end.add(&form.constant, factor));
    }

    /// Adds `factor` times something within these bounds.
    pub fn widen(&mut self, factor: &Dyadic, [least, greatest]: &[BigInt; 2]) {
        self.ends[usize::from(factor.units.is_negative())].add(least, factor);
        self.ends[usize::from(!factor.units.is_negative())].add(greatest, factor);
    }

    /// Adds floors of one number, each with its shift and its factor. A floor is the number less its low digits, over a power of two.
    pub fn add_floors(&mut self, mut floors: Vec<(usize, Dyadic)>, number: &Affine) {
        floors.sort_by_key(|(shift, _)| *shift);
        let mut slope = Dyadic::default();
        while let Some((shift, factor)) = floors.pop() {
            slope.add(&BigInt::one(), &factor.halved(shift));
            let below = floors.last().map_or(0, |(shift, _)| *shift);
            self.widen(&slope, &[(BigInt::one() << below) - (BigInt::one() << shift), BigInt::ZERO]);
        }
        if !slope.units.is_zero() {
            self.add(&slope.halved(0), number);
        }
    }

    /// The last variable whose factor is not 0.
    pub fn pop(&mut self) -> Option<(usize, Dyadic)> {
        std::iter::from_fn(|| self.terms.pop_last()).find(|(_, factor)| !factor.units.is_zero())
    }

    /// The integers within its bounds, once no variable is left.
    pub fn integers(self) -> [BigInt; 2] {
        let [least, greatest] = self.ends;
        [-(-least.units >> least.scale), greatest.units >> greatest.scale]
    }
}

/// As integers, with the unit that they count.
pub fn on_one_scale<K>(factors: Vec<(K, Dyadic)>) -> (Vec<(K, BigInt)>, Dyadic) {
    let scale = factors.iter().map(|(_, factor)| factor.scale).max().unwrap_or(0);
    (
        factors.into_iter().map(|(key, it)| (key, it.units << (scale - it.scale))).collect(),
        Dyadic { units: BigInt::one(), scale },
    )
}
