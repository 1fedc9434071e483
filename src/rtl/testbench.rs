//! The inputs that a design is simulated with, and a self-checking bench around them.

use super::text::{self, Declaration};
use num_bigint::{BigInt, Sign};
use num_traits::One;
use serde_json::json;

use super::language::Language;
use super::module::HdlModule;
use crate::template::Template;
use shiftadd_spec::Result;
use shiftadd_spec::{InputFormat, Interval};

static VERILOG: Template = Template::new(include_str!("../../hdl/testbench.v.hbs"));
static VHDL: Template = Template::new(include_str!("../../hdl/testbench.vhd.hbs"));
const RANDOM_VECTORS: usize = 128;
const SINGLE_BITS: usize = 64;
/// Inputs of up to this width are tried in full.
const EXHAUSTIVE_BITS: u32 = 7;

/// Patterns of so many bits: the extremes, single bits and seeded random values.
fn stimuli(bits: u32) -> Vec<BigInt> {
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
}

impl HdlModule<'_> {
    pub fn testbench(&self, language: Language) -> Result<String> {
        let (spec, word) = (self.spec, text::input_word(self.spec));
        let widths: Vec<_> = self.spec.ports().map(|port| port.width).collect();
        let row = |x: &BigInt| {
            let result = |(Interval { least, greatest }, &width): (Interval, &u64)| {
                let leeway = (greatest - &least).min((BigInt::one() << width) - 1);
                let [least, leeway] = [least, leeway].map(|value| language.literal(&value, width, false));
                json!({ "least": least, "leeway": leeway })
            };
            let results: Vec<_> =
                spec.evaluate(&InputFormat::values_of(&spec.inputs, x)).into_iter().zip(&widths).map(result).collect();
            json!({ "x": language.literal(x, word.width, false), "results": results })
        };
        let rows: Vec<_> = stimuli(word.width as u32).iter().map(row).collect();
        let mut data = self.facts(std::iter::repeat(String::new()));
        (data["input"], data["is_single"]) = (json!(Declaration::from(word)), (spec.inputs.len() == 1).into());
        (data["vectors"], data["inexact"], data["rows"]) =
            (rows.len().into(), (!spec.output.is_exact()).into(), rows.into());
        language.pick(&VERILOG, &VHDL).render(&data)
    }
}
