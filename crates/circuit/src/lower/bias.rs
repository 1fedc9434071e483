//! The constant that adds an output's bias, and moves its errors into the range that its rounding allows.

use num_bigint::BigInt;
use num_traits::{One, Zero};
use shiftadd_spec::{Form, Interval, Spec};

/// What to add to an output so that its errors lie within the rounding's, and where they then lie.
/// `error` is how far it may exceed the form that was `built`.
pub fn centred(error: Interval, built: &Form, wanted: &Form, spec: &Spec) -> Option<(BigInt, Interval)> {
    // For an exact rounding, another form is one that gives the same bits.
    let error =
        error + if spec.output.is_exact() { Interval::point(-wanted.bias()) } else { spec.deviation(built, wanted) };
    let allowed = spec.output.offsets();
    let biases = Interval::new(allowed.least - &error.least, allowed.greatest - &error.greatest);
    let bias = (biases.least <= biases.greatest).then(|| roundest(&biases))?;
    Some((bias.clone(), error + Interval::point(bias)))
}

/// The one of its numbers with the most low zeros.
fn roundest(range: &Interval) -> BigInt {
    if range.contains(&BigInt::zero()) {
        return BigInt::zero();
    }
    let zeros = ((&range.least - BigInt::one()) ^ &range.greatest).bits() - 1;
    (&range.greatest >> zeros) << zeros
}
