//! Windows that start on a non-zero digit. No decomposition of those digits has fewer patterns.

use num_bigint::BigInt;

use super::{Decomposition, Piece};
use crate::digits::Digits;
use shiftadd_circuit::graph::Term;

pub fn decompose(targets: &[BigInt], digits: Digits, width: u32) -> Decomposition {
    let pieces = |target| windows(&digits.of(target), width).map(Piece::of_digits).collect();
    Decomposition(targets.iter().map(pieces).collect())
}

pub fn windows(mut digits: &[Term], width: u32) -> impl Iterator<Item = &[Term]> {
    std::iter::from_fn(move || {
        let end = digits.first()?.shift + width;
        digits.split_off(..digits.partition_point(|digit| digit.shift < end))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_papers_csd_example() {
        let decomposition = decompose(&[60375.into()], Digits::Csd, 4);
        let pieces: Vec<_> = decomposition.0[0].iter().map(|p| (p.pattern.clone(), p.shift, p.negative)).collect();
        let expected = [(9, 0, true), (1, 5, true), (5, 10, true), (1, 16, false)];
        assert_eq!(pieces, expected.map(|(pattern, shift, negative)| (BigInt::from(pattern), shift, negative)));
        assert_eq!(decomposition.patterns(), [1, 5, 9].map(BigInt::from));
    }
}
