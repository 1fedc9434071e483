//! One design for a Rust program: what `emit` does, through the same plan.

use num_bigint::BigInt;

use super::plan::Plan;
use crate::device::Device;
use crate::error::Result;
use crate::graph::{InputFormat, OutputFormat};
use crate::input::{Instance, limits};
use crate::rtl::{Interface, Language, ModuleName};
use crate::strategy::{Pacing, Strategy};

/// A multiplier to build. The defaults are those of `shiftadd emit`.
///
/// ```
/// use shiftadd::{BigInt, InputFormat, Language, Multiplier, OutputFormat, Rounding};
///
/// let module = Multiplier::new(&[BigInt::from(46341)], InputFormat::unsigned(16)?)
///     .clock_mhz(120.0)
///     .target("ice40")
///     .output(OutputFormat::new(None, 16, Rounding::Faithful)?)
///     .language(Language::Vhdl)
///     .build("scale")?;
/// assert!(module.text.contains("entity scale"));
/// assert!(module.estimated_mhz >= Some(120.0));
/// # Ok::<(), shiftadd::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Multiplier {
    constants: Vec<BigInt>,
    input: InputFormat,
    output: OutputFormat,
    strategy: Option<Strategy>,
    pacing: Pacing,
    target: String,
    language: Language,
}

/// A multiplier as text. Its estimates come from a model of the device, and the `multiplier` strategies have none.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Module {
    /// One self-contained module or entity, with the ports `clk`, `x`, `y0`, `y1`, ...
    pub text: String,
    /// The clock edges from an input to its products.
    pub latency: u32,
    /// `None` on standard cells too.
    pub estimated_luts: Option<u64>,
    /// With the registers of the input and the outputs.
    pub estimated_ffs: Option<u64>,
    /// At least the clock, if one was given.
    pub estimated_mhz: Option<f64>,
}

impl Multiplier {
    /// It has an output for each of the `constants`.
    pub fn new(constants: &[BigInt], input: InputFormat) -> Self {
        Self {
            constants: constants.into(),
            input,
            output: OutputFormat::default(),
            strategy: None,
            pacing: Pacing::default(),
            target: "ecp5".into(),
            language: Language::Verilog,
        }
    }

    /// The default is `search`.
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy: Some(strategy), ..self }
    }

    /// Asks for the fewest LUTs and flip-flops that meet this clock, by estimate.
    pub fn clock_mhz(self, mhz: f64) -> Self {
        Self { pacing: Pacing { clock_mhz: Some(mhz), ..self.pacing }, ..self }
    }

    /// As `--target` takes it, such as `ice40:up5k` or `xilinx`. The default is `ecp5`.
    pub fn target(self, target: &str) -> Self {
        Self { target: target.into(), ..self }
    }

    /// Keeps only some bits of each product.
    pub fn output(self, output: OutputFormat) -> Self {
        Self { output, ..self }
    }

    /// The default is Verilog.
    pub fn language(self, language: Language) -> Self {
        Self { language, ..self }
    }

    /// The same settings always give the same text. A clock out of reach is an error that names the fastest.
    pub fn build(&self, name: &str) -> Result<Module> {
        let module_name: ModuleName = name.parse()?;
        if self.language == Language::Vhdl {
            module_name.check_for_vhdl()?;
        }
        limits::check_constants(&self.constants)?;
        let plan = Plan {
            instances: vec![Instance::of_constants(name, &self.constants)],
            strategies: vec![self.strategy.clone().map_or_else(|| "search".parse(), Ok)?],
            outside: Vec::new(),
            targets: vec![self.target.parse()?],
            formats: [(name.into(), (self.input, self.output))].into(),
            interface: Interface::default(),
            pacing: self.pacing.checked()?,
            seed: 0,
            time_limit: None,
            jobs: 1,
        };
        let solved = plan.orders()?[0].finalists(None)?.swap_remove(0);
        let (module, estimate) = (solved.module(&module_name)?, solved.estimate(&plan.targets[0]));
        Ok(Module {
            text: module.text(self.language)?,
            latency: module.latency(),
            estimated_luts: estimate.filter(|_| Device::of(&plan.targets[0]).has_luts()).map(|estimate| estimate.luts),
            estimated_ffs: estimate.map(|estimate| estimate.ffs),
            estimated_mhz: estimate.map(|estimate| estimate.mhz()),
        })
    }
}
