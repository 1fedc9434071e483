//! The pieces of text that every printer needs.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use serde::Serialize;
use shiftadd_spec::{Form, InputFormat, JobKind, Operation, Overflow, PortShape, Spec};

/// The text of a core, and what each output takes from it.
#[derive(Default)]
pub struct Body {
    /// VHDL declares its signals ahead of the statements.
    pub declarations: String,
    pub text: String,
    pub sources: Vec<String>,
}

#[derive(Serialize)]
pub struct Declaration {
    /// The signedness and the range in Verilog.
    shape: String,
    sign: &'static str,
    top: u64,
}

#[derive(Serialize)]
pub struct OutputPort {
    name: String,
    #[serde(flatten)]
    declaration: Declaration,
    meaning: String,
    source: String,
}

#[derive(Serialize)]
pub struct InputPort {
    name: String,
    #[serde(flatten)]
    declaration: Declaration,
    /// Its place in a word that holds all inputs side by side.
    high: u32,
    low: u32,
}

impl From<PortShape> for Declaration {
    fn from(PortShape { width, signed }: PortShape) -> Self {
        let shape = format!("{}[{}:0]", if signed { "signed " } else { "" }, width - 1);
        Self { shape, sign: if signed { "signed" } else { "unsigned" }, top: width - 1 }
    }
}

pub fn ports(spec: &Spec, sources: impl IntoIterator<Item = String>) -> Vec<OutputPort> {
    let port = |(index, (shape, source)): (usize, (PortShape, String))| OutputPort {
        name: format!("y{index}"),
        declaration: shape.into(),
        meaning: meaning(spec, index),
        source,
    };
    spec.ports().zip(sources).enumerate().map(port).collect()
}

/// Linters pass over a wire with this ending.
pub fn step_name(output: usize, step: u32) -> String {
    format!("y{output}_step{step}_unused")
}

fn shape_of(input: InputFormat) -> PortShape {
    PortShape { width: input.bits().into(), signed: input.is_signed() }
}

pub fn inputs(spec: &Spec) -> Vec<InputPort> {
    let port = |next: &mut u32, (number, &input): (usize, &InputFormat)| {
        let low = std::mem::replace(next, *next + input.bits());
        let name = spec.job.input_name(number);
        Some(InputPort { name, declaration: shape_of(input).into(), high: *next - 1, low })
    };
    spec.port_inputs().iter().enumerate().scan(0, port).collect()
}

/// The word that holds all inputs.
pub fn input_word(spec: &Spec) -> PortShape {
    match *spec.port_inputs() {
        [only] => shape_of(only),
        _ => PortShape { width: spec.inputs.iter().map(|input| u64::from(input.bits())).sum(), signed: false },
    }
}

/// Simulators limit the length of a line, so it shows only the first terms of a long sum.
pub fn form_comment(form: &Form, job: JobKind) -> String {
    const MOST_TERMS: usize = 8;
    let mut text = String::new();
    for (input, factor) in form.factors().iter().take(MOST_TERMS) {
        let (sign, shown) = match (text.is_empty(), factor.is_negative()) {
            (true, _) => ("", factor.clone()),
            (false, negative) => (if negative { " - " } else { " + " }, factor.abs()),
        };
        text += &format!("{sign}{} * {}", factor_comment(&shown), job.input_name(*input));
    }
    let bias = match form.bias() {
        bias if bias.is_zero() => String::new(),
        bias => format!(" {} {}", if bias.is_negative() { '-' } else { '+' }, factor_comment(&bias.abs())),
    };
    match form.factors().len() {
        0 => format!("0 * {}{bias}", job.input_name(0)),
        terms if terms > MOST_TERMS => format!("{text}{bias} and more"),
        _ => text + &bias,
    }
}

fn meaning(spec: &Spec, index: usize) -> String {
    let (form, operation) = (&spec.forms[index], spec.operation(index));
    let (mut product, output) = (form_comment(form, spec.job), spec.output);
    if output.is_whole() && !operation.divides() {
        return product;
    }
    let rounding = output.rounding_in_words();
    if form.factors().len() > 1 || !form.bias().is_zero() {
        product = format!("({product})");
    }
    let overflow = match (output.overflow(), output.end()) {
        (Overflow::Relu, _) => {
            ", and 0 if negative".to_string() + output.end().map_or("", |_| ", or the greatest if too large")
        }
        (_, None) => String::new(),
        (Overflow::Saturate, _) => ", and saturated".into(),
        (_, Some(end)) => format!(", modulo 2^{}", end - output.low()),
    };
    match operation {
        Operation::Product => format!("{product} / 2^{}, {rounding}{overflow}", output.low()),
        Operation::Quotient(divisor) => {
            format!("{product} / {}, {rounding}{overflow}", factor_comment(&(divisor << output.low())))
        }
        Operation::Remainder { modulus, multiples: 1 } => format!("{product} mod {}", factor_comment(modulus)),
        Operation::Remainder { modulus, multiples } => {
            format!("congruent to {product} mod {}, and below {multiples} times that", factor_comment(modulus))
        }
    }
}

/// A factor for a comment. Simulators limit the length of a line, so the longest are cut.
pub fn factor_comment(factor: &BigInt) -> String {
    const LONGEST: u64 = 16_384;
    if factor.bits() <= LONGEST {
        return factor.to_string();
    }
    format!("{:#x}... ({} bits)", factor >> ((factor.bits() - 64) / 4 * 4), factor.bits())
}
