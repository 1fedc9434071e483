//! Seeded cases for the tests of each step, and exact arithmetic to hold a network to.

use fastrand::Rng;
use num_bigint::BigInt;
use shiftadd_circuit::graph::{Builder, odd_part};
use shiftadd_circuit::{Budget, Request};
use shiftadd_spec::{InputFormat, Spec};

use super::network::{Network, Part};
use crate::digits::Digits;
use crate::scalar::Problem;

pub struct Example {
    pub constants: Vec<BigInt>,
    pub input: InputFormat,
    pub request: Request,
    pub budget: Budget,
}

impl Example {
    pub fn of(constants: Vec<BigInt>, input: InputFormat) -> Self {
        Self { request: Request::new(Spec::products(&constants, input)), constants, input, budget: Budget::default() }
    }

    /// A few constants of either sign and of about so many bits.
    pub fn random(seed: u64, bits: u32) -> Self {
        let mut random = Rng::with_seed(seed);
        let constant = |_| {
            let magnitude = BigInt::from(random.u128(..) >> (128 - bits) | 5) << random.u32(..3);
            if random.u8(..3) == 0 { -magnitude } else { magnitude }
        };
        Self::of((0..=seed % 3).map(constant).collect(), InputFormat::new(12, seed % 2 == 1).unwrap())
    }

    pub fn problem(&self) -> Problem<'_> {
        Problem { request: &self.request, constants: &self.constants, input: self.input, budget: &self.budget }
    }

    /// Each constant as a chain of its signed digits.
    pub fn builder(&self) -> Builder {
        let mut builder = Builder::new();
        self.problem().targets().iter().for_each(|target| _ = builder.chain(Digits::Csd.of(target)));
        builder
    }

    pub fn network(&self) -> Network {
        Network::new(&self.builder(), &self.constants)
    }

    /// Each live node is worth what its facts say, and the targets are among them.
    #[track_caller]
    pub fn assert_is_made_by(&self, network: &Network) {
        let values = values(network);
        for &node in &network.order {
            let (facts, value) = (&network.facts[node as usize], &values[node as usize]);
            assert!(u64::from(facts.bits) == value.bits() && (facts.value == 0 || BigInt::from(facts.value) == *value));
        }
        for (odd, _) in self.constants.iter().filter_map(odd_part) {
            assert!(
                values.iter().zip(&network.facts).any(|(value, facts)| facts.target && *value == odd),
                "{odd} is lost"
            );
        }
    }
}

/// So many places below the point hold every part that is shifted right.
const POINT: i32 = 256;

/// The sum of some parts, times 2^`POINT`.
pub fn total(parts: &[Part], values: &[BigInt]) -> BigInt {
    parts
        .iter()
        .map(|part| (&values[part.node as usize] << (POINT + part.shift)) * if part.negative { -1 } else { 1 })
        .sum()
}

/// From the sums alone. A dead node is 0.
pub fn values(network: &Network) -> Vec<BigInt> {
    let mut values = vec![BigInt::ZERO; network.facts.len()];
    values[0] = 1.into();
    for &node in &network.order {
        let total = total(network.sum(node), &values);
        assert_eq!(total.trailing_zeros(), Some(POINT as u64), "node {node} is not odd");
        values[node as usize] = total >> POINT;
    }
    values
}
