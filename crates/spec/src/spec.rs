//! The one statement of what a module is to do.

use num_bigint::BigInt;
use num_traits::One;

use crate::error::{Error, Result};
use crate::form::Form;
use crate::input::InputFormat;
use crate::interface::Interface;
use crate::interval::Interval;
use crate::limits;
use crate::output::{OutputFormat, PortShape};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Spec {
    pub inputs: Vec<InputFormat>,
    /// What each output is worth, before any bits are dropped.
    pub forms: Vec<Form>,
    /// The bits that are kept of each, and the error that is allowed in them.
    pub output: OutputFormat,
    pub interface: Interface,
}

/// The port of one of `count` inputs.
pub fn input_name(input: usize, count: usize) -> String {
    if count == 1 { "x".into() } else { format!("x{input}") }
}

impl Spec {
    /// With whole results and plain ports.
    pub fn new(inputs: Vec<InputFormat>, forms: Vec<Form>) -> Self {
        Self { inputs, forms, output: OutputFormat::default(), interface: Interface::default() }
    }

    /// One input times each constant.
    pub fn products(constants: &[BigInt], input: InputFormat) -> Self {
        Self::new(vec![input], constants.iter().map(|constant| Form::of(0, constant.clone())).collect())
    }

    /// The input and the constants, for a method that knows only one input.
    pub fn scalar(&self) -> Result<(InputFormat, Vec<BigInt>)> {
        let [input] = self.inputs[..] else { return Err(Error::invalid("this strategy is for one input")) };
        Ok((input, self.forms.iter().map(|form| form.factor(0).clone()).collect()))
    }

    /// Refuses what is too large, and a range that has no bit of any result.
    pub fn check(&self) -> Result<()> {
        limits::check_count(self.forms.len())?;
        if self.forms.iter().any(|form| form.bits() > limits::MAX_BITS) {
            return Err(limits::too_long());
        }
        self.interface.checked()?;
        let widest = self.forms.iter().map(|form| form.range(&self.inputs).width()).fold(1, u64::max);
        if self.output.low() < widest {
            return Ok(());
        }
        let bits = self.output.bits_text();
        Err(Error::invalid(format!("output-bits {bits} lies above the product, whose highest bit is {}", widest - 1)))
    }

    /// The right results of each output for these values of the inputs, before any wrapping.
    pub fn evaluate(&self, values: &[BigInt]) -> Vec<Interval> {
        self.forms.iter().map(|form| self.output.results(&form.evaluate(values))).collect()
    }

    pub fn port(&self, form: &Form) -> PortShape {
        self.output.port(&form.range(&self.inputs))
    }

    /// Those of the outputs.
    pub fn ports(&self) -> impl Iterator<Item = PortShape> {
        self.forms.iter().map(|form| self.port(form))
    }

    /// By how much `built` may exceed `wanted`, but for what no kept bit sees.
    pub fn deviation(&self, built: &Form, wanted: &Form) -> Interval {
        let difference = built - wanted;
        let Some(end) = self.output.end() else { return difference.range(&self.inputs) };
        let half = BigInt::one() << (end - 1);
        difference.map(|factor| ((factor + &half) & ((&half << 1u8) - 1u8)) - &half).range(&self.inputs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::Rounding;

    #[test]
    fn each_rounding_allows_the_results_of_its_definition() {
        let inputs = vec![InputFormat::signed(8).unwrap(); 2];
        let allowed = |rounding, x0: i32| {
            let output = OutputFormat::new(None, 2, rounding).unwrap();
            let spec = Spec { output, ..Spec::new(inputs.clone(), vec![Form::of_row([3, -5])]) };
            spec.evaluate(&[x0.into(), 3.into()])[0].to_string()
        };
        let roundings = [Rounding::Floor, Rounding::Nearest, Rounding::Faithful, Rounding::Below(2)];
        // -6 / 4 and -12 / 4.
        assert_eq!(roundings.map(|it| allowed(it, 3)), ["-2..-2", "-1..-1", "-2..-1", "-4..-2"]);
        assert_eq!(roundings.map(|it| allowed(it, 1)), ["-3..-3", "-3..-3", "-3..-3", "-5..-3"]);
    }
}
