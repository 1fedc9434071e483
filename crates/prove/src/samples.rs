//! The inputs that are tried where there are too many to try all.

use num_bigint::{BigInt, Sign};
use num_traits::One;

use super::algebra::{Fraction, neighbours};
use super::claim::{Claim, ClaimedOutput};

const RANDOM: usize = 32_768;
const FEW: usize = 512;
/// Many inputs together may be wider than this, and then get fewer samples.
const WIDEST: usize = 4096;
/// Runs of ones start and end at this many places, at most.
const EDGES: usize = 96;
/// The near misses of a longer product are sought at only so many of its bits.
const CARRY_PLACES: usize = 2048;

pub fn random_bits(random: &mut fastrand::Rng, bits: usize) -> BigInt {
    let mut bytes = vec![0; bits.div_ceil(8)];
    random.fill(&mut bytes);
    BigInt::from_bytes_le(Sign::Plus, &bytes)
}

/// Bit patterns: the directed ones, and then seeded random ones.
pub fn of(claim: &Claim) -> Vec<BigInt> {
    let bits = claim.input_bits() as usize;
    let power = |exponent: usize| BigInt::one() << exponent;
    let mut directed: Vec<_> = (0..256).map(BigInt::from).collect();
    directed.extend(
        (0..bits).step_by(bits.div_ceil(WIDEST)).flat_map(|bit| [power(bit), power(bit) - 1u8, power(bit) + 1u8]),
    );
    let edges = || (0..bits).step_by(bits.div_ceil(EDGES));
    directed.extend(
        edges().flat_map(|high| edges().take_while(move |&low| low < high).map(move |low| power(high) - power(low))),
    );
    directed.extend(longest_carries(claim));
    directed.extend(extremes(claim));
    let inverses: Vec<_> = directed.iter().map(|pattern| !pattern).collect();
    directed.extend(inverses);

    let mut random = fastrand::Rng::with_seed(1);
    let patterns = (0..RANDOM / bits.div_ceil(WIDEST)).map(|round| {
        let [a, b, c] = [(); 3].map(|()| random_bits(&mut random, bits));
        match round % 8 {
            0 => a & b & c,
            1 => a | b | c,
            2 => a >> random.usize(..bits),
            3 => !(a >> random.usize(..bits)),
            _ => a,
        }
    });
    directed.into_iter().chain(patterns).collect()
}

/// Every input of a few bits. Else the extremes, single ones and zeros, and seeded random patterns.
pub fn few(claim: &Claim) -> Vec<BigInt> {
    let bits = claim.input_bits() as usize;
    if bits <= FEW.ilog2() as usize {
        return (0..1 << bits).map(BigInt::from).collect();
    }
    let places = (0..bits).rev().step_by(bits.div_ceil(FEW / 8));
    let ones = places.map(|place| BigInt::one() << place).chain([BigInt::ZERO]);
    let mut random = fastrand::Rng::with_seed(1);
    let patterns = std::iter::repeat_with(|| random_bits(&mut random, bits));
    let ones = extremes(claim).into_iter().take(FEW / 8).chain(ones);
    ones.flat_map(|one| [!&one, one]).chain(patterns).take(FEW).collect()
}

/// For each sum of several inputs, the pattern on which it is greatest. It is least on the inverse.
fn extremes(claim: &Claim) -> Vec<BigInt> {
    let greatest = |output: &ClaimedOutput| {
        claim.inputs.iter().enumerate().rev().fold(BigInt::ZERO, |pattern, (number, input)| {
            let ends = input.range(&BigInt::one());
            let end = if output.form.factor(number).sign() == Sign::Minus { -ends.least } else { ends.greatest };
            (pattern << input.bits()) + end
        })
    };
    claim.outputs.iter().filter(|_| claim.inputs.len() > 1).map(greatest).collect()
}

/// For each bit of a product, the inputs with the longest run of zeros or of ones below it.
fn longest_carries(claim: &Claim) -> Vec<BigInt> {
    let [input] = claim.inputs[..] else { return Vec::new() };
    let most = (BigInt::one() << (input.bits() - u32::from(input.is_signed()))) - 1u8;
    let places: Vec<_> = claim
        .outputs
        .iter()
        .flat_map(|output| (1..input.product_width(output.form.factor(0))).map(move |place| (output, place)))
        .collect();
    let chosen = places.iter().step_by(places.len().div_ceil(CARRY_PLACES).max(1));
    let slopes = chosen.map(|(output, place)| Fraction {
        numerator: output.form.factor(0).clone(),
        denominator: BigInt::one() << place,
    });
    slopes.flat_map(|slope| neighbours(&slope, &most)).flat_map(|it| [-&it.denominator, it.denominator]).collect()
}
