//! TOLL's regular grid: zero chunks are skipped, and chunks of all ones join into 2^r - 1.

use num_bigint::BigInt;
use num_traits::One;

use super::{Decomposition, Piece};

pub fn decompose(targets: &[BigInt], width: u32) -> Decomposition {
    Decomposition(targets.iter().map(|target| pieces(target, width)).collect())
}

fn pieces(target: &BigInt, width: u32) -> Vec<Piece> {
    let chunk_at = |start: u32| (0..width).map(|bit| u64::from(target.bit((start + bit).into())) << bit).sum::<u64>();
    let chunks: Vec<u64> = (0..target.bits() as u32).step_by(width as usize).map(chunk_at).collect();
    let all_ones = (1 << width) - 1;
    let mut pieces = Vec::new();
    let mut start = 0;
    for run in chunks.chunk_by(|&a, &b| a == all_ones && b == all_ones) {
        let length = run.len() as u32 * width;
        if run.len() > 1 {
            pieces.push(Piece { pattern: (BigInt::one() << length) - 1, shift: start, negative: false });
        } else if run[0] != 0 {
            let zeros = run[0].trailing_zeros();
            pieces.push(Piece { pattern: (run[0] >> zeros).into(), shift: start + zeros, negative: false });
        }
        start += length;
    }
    pieces
}
