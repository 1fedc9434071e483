//! The inputs' formats and what is kept of each result, as flags and experiments state them.

use num_bigint::BigInt;
use shiftadd_spec::{Error, InputFormat, Operation, OutputFormat, Overflow, Result, Rounding, excerpt};

use super::constants;
use super::number::Notation;
use super::settings::DesignSettings;
use super::widths::InputWidths;

pub const DEFAULT_WIDTH: u32 = 16;

/// What one instance may set for itself.
#[derive(Debug, Clone, Default)]
pub struct Formats {
    pub input_width: Option<InputWidths>,
    pub signed: Option<bool>,
    pub output_bits: Option<String>,
    pub rounding: Option<String>,
    pub overflow: Option<String>,
    /// In integers, once a workload is loaded.
    pub bias: Option<String>,
    /// Likewise these three.
    pub modulo: Option<String>,
    pub divide_by: Option<String>,
    pub input_max: Option<String>,
    pub lazy: Option<u32>,
}

/// Makes each field from the same of both.
macro_rules! combined {
    ($first:expr, $second:expr, |$own:ident, $other:ident| $rule:expr) => {
        combined!($first, $second, |$own, $other| $rule; input_width, signed, output_bits, rounding, overflow, bias,
            modulo, divide_by, input_max, lazy)
    };
    ($first:expr, $second:expr, |$own:ident, $other:ident| $rule:expr; $($field:ident),*) => {
        Formats { $($field: { let ($own, $other) = ($first.$field.clone(), &$second.$field); $rule }),* }
    };
}

impl Formats {
    pub fn of(design: &DesignSettings) -> Self {
        combined!(design, design, |own, _other| own)
    }

    /// These, and `lower` wherever they are silent.
    pub fn over(&self, lower: &Self) -> Self {
        combined!(self, lower, |own, other| own.or_else(|| other.to_owned()))
    }

    /// Without those that `upper` sets.
    pub fn unless_in(self, upper: &Self) -> Self {
        combined!(self, upper, |own, other| own.filter(|_| other.is_none()))
    }

    /// One for each of some ports. `ports` has what holds for each where these are silent.
    pub fn inputs(&self, ports: &[(u32, bool)]) -> Result<Vec<InputFormat>> {
        if let Some(given) =
            self.input_width.as_ref().map(InputWidths::count).filter(|&it| it != 1 && it != ports.len())
        {
            let count = ports.len();
            return Err(Error::invalid(format!(
                "input-width has {given} widths for {count} input(s); each column of a --matrix is one input"
            )));
        }
        let input = |(number, &(bits, signed)): (usize, &(u32, bool))| {
            let signed = self.signed.unwrap_or(signed);
            self.input_width.as_ref().map_or_else(|| InputFormat::new(bits, signed), |widths| widths.of(number, signed))
        };
        ports.iter().enumerate().map(input).collect()
    }

    /// The first key whose value is wrong for any instance, with its fault.
    pub fn fault(&self) -> Option<(&'static str, Error)> {
        let count = self.input_width.as_ref().map_or(1, InputWidths::count);
        let faults = [
            ("input-width", self.inputs(&vec![(DEFAULT_WIDTH, false); count]).err()),
            ("rounding", self.rounding().err()),
            ("overflow", self.overflow().err()),
            ("output-bits", self.output().err()),
        ];
        faults.into_iter().find_map(|(key, error)| Some((key, error?)))
    }

    fn rounding(&self) -> Result<Rounding> {
        self.rounding.as_deref().map_or(Ok(Rounding::Floor), str::parse)
    }

    fn overflow(&self) -> Result<Overflow> {
        self.overflow.as_deref().map_or(Ok(Overflow::Wrap), str::parse)
    }

    pub fn output(&self) -> Result<OutputFormat> {
        let output = OutputFormat::parse(self.output_bits.as_deref().unwrap_or(":0"), self.rounding()?)?;
        Ok(output.with_overflow(self.overflow()?))
    }

    pub fn operations(&self) -> Result<Vec<Operation>> {
        Operation::list(integer("divide-by", &self.divide_by)?, integer("modulo", &self.modulo)?, self.lazy)
    }

    pub fn input_max(&self) -> Result<Option<BigInt>> {
        integer("input-max", &self.input_max)
    }

    /// That of an input whose width is not stated.
    pub fn default_width(&self) -> Result<u32> {
        let sign = u64::from(self.signed == Some(true));
        Ok(self.input_max()?.map_or(DEFAULT_WIDTH, |max| (max.bits().max(1) + sign).try_into().unwrap_or(u32::MAX)))
    }

    pub fn biases(&self) -> Result<Vec<BigInt>> {
        biases(self.bias.as_deref().unwrap_or("0"), None)
    }
}

fn integer(key: &str, digits: &Option<String>) -> Result<Option<BigInt>> {
    let parse = |digits: &String| {
        digits.parse().map_err(|_| Error::invalid(format!("{key} is no integer: {}", excerpt(digits))))
    };
    digits.as_ref().map(parse).transpose()
}

fn biases(text: &str, fraction_bits: Option<u32>) -> Result<Vec<BigInt>> {
    // Here a comma always parts two values.
    let numbers = constants::parse_field(
        &text.replace(',', ", "),
        Notation { fraction_bits, ..Notation::default() },
        &mut Vec::new(),
    );
    Ok(numbers.map_err(|(_, error)| error.at("bias"))?.into_iter().map(|number| number.value).collect())
}

/// A bias is scaled as the constants are.
pub fn in_integers(bias: &str, notation: Notation) -> Result<String> {
    Ok(Vec::from_iter(biases(bias, notation.fraction_bits)?.iter().map(BigInt::to_string)).join(","))
}
