//! The functions of t that are not linear, each under one number, for t from 1 to a bound.

use std::collections::HashMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::bounds::Bounds;
use super::farey::{Fraction, neighbours};
use super::form::{Atom, Form};

/// The few multiples of a denominator at which a line comes nearest to an integer.
const NEAR_MISSES: i32 = 3;

enum Meaning {
    /// floor(slope * t), for any slope between these neighbours. They lie between 0 and 1.
    Floor([Fraction; 2]),
    /// Something of which only its bounds are known.
    Within(Bounds),
}

pub struct Atoms {
    most: BigInt,
    meanings: Vec<Meaning>,
    floors: HashMap<Fraction, Atom>,
    quotients: HashMap<(Form, usize), Form>,
}

impl Atoms {
    pub fn new(most: BigInt) -> Self {
        Self { most, meanings: Vec::new(), floors: HashMap::new(), quotients: HashMap::new() }
    }

    fn add(&mut self, meaning: Meaning) -> Atom {
        self.meanings.push(meaning);
        self.meanings.len() - 1
    }

    /// A new bit, of which nothing is known.
    pub fn bit(&mut self) -> Form {
        Form::atom(self.add(Meaning::Within(Bounds::of_bit())))
    }

    /// The form without its low `shift` bits.
    pub fn shifted(&mut self, form: &Form, shift: usize) -> Form {
        let (whole, rest) = form.split(shift);
        if let Some(constant) = rest.as_constant() {
            return Form { constant: whole.constant + (constant >> shift), ..whole };
        }
        let key = (rest, shift);
        if !self.quotients.contains_key(&key) {
            let quotient = self.quotient(&key.0, shift);
            self.quotients.insert(key.clone(), quotient);
        }
        whole.plus(&BigInt::one(), &self.quotients[&key])
    }

    fn quotient(&mut self, form: &Form, shift: usize) -> Form {
        if let Some(Fraction { numerator, denominator }) = self.slope_of(form) {
            return self.floor(&Fraction { numerator, denominator: denominator << shift });
        }
        let bounds = self.bounds(form).shifted(shift);
        match bounds.only_floor(&self.most) {
            Some(slope) => self.floor(&slope),
            None => Form::atom(self.add(Meaning::Within(bounds))),
        }
    }

    /// If the form is plainly floor(slope * t).
    fn slope_of(&self, form: &Form) -> Option<Fraction> {
        let atoms: Vec<_> = form.atoms.iter().take(2).map(|(&atom, factor)| (&self.meanings[atom], factor)).collect();
        let (numerator, denominator) = match atoms[..] {
            _ if !form.constant.is_zero() => return None,
            [] => (BigInt::zero(), BigInt::one()),
            [(Meaning::Floor([below, _]), factor)] if factor.is_one() => {
                (below.numerator.clone(), below.denominator.clone())
            }
            _ => return None,
        };
        Some(Fraction { numerator: numerator + &form.slope * &denominator, denominator })
    }

    /// floor(slope * t). Two slopes give the same form exactly when they give the same function.
    fn floor(&mut self, slope: &Fraction) -> Form {
        let (whole, numerator) = slope.numerator.div_mod_floor(&slope.denominator);
        let [below, above] = neighbours(&Fraction { numerator, denominator: slope.denominator.clone() }, &self.most);
        if below.numerator.is_zero() {
            return Form::linear(whole, 0);
        }
        if above.denominator.is_one() {
            return Form::linear(whole + 1u8, -1);
        }
        let known = self.floors.get(&below).copied();
        let atom = known.unwrap_or_else(|| self.add(Meaning::Floor([below.clone(), above])));
        self.floors.insert(below, atom);
        Form { slope: whole, ..Form::atom(atom) }
    }

    fn bounds(&self, form: &Form) -> Bounds {
        // Rounding to this many bits moves no floor of a sum of three atoms.
        let scale = 4 * self.most.bits() as usize + 16;
        let linear = Bounds::of_line(&form.slope, &form.constant, scale);
        form.atoms.iter().fold(linear, |total, (&atom, factor)| match &self.meanings[atom] {
            Meaning::Floor(neighbours) => total.plus(factor, &Bounds::of_floor(neighbours, scale)),
            Meaning::Within(bounds) => total.plus(factor, bounds),
        })
    }

    /// The t at which each atom is about to step. Two that are nearly the same differ at one of these.
    pub fn critical_points(&self) -> impl Iterator<Item = BigInt> {
        let of_atom = |meaning: &Meaning| match meaning {
            Meaning::Floor(neighbours) => neighbours.iter().map(|it| it.denominator.clone()).collect(),
            Meaning::Within(bounds) => {
                let [below, above] = neighbours(&bounds.slope(), &self.most).map(|it| it.denominator);
                let steps = || -NEAR_MISSES..=NEAR_MISSES;
                let pairs = steps().flat_map(|first| steps().map(move |second| (first, second)));
                pairs.map(|(first, second)| &below * first + &above * second).collect::<Vec<_>>()
            }
        };
        self.meanings.iter().flat_map(of_atom).filter(|t| (&BigInt::one()..=&self.most).contains(&t))
    }
}
