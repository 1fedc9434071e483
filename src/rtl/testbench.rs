//! The inputs that a design is simulated with, and a self-checking bench around them.

use num_bigint::{BigInt, Sign};
use num_traits::One;
use serde_json::json;

use super::language::Language;
use super::module::HdlModule;
use crate::error::Result;
use crate::graph::{InputFormat, Products};
use crate::template;

const VERILOG: &str = include_str!("../../hdl/testbench.v.hbs");
const VHDL: &str = include_str!("../../hdl/testbench.vhd.hbs");
const RANDOM_VECTORS: usize = 128;
const SINGLE_BITS: usize = 64;
/// Inputs of up to this width are tried in full.
const EXHAUSTIVE_BITS: u32 = 7;

/// The extremes, single bits and seeded random values.
fn stimuli(input: InputFormat) -> Vec<BigInt> {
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

impl HdlModule<'_> {
    pub fn testbench(&self, language: Language) -> Result<String> {
        let Products { constants, input, output } = self.products;
        let widths: Vec<_> = self.products.ports().map(|port| port.width).collect();
        let row = |x: &BigInt| {
            let result = |(constant, &width): (&BigInt, &u64)| {
                let [least, greatest] = output.results(&(constant * x));
                let leeway = (greatest - &least).min((BigInt::one() << width) - 1);
                let [least, leeway] = [least, leeway].map(|value| language.literal(&value, width, false));
                json!({ "least": least, "leeway": leeway })
            };
            let results: Vec<_> = constants.iter().zip(&widths).map(result).collect();
            json!({ "x": language.literal(x, input.bits().into(), false), "results": results })
        };
        let rows: Vec<_> = stimuli(input).iter().map(row).collect();
        let mut data = self.facts(std::iter::repeat(String::new()));
        (data["vectors"], data["inexact"], data["rows"]) =
            (rows.len().into(), (!output.is_exact()).into(), rows.into());
        template::render(language.pick(VERILOG, VHDL), &data)
    }
}
