//! TOLL's regular grid: zero chunks are skipped, and chunks of all ones join into 2^r - 1.

use num_bigint::BigInt;
use num_traits::One;

use super::{Decomposition, Piece};

pub fn decompose(targets: &[BigInt], width: u32) -> Decomposition {
    Decomposition(targets.iter().map(|target| pieces(target, width)).collect())
}

fn pieces(target: &BigInt, width: u32) -> Vec<Piece> {
    let bit = |place: u32| target.bit(place.into());
    // TOLL reads hexadecimal digits, so a run goes on to the last whole digit and moves the grid.
    let unit = if width.is_multiple_of(4) { 4 } else { width };
    let end = target.bits() as u32;
    let mut pieces = Vec::new();
    let mut start = 0;
    while start < end {
        let run = (start..end).take_while(|&place| bit(place) == bit(start)).count() as u32;
        if run >= width {
            let length = run - run % unit;
            let ones = Piece { pattern: (BigInt::one() << length) - 1, shift: start, negative: false };
            pieces.extend(bit(start).then_some(ones));
            start += length;
        } else {
            let chunk: u64 = (0..width).map(|place| u64::from(bit(start + place)) << place).sum();
            let zeros = chunk.trailing_zeros();
            pieces.push(Piece { pattern: (chunk >> zeros).into(), shift: start + zeros, negative: false });
            start += width;
        }
    }
    pieces
}
