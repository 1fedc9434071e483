//! Proves by integer algebra that sums and wires give a product, at any width.
//!
//! With x as t or as -t, each word is written as a linear form in t and in floors of multiples of t. Equal
//! floors get one name, by their Farey fractions. So the pieces of a right design cancel to the product.
//! Every step is an identity: a wrong design is never proved, and a right one may be left open.

mod atoms;
mod bounds;
mod farey;
mod form;
mod words;

use num_bigint::BigInt;
use num_traits::One;

use super::claim::Claim;
use super::unroll::Unrolled;
use crate::graph::InputFormat;
use atoms::Atoms;
pub use farey::{Fraction, neighbours};
use form::Form;
use words::Words;

/// Inputs of up to this width are taken one by one. Too many of their floors coincide.
const FEW_BITS: u32 = 4;
const MOST_SUSPECTS: usize = 1 << 16;

/// Forms for x, each with the greatest t, that cover every input.
fn cases(format: InputFormat) -> Vec<(Form, BigInt)> {
    let size = BigInt::one() << (format.bits() - u32::from(format.is_signed()));
    let single = |x: i32| (Form::constant(x), BigInt::one());
    if format.bits() <= FEW_BITS {
        let first = -i32::from(format.is_signed()) << (format.bits() - 1);
        return (first..first + (1 << format.bits())).map(single).collect();
    }
    let negative = format.is_signed().then(|| (Form::linear(-1, 0), size.clone()));
    [(Form::linear(1, 0), size - 1u8), single(0)].into_iter().chain(negative).collect()
}

/// `Err` has the inputs that are most likely to show a fault.
pub fn prove(design: &Unrolled, claim: &Claim) -> Result<(), Vec<BigInt>> {
    let mut suspects: Option<Vec<_>> = None;
    for (x, most) in cases(claim.format) {
        let mut words = Words::new(&design.logic, x.clone(), Atoms::new(most));
        let is_right = claim.outputs.iter().zip(&design.outputs).all(|(output, bits)| {
            let error = words.value(bits).plus(&-&output.constant, &x);
            error.split(bits.len()).1 == Form::default()
        });
        if !is_right {
            let points = words.atoms.critical_points().take(MOST_SUSPECTS);
            suspects.get_or_insert_default().extend(points.map(|t| &x.slope * t));
        }
    }
    suspects.map_or(Ok(()), Err)
}
