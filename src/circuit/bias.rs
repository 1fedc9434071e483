//! The constant that moves an output's errors into the range that its rounding allows.

use num_bigint::BigInt;
use num_traits::Zero;

use super::words::roundest;
use crate::graph::Products;

/// What to add to an output so that its errors lie within the rounding's, and where they then lie.
/// `error` is the least and the most by which it exceeds the product with the constant that was `built`.
pub fn centred(
    error: &[BigInt; 2],
    built: &BigInt,
    constant: &BigInt,
    products: &Products,
) -> Option<(BigInt, [BigInt; 2])> {
    let [lowest, highest] = products.output.offsets();
    // For an exact rounding, another constant is one that gives the same bits.
    let deviation = if lowest == highest { BigInt::zero() } else { products.deviation(built, constant) };
    let (least, greatest) = products.input.range(&deviation);
    let (least, greatest) = (least + &error[0], greatest + &error[1]);
    let (needed, allowed) = (lowest - &least, highest - &greatest);
    let bias = (needed <= allowed).then(|| roundest(&needed, &allowed))?;
    let offset = [least + &bias, greatest + &bias];
    Some((bias, offset))
}
