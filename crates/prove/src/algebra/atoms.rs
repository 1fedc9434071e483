//! The functions of t that are not linear, each under one number, for t from 1 to a bound.

use std::collections::HashMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::bounds::Bounds;
use super::farey::{Fraction, neighbours};
use super::form::{Atom, FloorForm};

/// The few multiples of a denominator at which a line comes nearest to an integer.
const NEAR_MISSES: i32 = 3;

enum Meaning {
    /// floor(slope * t), for any slope between these neighbours. They lie between 0 and 1.
    Floor([Fraction; 2]),
    /// Something of which only its bounds are known.
    Within(Bounds),
}

/// Choices that are all sound. Each gives tighter bounds on some designs.
#[derive(Debug, Clone, Copy)]
pub struct Tactic {
    /// Whether a quotient that is the floor of a multiple of t is named as that. The name's bounds can be
    /// looser for small t.
    pub names_quotients: bool,
    /// Whether a large factor is taken for a small one plus what wraps away, as where two atoms coincide.
    pub reduces_factors: bool,
}

/// A form as `2^bits * wraps + rest`, where the rest is as near to 0 as can be.
pub struct Reduced {
    pub wraps: FloorForm,
    pub rest: FloorForm,
    pub extremes: [BigInt; 2],
}

pub struct Atoms {
    most: BigInt,
    /// The bits after the point in the slopes of bounds.
    scale: usize,
    tactic: Tactic,
    meanings: Vec<Meaning>,
    floors: HashMap<Fraction, Atom>,
    quotients: HashMap<(FloorForm, usize), FloorForm>,
}

impl Atoms {
    /// Bounds are to be good to 2^-`weight` for every t.
    pub fn new(most: BigInt, weight: usize, tactic: Tactic) -> Self {
        // Rounding to four times the bits moves no floor of a sum of three atoms.
        let scale = 4 * most.bits() as usize + weight + 64;
        Self { most, scale, tactic, meanings: Vec::new(), floors: HashMap::new(), quotients: HashMap::new() }
    }

    fn add(&mut self, meaning: Meaning) -> Atom {
        self.meanings.push(meaning);
        self.meanings.len() - 1
    }

    /// A new bit, of which nothing is known.
    pub fn bit(&mut self) -> FloorForm {
        FloorForm::atom(self.add(Meaning::Within(Bounds::of_bit())))
    }

    fn split(&self, form: &FloorForm, shift: usize, width: usize) -> (FloorForm, FloorForm) {
        let longest = form.atoms.values().map(|factor| factor.bits() as usize + 2).max();
        form.split(shift, longest.filter(|_| !self.tactic.reduces_factors).unwrap_or(width))
    }

    pub fn reduced(&self, form: &FloorForm, bits: usize) -> Reduced {
        let (wraps, rest) = self.split(form, bits, 0);
        let [slope, constant] = self.bounds(&rest).nearest_multiples(bits);
        let more = FloorForm::linear(slope, constant);
        let rest = rest.plus(&-(BigInt::one() << bits), &more);
        Reduced { wraps: wraps.plus(&BigInt::one(), &more), extremes: self.bounds(&rest).extremes(&self.most), rest }
    }

    /// The form without its low `shift` bits, where it is a word of `width` bits.
    pub fn shifted(&mut self, form: &FloorForm, shift: usize, width: usize) -> FloorForm {
        let (whole, rest) = self.split(form, shift, width);
        if let Some(constant) = rest.as_constant() {
            return FloorForm { constant: whole.constant + (constant >> shift), ..whole };
        }
        let key = (rest, shift);
        if !self.quotients.contains_key(&key) {
            let quotient = self.quotient(&key.0, shift);
            self.quotients.insert(key.clone(), quotient);
        }
        whole.plus(&BigInt::one(), &self.quotients[&key])
    }

    fn quotient(&mut self, form: &FloorForm, shift: usize) -> FloorForm {
        if let Some(Fraction { numerator, denominator }) = self.slope_of(form) {
            return self.floor(&Fraction { numerator, denominator: denominator << shift });
        }
        let bounds = self.bounds(form).shifted(shift);
        match self.tactic.names_quotients.then(|| bounds.only_floor(&self.most)).flatten() {
            Some(slope) => self.floor(&slope),
            None => FloorForm::atom(self.add(Meaning::Within(bounds))),
        }
    }

    /// If the form is plainly floor(slope * t).
    fn slope_of(&self, form: &FloorForm) -> Option<Fraction> {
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
    fn floor(&mut self, slope: &Fraction) -> FloorForm {
        let (whole, numerator) = slope.numerator.div_mod_floor(&slope.denominator);
        let [below, above] = neighbours(&Fraction { numerator, denominator: slope.denominator.clone() }, &self.most);
        if below.numerator.is_zero() {
            return FloorForm::linear(whole, 0);
        }
        if above.denominator.is_one() {
            return FloorForm::linear(whole + 1u8, -1);
        }
        let known = self.floors.get(&below).copied();
        let atom = known.unwrap_or_else(|| self.add(Meaning::Floor([below.clone(), above])));
        self.floors.insert(below, atom);
        FloorForm { slope: whole, ..FloorForm::atom(atom) }
    }

    fn bounds(&self, form: &FloorForm) -> Bounds {
        let scale = self.scale;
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
