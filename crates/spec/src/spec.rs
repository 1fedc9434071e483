//! The one statement of what a module is to do.

use num_bigint::BigInt;
use num_traits::{One, Zero};

use crate::error::{Error, Result, excerpt};
use crate::form::Form;
use crate::input::InputFormat;
use crate::interface::Interface;
use crate::interval::Interval;
use crate::job::JobKind;
use crate::limits::{self, MAX_ENTRIES, MAX_INPUTS};
use crate::operation::Operation;
use crate::output::{OutputFormat, PortShape, Rounding};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Spec {
    pub job: JobKind,
    pub inputs: Vec<InputFormat>,
    /// What each output is worth, before any bits are dropped.
    pub forms: Vec<Form>,
    /// The bits that are kept of each, and the error that is allowed in them.
    pub output: OutputFormat,
    pub interface: Interface,
    /// The outputs take these in turn. Without any, all are products.
    pub operations: Vec<Operation>,
    /// No input is above it.
    pub input_max: Option<BigInt>,
    /// Whether it is one product within a reducer.
    pub is_step: bool,
}

impl Spec {
    /// With whole results and plain ports.
    pub fn new(job: JobKind, inputs: Vec<InputFormat>, forms: Vec<Form>) -> Self {
        let (output, interface, operations, input_max, is_step) = Default::default();
        Self { job, inputs, forms, output, interface, operations, input_max, is_step }
    }

    /// One input times each constant.
    pub fn products(constants: &[BigInt], input: InputFormat) -> Self {
        let forms = constants.iter().map(|constant| Form::of(0, constant.clone()));
        Self::new(JobKind::Products, vec![input], forms.collect())
    }

    /// The entries come row by row, and each row has one for each input.
    pub fn matrix(entries: &[BigInt], inputs: Vec<InputFormat>) -> Self {
        let forms = entries.chunks(inputs.len().max(1)).map(|row| Form::of_row(row.iter().cloned())).collect();
        Self::new(JobKind::Matrix, inputs, forms)
    }

    /// The first tap is that of the newest sample.
    pub fn filter(taps: &[BigInt], input: InputFormat) -> Self {
        let length = 1 + taps.iter().rposition(|tap| !tap.is_zero()).unwrap_or(0);
        let forms = Vec::from_iter((!taps.is_empty()).then(|| Form::of_row(taps.iter().cloned())));
        Self::new(JobKind::Filter, vec![input; length], forms)
    }

    /// One for each output, or one for all.
    pub fn with_biases(self, biases: &[BigInt]) -> Result<Self> {
        let (given, outputs) = (biases.len(), self.forms.len());
        if given != 1 && given != outputs {
            return Err(Error::invalid(format!(
                "bias has {given} values for {outputs} output(s); give one for each, or one for all"
            )));
        }
        let forms = self.forms.iter().zip(biases.iter().cycle()).map(|(form, bias)| form.with_bias(bias.clone()));
        Ok(Self { forms: forms.collect(), ..self })
    }

    /// With an output for each sum and each of the `operations`.
    pub fn with_operations(self, operations: Vec<Operation>) -> Self {
        let each = |form: &Form| vec![form.clone(); operations.len().max(1)];
        Self { forms: self.forms.iter().flat_map(each).collect(), operations, ..self }
    }

    /// Unsigned inputs lose the bits that are then always 0.
    pub fn with_input_max(self, max: Option<BigInt>) -> Result<Self> {
        let Some(max) = max else { return Ok(self) };
        let (shown, greatest) =
            (excerpt(&max.to_string()), self.inputs.iter().map(|it| it.values(None).greatest).max());
        if max < BigInt::one() {
            return Err(Error::invalid(format!("input-max must be at least 1, not {shown}")));
        }
        if greatest.as_ref() < Some(&max) {
            return Err(Error::invalid(format!("input-max {shown} is more than the input holds; raise input-width")));
        }
        let narrowed = |it: &InputFormat| InputFormat::holding(&it.values(Some(&max)));
        Ok(Self { inputs: self.inputs.iter().map(narrowed).collect(), input_max: Some(max), ..self })
    }

    pub fn divides(&self) -> bool {
        !self.operations.is_empty()
    }

    pub fn operation(&self, output: usize) -> &Operation {
        static PRODUCT: Operation = Operation::Product;
        output.checked_rem(self.operations.len()).map_or(&PRODUCT, |turn| &self.operations[turn])
    }

    pub fn divisor(&self) -> Option<&BigInt> {
        if let Operation::Quotient(divisor) = self.operation(0) { Some(divisor) } else { None }
    }

    /// With the multiples of it that a remainder stays below.
    pub fn modulus(&self) -> Option<(&BigInt, u32)> {
        if let Operation::Remainder { modulus, multiples } = self.operations.last()? {
            Some((modulus, *multiples))
        } else {
            None
        }
    }

    /// The format of the outputs, unless it is the default in effect.
    pub fn part(&self) -> Option<OutputFormat> {
        Some(self.output).filter(|it| !it.is_whole() || self.divides() && it.rounding() != Rounding::Floor)
    }

    /// What the gates behind the adders see of that format.
    pub fn gates(&self) -> OutputFormat {
        if self.divides() { self.output.after_dividing() } else { self.output }
    }

    /// Whether its proof is the one for several inputs, which knows no carries that die.
    pub fn is_proved_as_sums(&self) -> bool {
        self.inputs.len() > 1 || self.is_step
    }

    /// The least and the greatest value of a form.
    pub fn range(&self, form: &Form) -> Interval {
        form.range_up_to(&self.inputs, self.input_max.as_ref())
    }

    pub fn has_bias(&self) -> bool {
        self.forms.iter().any(|form| !form.bias().is_zero())
    }

    /// Whether each output is just the sum of its products.
    pub fn is_plain(&self) -> bool {
        self.output.is_whole() && !self.has_bias() && self.input_max.is_none() && !self.is_step
    }

    /// What the adders must give, where gates then break ties or clamp.
    pub fn before_gates(&self) -> Self {
        let (output, offset) =
            if self.divides() { (self.output.unclamped(), BigInt::ZERO) } else { self.output.before_gates() };
        let forms = self.forms.iter().map(|form| form.with_bias(form.bias() + &offset)).collect();
        Self { forms, output, ..self.clone() }
    }

    /// The inputs that have a port.
    pub fn port_inputs(&self) -> &[InputFormat] {
        &self.inputs[..self.job.ports(self.inputs.len())]
    }

    pub fn input_ports(&self) -> Vec<String> {
        (0..self.port_inputs().len()).map(|input| self.job.input_name(input)).collect()
    }

    /// Of all its constants together.
    pub fn constant_bits(&self) -> u64 {
        self.forms.iter().flat_map(Form::factors).map(|(_, factor)| factor.bits()).sum()
    }

    /// The input and the constants, for a method that knows only one input.
    pub fn scalar(&self) -> Result<(InputFormat, Vec<BigInt>)> {
        if self.divides() {
            return Err(Error::invalid("this strategy is for products, and not for a remainder or a quotient"));
        }
        let [input] = self.inputs[..] else {
            return Err(Error::invalid(
                "this strategy is for multiples of one input, and not for a matrix or a filter",
            ));
        };
        Ok((input, self.forms.iter().map(|form| form.factor(0).clone()).collect()))
    }

    /// Refuses what is too large, and a range that has no bit of any result.
    pub fn check(&self) -> Result<()> {
        limits::check_count(self.forms.len() / self.operations.len().max(1))?;
        self.check_operations()?;
        self.check_shape()?;
        if self.forms.iter().any(|form| form.bits().max(form.bias().bits()) > limits::MAX_BITS) {
            return Err(limits::too_long());
        }
        self.interface.checked(self.job)?;
        if self.output.low() == 0 {
            return Ok(());
        }
        let widest = self.forms.iter().map(|form| self.range(form).width()).fold(1, u64::max);
        if self.output.low() < widest {
            return Ok(());
        }
        let bits = self.output.bits_text();
        Err(Error::invalid(format!("output-bits {bits} lies above the product, whose highest bit is {}", widest - 1)))
    }

    fn check_operations(&self) -> Result<()> {
        let cause = match (self.divisor(), self.modulus()) {
            _ if self.divides() && self.job == JobKind::Filter => {
                "modulo and divide-by are for products and matrices, and not for a filter"
            }
            (None, Some(_)) if self.output != OutputFormat::default() => {
                "a remainder is kept whole, so modulo takes no output-bits, rounding or overflow"
            }
            (Some(_), Some(_)) if self.output.clamps() => {
                "overflow is for a quotient alone, and not together with modulo"
            }
            _ => return Ok(()),
        };
        Err(Error::invalid(cause))
    }

    fn check_shape(&self) -> Result<()> {
        let (rows, columns) = (self.forms.len() / self.operations.len().max(1), self.inputs.len());
        let cause = match self.job {
            JobKind::Filter if columns > MAX_INPUTS => {
                format!("the filter has {columns} taps, and the limit is {MAX_INPUTS}")
            }
            JobKind::Matrix if columns == 0 => "the matrix has no column".into(),
            JobKind::Matrix if rows.max(columns) > MAX_INPUTS || rows * columns > MAX_ENTRIES => format!(
                "the matrix has {rows} rows of {columns}, and the limit is {MAX_ENTRIES} entries, with up to {MAX_INPUTS} rows or columns"
            ),
            _ => return Ok(()),
        };
        Err(Error::invalid(cause))
    }

    /// The right results of each output for these values of the inputs, before any wrapping.
    pub fn evaluate(&self, values: &[BigInt]) -> Vec<Interval> {
        let results = |(output, form): (usize, &Form)| {
            self.operation(output).clamped_results(self.output, &form.evaluate(values), || self.range(form))
        };
        self.forms.iter().enumerate().map(results).collect()
    }

    /// That of a product.
    pub fn port(&self, form: &Form) -> PortShape {
        Operation::Product.port(self.output, &self.range(form))
    }

    /// Those of the outputs.
    pub fn ports(&self) -> impl Iterator<Item = PortShape> {
        self.forms.iter().enumerate().map(|(output, form)| self.operation(output).port(self.output, &self.range(form)))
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
    use crate::output::Overflow;

    #[test]
    fn each_rounding_allows_the_results_of_its_definition() {
        let inputs = vec![InputFormat::signed(8).unwrap(); 2];
        let allowed = |rounding, x0: i32| {
            let output = OutputFormat::new(None, 2, rounding).unwrap();
            let spec = Spec { output, ..Spec::new(JobKind::Matrix, inputs.clone(), vec![Form::of_row([3, -5])]) };
            spec.evaluate(&[x0.into(), 3.into()])[0].to_string()
        };
        let roundings = [Rounding::Floor, Rounding::Nearest, Rounding::Faithful, Rounding::Below(2)];
        // -6 / 4 and -12 / 4.
        assert_eq!(roundings.map(|it| allowed(it, 3)), ["-2..-2", "-1..-1", "-2..-1", "-4..-2"]);
        assert_eq!(roundings.map(|it| allowed(it, 1)), ["-3..-3", "-3..-3", "-3..-3", "-5..-3"]);
    }

    #[test]
    fn ties_go_to_even_and_overflow_is_clamped() {
        let results = |rounding, overflow, high| {
            let output = OutputFormat::new(high, 1, rounding).unwrap().with_overflow(overflow);
            let spec = Spec::products(&[1.into()], InputFormat::signed(5).unwrap()).with_biases(&[2.into()]).unwrap();
            let spec = Spec { output, ..spec };
            [-16, -5, -3, -1, 1, 3, 15].map(|x| i32::try_from(&spec.evaluate(&[x.into()])[0].least).unwrap())
        };
        assert_eq!(results(Rounding::Even, Overflow::Wrap, None), [-7, -2, 0, 0, 2, 2, 8]);
        assert_eq!(results(Rounding::Nearest, Overflow::Saturate, Some(3)), [-4, -1, 0, 1, 2, 3, 3]);
        assert_eq!(results(Rounding::Floor, Overflow::Relu, Some(3)), [0, 0, 0, 0, 1, 2, 7]);
        assert_eq!(results(Rounding::Floor, Overflow::Relu, None), [0, 0, 0, 0, 1, 2, 8]);
    }
}
