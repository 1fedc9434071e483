//! What a module is said to do, and how well that is known.

use super::ports::{Selection, Tie};
use num_bigint::BigInt;
use serde::{Deserialize, Serialize};
use shiftadd_spec::{Form, InputFormat, Interface, Interval, JobKind, Operation, OutputFormat, PortShape, Spec};

/// How a design was shown to be right.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Proof {
    /// It holds for every input, by algebra or by SAT.
    Proved,
    /// Every input was tried.
    Exhaustive,
    /// Only some inputs were tried.
    Sampled,
}

impl Proof {
    /// As the tables print it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Exhaustive => "exhaustive",
            Self::Sampled => "sampled",
        }
    }

    /// Whether no input is left untried.
    pub fn covers_every_input(self) -> bool {
        self != Self::Sampled
    }

    pub(crate) fn weaker(self, other: Self) -> Self {
        if self == Self::Proved || other == Self::Sampled { other } else { self }
    }
}

const VALID: &str = "y_valid";

/// `Err` says why the design is wrong, with the input that shows it where there is one.
pub type Verdict = Result<Proof, String>;

/// The bits that hold a result.
#[derive(Debug, Clone)]
pub struct ClaimedOutput {
    pub port: Selection,
    pub form: Form,
    pub operation: Operation,
    /// The clock edges from the input to this wire.
    pub latency: u32,
}

#[derive(Debug, Clone)]
pub struct Claim {
    pub top: String,
    pub clock: String,
    pub job: JobKind,
    pub inputs: Vec<InputFormat>,
    /// One for each input, or the one of a filter.
    pub input_ports: Vec<String>,
    /// Nothing is promised for an input above it.
    pub input_max: Option<BigInt>,
    pub kept: OutputFormat,
    pub outputs: Vec<ClaimedOutput>,
    /// The flow control to check.
    pub interface: Interface,
    pub ties: Vec<Tie>,
    /// Whether a module within it has ties.
    pub has_inner_ties: bool,
    /// We wrote it, so it must be proved, and sampling won't do.
    pub is_ours: bool,
}

impl Claim {
    /// That the module `top` meets a spec, at the ports that we would give it.
    pub fn new(spec: &Spec, top: &str, latency: u32) -> Self {
        let output = |(index, form): (usize, &Form)| ClaimedOutput {
            port: Selection::whole(format!("y{index}")),
            form: form.clone(),
            operation: spec.operation(index).clone(),
            latency,
        };
        Self {
            top: top.into(),
            clock: "clk".into(),
            job: spec.job,
            inputs: spec.inputs.clone(),
            input_ports: spec.input_ports(),
            input_max: spec.input_max.clone(),
            kept: spec.output,
            outputs: spec.forms.iter().enumerate().map(output).collect(),
            interface: spec.interface,
            ties: Vec::new(),
            has_inner_ties: false,
            is_ours: false,
        }
    }

    /// The port that holds every right result.
    pub fn port(&self, output: &ClaimedOutput) -> PortShape {
        output.operation.port(self.kept, &self.sums(output))
    }

    pub(super) fn sums(&self, output: &ClaimedOutput) -> Interval {
        output.form.range_up_to(&self.inputs, self.input_max.as_ref())
    }

    pub fn divides(&self) -> bool {
        self.outputs.iter().any(|output| output.operation.divides())
    }

    /// What the gates behind the adders see of the kept bits.
    pub(super) fn gates(&self) -> OutputFormat {
        if self.divides() { self.kept.after_dividing() } else { self.kept }
    }

    /// The same pattern of all inputs, or another that the promise covers.
    pub(super) fn limited(&self, pattern: BigInt) -> BigInt {
        InputFormat::limited(&self.inputs, self.input_max.as_ref(), pattern)
    }

    /// That of the bus that is only delayed, if there is one.
    pub(super) fn of_pass_through(&self) -> Option<Self> {
        let ([input, port], Interface { pass_through, valid, reset, .. }) = (Interface::PASS_PORTS, self.interface);
        let spec = Spec::products(&[1.into()], InputFormat::unsigned(pass_through).ok()?);
        let plain = Self::new(&spec, &self.top, self.latency());
        Some(Self {
            input_ports: vec![input.into()],
            outputs: vec![ClaimedOutput { port: Selection::whole(port.into()), ..plain.outputs[0].clone() }],
            interface: Interface { pass_through: 0, reset: reset.filter(|_| valid), ..self.interface },
            clock: self.clock.clone(),
            ties: self.ties.clone(),
            is_ours: true,
            ..plain
        })
    }

    /// The least and the greatest right result for these values of the inputs, before any wrapping.
    pub(super) fn results(&self, output: &ClaimedOutput, values: &[BigInt]) -> Interval {
        output.operation.clamped_results(self.kept, &output.form.evaluate(values), || self.sums(output))
    }

    /// What the adders must give, where gates then break ties or clamp.
    pub(super) fn before_gates(&self) -> Self {
        let (kept, offset) =
            if self.divides() { (self.kept.unclamped(), BigInt::ZERO) } else { self.kept.before_gates() };
        let moved =
            |it: &ClaimedOutput| ClaimedOutput { form: it.form.with_bias(it.form.bias() + &offset), ..it.clone() };
        Self { kept, outputs: self.outputs.iter().map(moved).collect(), ..self.clone() }
    }

    /// How many bits an output needs. `None` for the valid bit.
    pub(super) fn width_of(&self, output: &ClaimedOutput) -> Option<usize> {
        let is_valid_bit = self.interface.valid && output.port.name == VALID;
        (!is_valid_bit).then(|| self.port(output).width as usize)
    }

    pub fn latency(&self) -> u32 {
        self.outputs.first().map_or(0, |output| output.latency)
    }

    /// The same, with `y_valid` as the only output.
    pub(super) fn of_valid_bit(&self) -> Option<Self> {
        let (form, operation) = Default::default();
        let output = ClaimedOutput { port: Selection::whole(VALID.into()), form, operation, latency: self.latency() };
        self.interface.valid.then(|| Self { outputs: vec![output], ..self.clone() })
    }

    pub(super) fn input_bits(&self) -> u32 {
        self.inputs.iter().map(|input| input.bits()).sum()
    }

    /// The bits of each input, out of all side by side.
    pub(super) fn split<'a, T>(&self, mut bits: &'a [T]) -> Vec<&'a [T]> {
        self.inputs.iter().filter_map(|input| bits.split_off(..input.bits() as usize)).collect()
    }

    /// The value of each input in a pattern of all their bits.
    pub(super) fn values(&self, pattern: &BigInt) -> Vec<BigInt> {
        InputFormat::values_of(&self.inputs, pattern)
    }

    /// The same, as `x = 5`.
    pub(super) fn in_words(&self, pattern: &BigInt) -> String {
        let named = |(input, value)| format!("{} = {value}", self.job.input_name(input));
        Vec::from_iter(self.values(pattern).into_iter().enumerate().map(named)).join(", ")
    }
}
