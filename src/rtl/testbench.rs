//! The inputs that a design is simulated with, and a self-checking bench around them.

use super::text::{self, Declaration};
use num_bigint::{BigInt, Sign};
use num_traits::{One, Signed, Zero};
use serde_json::json;

use super::language::Language;
use super::module::HdlModule;
use crate::template::Template;
use shiftadd_spec::Result;
use shiftadd_spec::{InputFormat, Interval, JobKind, Spec};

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

/// The cycles in which the bench holds `x_valid` low.
fn is_bubble(spec: &Spec, cycle: usize) -> bool {
    spec.interface.valid && cycle % 3 == 1
}

/// The inputs that make a sum greatest and least, which random ones never come near.
fn add_extremes(spec: &Spec, patterns: &mut Vec<BigInt>) {
    const MOST_OUTPUTS: usize = 16;
    let forms = spec.forms.iter().take(if spec.inputs.len() > 1 { MOST_OUTPUTS } else { 0 });
    for (form, is_greatest) in forms.flat_map(|form| [(form, true), (form, false)]) {
        let end = |input: usize| {
            spec.inputs[input].values(spec.input_max.as_ref()).ends()
                [usize::from(form.factor(input).is_positive() == is_greatest)]
            .clone()
        };
        let inputs = (0..spec.inputs.len()).rev();
        if spec.job == JobKind::Filter {
            for age in inputs {
                patterns.extend(std::iter::repeat_n(end(age), 1 + usize::from(is_bubble(spec, patterns.len()))));
            }
        } else {
            let below = |pattern: BigInt, input: usize| {
                let size = BigInt::one() << spec.inputs[input].bits();
                pattern * &size + (end(input) & (size - 1u8))
            };
            patterns.push(inputs.fold(BigInt::ZERO, below));
        }
    }
}

impl HdlModule<'_> {
    pub fn testbench(&self, language: Language) -> Result<String> {
        let (spec, word) = (self.spec, text::input_word(self.spec));
        let widths: Vec<_> = self.spec.ports().map(|port| port.width).collect();
        let (mut history, mut cycle) = (vec![BigInt::ZERO; spec.inputs.len()], 0);
        let row = |x: &BigInt| {
            let mut values = InputFormat::values_of(spec.port_inputs(), x);
            values.extend_from_slice(&history[..spec.inputs.len() - values.len()]);
            if !is_bubble(spec, cycle) {
                history.clone_from(&values);
            }
            cycle += 1;
            let result = |(Interval { least, greatest }, &width): (Interval, &u64)| {
                let leeway = (greatest - &least).min((BigInt::one() << width) - 1);
                let [least, leeway] = [least, leeway].map(|value| language.literal(&value, width, false));
                json!({ "least": least, "leeway": leeway })
            };
            let results: Vec<_> = spec.evaluate(&values).into_iter().zip(&widths).map(result).collect();
            json!({ "x": language.literal(x, word.width, false), "results": results })
        };
        let mut patterns = stimuli(word.width as u32);
        add_extremes(spec, &mut patterns);
        let limited = |pattern| InputFormat::limited(spec.port_inputs(), spec.input_max.as_ref(), pattern);
        let rows: Vec<_> = Vec::from_iter(patterns.into_iter().map(limited)).iter().map(row).collect();
        let mut data = self.facts(std::iter::repeat(String::new()));
        (data["input"], data["is_single"]) = (json!(Declaration::from(word)), (spec.port_inputs().len() == 1).into());
        let is_lazy = spec.modulus().is_some_and(|(_, multiples)| multiples > 1);
        for (output, &width) in
            widths.iter().enumerate().filter(|(output, _)| is_lazy && !spec.operation(*output).stride().is_one())
        {
            data["outputs"][output]["stride"] = language.literal(&spec.operation(output).stride(), width, false).into();
        }
        let is_exact = spec
            .output
            .offsets_for(spec.divisor().map_or(BigInt::one(), Clone::clone) << spec.output.low())
            .length()
            .is_zero();
        (data["vectors"], data["inexact"], data["rows"]) =
            (rows.len().into(), (is_lazy || !is_exact).into(), rows.into());
        language.pick(&VERILOG, &VHDL).render(&data)
    }
}
