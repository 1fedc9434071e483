//! Proves by integer algebra that sums and wires give a product, at any width.
//!
//! With x as t or as -t, each word is written as a linear form in t and in floors of multiples of t. Equal
//! floors get one name, by their Farey fractions. So the pieces of a right design cancel to the product.
//! Where low bits are dropped, floors are left over, and lines bound their error.
//! Every step is an identity or a bound: a wrong design is never proved, and a right one may be left open.

mod atoms;
mod bounds;
mod farey;
mod form;
mod words;

use num_bigint::BigInt;
use num_traits::One;

use super::claim::Claim;
use super::logic::Signal;
use super::unroll::Unrolled;
use atoms::{Atoms, Tactic};
pub use farey::{Fraction, neighbours};
use form::FloorForm;
use shiftadd_spec::{Form, InputFormat, Rounding};
use words::Words;

/// Inputs of up to this width are taken one by one. Too many of their floors coincide.
const FEW_BITS: u32 = 4;
const MOST_SUSPECTS: usize = 1 << 16;
/// Whole products need only the first.
const TACTICS: [Tactic; 4] = [
    Tactic { names_quotients: true, reduces_factors: true },
    Tactic { names_quotients: true, reduces_factors: false },
    Tactic { names_quotients: false, reduces_factors: false },
    Tactic { names_quotients: false, reduces_factors: true },
];

/// Forms for x, each with the greatest t, that cover every input.
fn cases(format: InputFormat, max: Option<&BigInt>) -> Vec<(FloorForm, BigInt)> {
    let size = BigInt::one() << (format.bits() - u32::from(format.is_signed()));
    let most = format.values(max).greatest;
    let single = |x: i32| (FloorForm::constant(x), BigInt::one());
    if format.bits() <= FEW_BITS {
        let first = -i32::from(format.is_signed()) << (format.bits() - 1);
        return (first..first + (1 << format.bits())).filter(|&x| most >= x.into()).map(single).collect();
    }
    let negative = format.is_signed().then(|| (FloorForm::linear(-1, 0), size));
    [(FloorForm::linear(1, 0), most), single(0)].into_iter().chain(negative).collect()
}

/// `Err` has the inputs that are most likely to show a fault. The algebra knows one input.
pub fn prove(design: &Unrolled, claim: &Claim) -> Result<(), Vec<BigInt>> {
    let [input] = claim.inputs[..] else { return Err(Vec::new()) };
    let mut suspects: Option<Vec<_>> = None;
    for (x, most) in cases(input, claim.input_max.as_ref()) {
        let left_open = |tactic| {
            let atoms = Atoms::new(most.clone(), claim.kept.low() as usize, tactic);
            let mut words = Words::new(&design.logic, x.clone(), atoms, !claim.kept.is_exact());
            let mut outputs = claim.outputs.iter().zip(&design.outputs);
            let is_proved = outputs.all(|(output, bits)| is_right(&mut words, &x, claim, &output.form, bits));
            (!is_proved).then_some(words.atoms)
        };
        let [first, others @ ..] = TACTICS;
        let stays_open = |_: &Atoms| {
            claim.kept.is_whole()
                && claim.input_max.is_none()
                && claim.outputs.iter().all(|it| it.form.bias().bits() == 0)
                || others.into_iter().all(|it| left_open(it).is_some())
        };
        if let Some(atoms) = left_open(first).filter(stays_open) {
            suspects.get_or_insert_default().extend(atoms.critical_points().take(MOST_SUSPECTS).map(|t| &x.slope * t));
        }
    }
    suspects.map_or(Ok(()), Err)
}

/// Modulo the output's width. An open top has room for every right result, so then nothing wraps.
fn is_right(words: &mut Words, x: &FloorForm, claim: &Claim, form: &Form, bits: &[Signal]) -> bool {
    let exact = FloorForm::constant(form.bias().clone()).plus(form.factor(0), x);
    let (low, [least, most]) = (claim.kept.low() as usize, claim.kept.offsets().ends());
    let unit = BigInt::one() << low;
    let (least, width) = (least + 1u8 - &unit, low + bits.len());
    let result = words.value(bits);
    if claim.kept.rounding() == Rounding::Nearest && low > 0 {
        // Its ties leave bounds no room, so the definition is tried as well.
        let halves = words.atoms.shifted(&exact, low - 1, 0);
        let nearest = words.atoms.shifted(&halves.plus(&BigInt::one(), &FloorForm::constant(1)), 1, 0);
        if nearest.plus(&BigInt::from(-1), &result).split(bits.len(), 0).1 == FloorForm::default() {
            return true;
        }
    }
    let excess = FloorForm::constant(-&least).plus(&unit, &result).plus(&BigInt::from(-1), &exact);
    let [lowest, highest] = words.atoms.reduced(&excess, width).extremes;
    let leeway = most - least;
    (&leeway + 1u8).bits() > width as u64 || highest - ((lowest >> width) << width) <= leeway
}
