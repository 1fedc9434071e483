//! The inputs that are tried where there are too many to try all.

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::One;
use shiftadd_spec::Operation;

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
    directed.extend(near_multiples(claim));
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
    directed.into_iter().chain(patterns).map(|pattern| claim.limited(pattern)).collect()
}

/// Every input of a few bits. Else the extremes, single ones and zeros, and seeded random patterns.
pub fn few(claim: &Claim) -> Vec<BigInt> {
    let bits = claim.input_bits() as usize;
    if bits <= FEW.ilog2() as usize {
        return (0..1 << bits).map(|pattern| claim.limited(pattern.into())).collect();
    }
    let places = (0..bits).rev().step_by(bits.div_ceil(FEW / 8));
    let ones = places.map(|place| BigInt::one() << place).chain([BigInt::ZERO]);
    let mut random = fastrand::Rng::with_seed(1);
    let patterns = std::iter::repeat_with(|| random_bits(&mut random, bits));
    let ones =
        extremes(claim).into_iter().take(FEW / 8).chain(near_multiples(claim).into_iter().take(FEW / 8)).chain(ones);
    ones.flat_map(|one| [!&one, one]).chain(patterns).take(FEW).map(|pattern| claim.limited(pattern)).collect()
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

/// The inputs whose products lie just beside a multiple of the divisor, or half way between two. A missing correction shows there.
fn near_multiples(claim: &Claim) -> Vec<BigInt> {
    const MOST_OUTPUTS: usize = 16;
    const RANDOM_LIFTS: usize = 32;
    let [input] = claim.inputs[..] else { return Vec::new() };
    let (values, mut random, mut inputs) =
        (input.values(claim.input_max.as_ref()), fastrand::Rng::with_seed(1), Vec::new());
    for output in claim.outputs.iter().take(MOST_OUTPUTS) {
        let (factor, divisor) = match &output.operation {
            Operation::Product => continue,
            Operation::Quotient(divisor) => (output.form.factor(0), divisor << claim.kept.low()),
            Operation::Remainder { modulus, .. } => (output.form.factor(0), modulus.clone()),
        };
        let common = factor.gcd(&divisor);
        let period = &divisor / &common;
        let inverse = (factor / &common).mod_floor(&period).modinv(&period).unwrap_or_default();
        let places = (1..divisor.bits()).step_by((divisor.bits() as usize).div_ceil(EDGES));
        let beside = (-2..=2).flat_map(|step: i32| [step.into(), (&divisor >> 1u8) + step]);
        let rests = beside.chain(places.flat_map(|place| [BigInt::one() << place, -(BigInt::one() << place)]));
        let firsts = Vec::from_iter(rests.map(|rest| (rest - output.form.bias()).div_floor(&common) * &inverse));
        let lifts = (0..RANDOM_LIFTS)
            .map(|_| &values.least + random_bits(&mut random, input.bits() as usize) % (values.length() + 1u8));
        for top in [values.greatest.clone(), &values.least + &period - 1u8].into_iter().chain(lifts) {
            inputs.extend(
                firsts.iter().map(|first| &top - (&top - first).mod_floor(&period)).filter(|x| values.contains(x)),
            );
        }
        // An input that is narrower than the divisor comes no nearer than this.
        let slope = Fraction { numerator: factor.mod_floor(&divisor), denominator: divisor };
        inputs.extend(neighbours(&slope, &values.greatest.clone().max(BigInt::one())).map(|it| it.denominator));
    }
    inputs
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
