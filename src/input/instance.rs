//! A named set of constants, and the spec that it makes.

use num_bigint::BigInt;
use shiftadd_spec::{JobKind, Result, Spec, excerpt};

use super::formats::Formats;
use super::limits;
use super::number::Number;

#[derive(Debug, Clone)]
pub struct Instance {
    pub name: String,
    pub job: JobKind,
    /// Those of a matrix come row by row.
    pub constants: Vec<BigInt>,
    /// How many each row has, if they were read as a matrix.
    pub columns: Option<usize>,
    /// The most that a real coefficient was rounded by, in units of the last place.
    pub rounding: f64,
    /// The name of the suite's file, without its ending.
    pub suite: Option<String>,
    /// Its own settings, but for those that a flag overrides.
    pub formats: Formats,
    pub(super) origin: String,
}

impl Instance {
    pub(super) fn new(name: &str, numbers: Vec<Number>, origin: String) -> Self {
        let rounding = numbers.iter().map(|number| number.rounding).fold(0.0, f64::max);
        Self {
            name: name.into(),
            job: JobKind::Products,
            columns: numbers.len().checked_div(numbers.iter().filter(|number| number.starts_row).count()),
            constants: numbers.into_iter().map(|number| number.value).collect(),
            rounding,
            suite: None,
            formats: Formats::default(),
            origin,
        }
    }

    /// For a spec that is given as it is.
    pub fn named(name: &str) -> Self {
        Self::new(name, Vec::new(), String::new())
    }

    pub fn inputs(&self) -> usize {
        self.columns.filter(|_| self.job == JobKind::Matrix).unwrap_or(1)
    }

    /// With both a quotient and a remainder, each has two outputs.
    pub fn sums(&self) -> usize {
        if self.job == JobKind::Filter { 1 } else { self.constants.len() / self.inputs() }
    }

    /// How many outputs there are to be, such as `one for each row`.
    pub fn outputs_in_words(&self, outputs: usize) -> String {
        let sum = match self.job {
            JobKind::Products => "constant",
            JobKind::Matrix => "row",
            JobKind::Filter => "filter",
        };
        format!("{} for each {sum}", if outputs > self.sums() { "a quotient and a remainder" } else { "one" })
    }

    /// With plain ports.
    pub fn spec(&self, formats: &Formats) -> Result<Spec> {
        self.spec_for_ports(formats, &vec![(formats.default_width()?, false); self.inputs()])
    }

    /// `ports` has the width and the sign of each input, for where the formats are silent.
    pub fn spec_for_ports(&self, formats: &Formats, ports: &[(u32, bool)]) -> Result<Spec> {
        let inputs = formats.inputs(ports)?;
        let spec = match self.job {
            JobKind::Products => Spec::products(&self.constants, inputs[0]),
            JobKind::Matrix => Spec::matrix(&self.constants, inputs),
            JobKind::Filter => Spec::filter(&self.constants, inputs[0]),
        };
        let spec = Spec { output: formats.output()?, ..spec }.with_biases(&formats.biases()?)?;
        spec.with_operations(formats.operations()?).with_input_max(formats.input_max()?)
    }

    pub fn check_size(&self, most_bits: u64) -> Result<()> {
        limits::check_total_bits(&self.constants, most_bits)
            .map_err(|error| error.at(excerpt(&self.name)).at(&self.origin))
    }

    /// Stands for the constants in their order, and for any rows and `biases`. It starts with letters, so no spreadsheet takes it for a number.
    pub fn digest(&self, biases: &[BigInt]) -> String {
        let is_plain = self.job == JobKind::Products && biases.iter().all(|bias| bias.bits() == 0);
        let shape = (!is_plain).then(|| format!("{:?} {} {biases:?}", self.job.name(), self.inputs()).into_bytes());
        format!(
            "sha-{}",
            &crate::files::digest(self.constants.iter().map(BigInt::to_signed_bytes_le).chain(shape))[..16]
        )
    }
}
