//! The inputs that a design is simulated with, and a self-checking bench around them.

use num_bigint::{BigInt, Sign};
use num_traits::One;

use super::module::Module;
use super::text::{input_shape, literal, ports};
use crate::error::Result;
use crate::graph::InputFormat;
use crate::template;

const TEMPLATE: &str = include_str!("../../hdl/testbench.v.hbs");
const RANDOM_VECTORS: usize = 128;
const SINGLE_BITS: usize = 64;
/// Inputs of up to this width are tried in full.
const EXHAUSTIVE_BITS: u32 = 7;

/// The extremes, single bits and seeded random values.
pub fn stimuli(input: InputFormat) -> Vec<BigInt> {
    let bits = input.bits();
    let (top, range) = (BigInt::one() << (bits - 1), BigInt::one() << bits);
    let mut patterns: Vec<BigInt> = vec![0.into(), &range - 1, top.clone(), &top - 1];
    if bits <= EXHAUSTIVE_BITS {
        patterns.extend((0..1 << bits).map(BigInt::from));
    } else {
        patterns.extend((0..bits).step_by((bits as usize).div_ceil(SINGLE_BITS)).map(|bit| BigInt::one() << bit));
        let mut random = fastrand::Rng::with_seed(1);
        patterns.extend((0..RANDOM_VECTORS).map(|_| {
            let bytes: Vec<_> = (0..bits.div_ceil(8)).map(|_| random.u8(..)).collect();
            BigInt::from_bytes_le(Sign::Plus, &bytes) % &range
        }));
    }
    patterns
        .into_iter()
        .map(|pattern| if input.is_signed() && pattern >= top { pattern - &range } else { pattern })
        .collect()
}

impl Module<'_> {
    pub fn testbench(&self) -> Result<String> {
        let stimuli = stimuli(self.input);
        let widths: Vec<_> = self.constants.iter().map(|constant| self.input.port_width(constant)).collect();
        let mut tables = String::new();
        for (row, x) in stimuli.iter().enumerate() {
            tables += &format!("    stimulus[{row}] = {};\n", literal(x, self.input.bits().into(), "h"));
            for (port, (constant, &width)) in self.constants.iter().zip(&widths).enumerate() {
                tables += &format!("    expected_y{port}[{row}] = {};\n", literal(&(constant * x), width, "h"));
            }
        }
        let data = serde_json::json!({
            "module": self.name,
            "input": input_shape(self.input),
            "outputs": ports(self.constants, self.input, std::iter::repeat(String::new())),
            "latency": self.latency(),
            "vectors": stimuli.len(),
            "tables": tables,
        });
        template::render(TEMPLATE, &data)
    }
}
