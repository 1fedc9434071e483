//! Integers that depend on the inputs, and their floors.

use num_bigint::BigInt;
use num_traits::{One, Signed};
use rustc_hash::FxHashMap;

use super::affine::Affine;
use super::tables::TruthTable;

pub enum Variable {
    /// An input, or a word that the module names. The latter equals a form too.
    Within { range: [BigInt; 2], form: Option<Affine> },
    /// A number without its low bits.
    Floor { number: usize, shift: usize },
    /// A bit that a table gives, with its value on each row.
    Column { table: usize, column: u64 },
}

pub struct Quantity {
    pub form: Affine,
    pub range: [BigInt; 2],
    /// Every floor from this one on is the same.
    pub sign_from: usize,
    /// Where it is just an input or a named word.
    pub variable: Option<usize>,
    /// Its floors, and all that reads them, are variables from this one on.
    pub floors_from: usize,
}

/// A variable reads only those before it.
#[derive(Default)]
pub struct Numbers {
    pub variables: Vec<Variable>,
    pub numbers: Vec<Quantity>,
    pub tables: Vec<TruthTable>,
    floors: FxHashMap<(usize, usize), usize>,
}

impl Numbers {
    pub fn variable(&mut self, variable: Variable) -> Affine {
        self.variables.push(variable);
        Affine::variable(self.variables.len() - 1)
    }

    /// A new variable, of which only its range is known.
    pub fn within(&mut self, range: [BigInt; 2]) -> Affine {
        self.variable(Variable::Within { range, form: None })
    }

    /// A number that is a variable of its own.
    pub fn add_variable(&mut self, range: [BigInt; 2], form: Option<Affine>) -> usize {
        let own = self.variable(Variable::Within { range: range.clone(), form });
        let number = self.add(own, range, 0);
        self.numbers[number].variable = Some(self.variables.len() - 1);
        number
    }

    /// No floor below `sign_from` is taken for the sign, even where it is. Returns its number.
    pub fn add(&mut self, form: Affine, range: [BigInt; 2], sign_from: usize) -> usize {
        let magnitude = |end: &BigInt| if end.is_negative() { (end + 1u8).bits() } else { end.bits() } as usize;
        let sign_from = range.iter().map(magnitude).fold(sign_from, usize::max);
        self.numbers.push(Quantity { form, range, sign_from, variable: None, floors_from: self.variables.len() });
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
        let Variable::Within { range: [least, greatest], .. } = &self.variables[bit] else { return None };
        (greatest - least).is_one().then_some(())?;
        let rest = self.extremes(&form.clone().plus(&-factor, &Affine::variable(bit)));
        let floor_at = |value: &BigInt| {
            let [lowest, highest] = rest.each_ref().map(|end| (end + factor * value) >> shift);
            (lowest == highest).then_some(lowest)
        };
        let (first, second) = (floor_at(least)?, floor_at(greatest)?);
        let slope = second - &first;
        Some(Affine::constant(first - &slope * least).plus(&slope, &Affine::variable(bit)))
    }
}
