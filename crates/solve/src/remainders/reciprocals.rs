//! Constants near a fraction, whose products are right estimates of a quotient.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

use shiftadd_spec::Interval;

use crate::digits;

/// A fraction is scaled to so many bits more than its error needs.
const FINER_BITS: u64 = 12;
/// A constant may take this share of the error, and leave the rest to the adders.
const MOST_SPENT: f64 = 0.97;

/// The estimate is `factor * word + bias`, plus an error from the `room`, without its low `scale` bits.
pub struct NearProduct {
    pub factor: BigInt,
    pub bias: BigInt,
    pub scale: u64,
    pub room: Interval,
}

/// For the floor of `factor * word`, plus one of the `offsets`, over the divisor. The most promising comes first.
pub fn near_products(words: &Interval, factor: &BigInt, offsets: &Interval, divisor: &BigInt) -> Vec<NearProduct> {
    let span = words.least.abs() + words.greatest.abs();
    let bits = words.times(factor).width().saturating_sub(divisor.bits());
    let scale = span.bits() + (divisor / (offsets.length() + 1u8)).bits() + FINER_BITS;
    // Here and below, in units of 1 / (divisor * 2^scale).
    let allowed = Interval::new(&offsets.least << scale, ((&offsets.greatest + 1u8) << scale) - 1u8);
    let (ideal, mut products) = (factor << scale, Vec::new());
    let coarsest = (allowed.length() / (&span * divisor)).bits() + 2;
    for constant in constants_near(&ideal.div_floor(divisor), coarsest) {
        let deviation = words.times(&(&constant * divisor - &ideal));
        let spent = ((deviation.length() << 10u8) / allowed.length()).to_f64().unwrap_or(f64::MAX) / 1024.0;
        let room = Interval::new(
            (&allowed.least - deviation.least).div_ceil(divisor),
            (&allowed.greatest - deviation.greatest).div_floor(divisor),
        );
        // Each adder is a bit longer for each half of the room that is gone. A room without 0 takes one more.
        let centring = if room.contains(&BigInt::ZERO) { 0.0 } else { bits as f64 + 4.0 };
        let cost = digits::weight(&constant) as f64 * (bits as f64 / 2.0 + 4.0 - (1.0 - spent).log2()) + centring;
        // Carries into the adders can centre their errors, but not move them far.
        let bias = if room.least.abs() > room.length() << 4u8 { room.least.clone() } else { BigInt::ZERO };
        let product = NearProduct { factor: constant, scale, room: room + Interval::point(-&bias), bias };
        products.extend((spent < MOST_SPENT).then_some((cost, product)));
    }
    products.sort_by(|a, b| a.0.total_cmp(&b.0));
    products.into_iter().map(|(_, product)| product).collect()
}

/// Below and above it, with `coarsest` low zeros or a few less.
fn constants_near(value: &BigInt, coarsest: u64) -> BTreeSet<BigInt> {
    (0..=coarsest).rev().take(10).flat_map(|zeros| [0u8, 1].map(|up| ((value >> zeros) + up) << zeros)).collect()
}
