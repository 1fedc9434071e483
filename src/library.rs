//! One design for a Rust program: what `emit` does, through the same request.

use std::sync::Arc;
use std::time::Duration;

use num_bigint::BigInt;
use shiftadd_circuit::graph::Graph;
use shiftadd_circuit::{Budget, Counts, Request, Structure};
use shiftadd_prove::{Claim, Proof};
use shiftadd_solve::Strategy;
use shiftadd_spec::{
    Cancel, Error, InputFormat, Interface, JobKind, Operation, OutputFormat, PortShape, Reset, Result, Spec,
};

use crate::files::{self, InputFiles};
use crate::flow::verify::{Reader, claims, refusal};
use crate::input::Instance;
use crate::input::hdl::Sources;
use crate::input::programs::ToolSettings;
use crate::input::target::Target;
use crate::rtl::{Core, HdlModule, Language, ModuleName};
use crate::runner::dispatch::Dispatcher;
use crate::runner::local::Local;
use crate::runner::plan::Plan;
use crate::runner::workers::Solvers;
use crate::tools::job::Workspace;
use crate::tools::{Program, Toolbox};

/// A multiplier to build. The defaults are those of `shiftadd emit`.
///
/// ```
/// use shiftadd::{BigInt, InputFormat, Language, Multiplier, OutputFormat, Rounding};
///
/// let module = Multiplier::new(&[BigInt::from(46341)], InputFormat::unsigned(16)?)
///     .clock_mhz(120.0)
///     .target("ice40")
///     .output(OutputFormat::new(None, 16, Rounding::Faithful)?)
///     .valid(true)
///     .language(Language::Vhdl)
///     .build("scale")?;
/// assert!(module.text.contains("entity scale"));
/// assert!(module.estimated_mhz >= Some(120.0));
/// assert_eq!((module.outputs[0].name.as_str(), module.outputs[0].width), ("y0", 16));
/// # Ok::<(), shiftadd::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Multiplier {
    request: Request,
    biases: Vec<BigInt>,
    modulus: Option<BigInt>,
    lazy: Option<u32>,
    divisor: Option<BigInt>,
    input_max: Option<BigInt>,
    strategy: Option<Strategy>,
    target: String,
    language: Language,
}

/// A multiplier as text. Its estimates come from a model of the device, and the `multiplier` strategies have none.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Module {
    /// One self-contained module or entity, with the ports `clk`, `x`, `y0`, `y1`, ... Those of a matrix are `x0`, `x1`, ...
    pub text: String,
    /// The clock edges from an input to its products.
    pub latency: u32,
    /// `None` on standard cells too.
    pub estimated_luts: Option<u64>,
    /// With the registers of the input and the outputs.
    pub estimated_ffs: Option<u64>,
    /// At least the clock, if one was given.
    pub estimated_mhz: Option<f64>,
    /// The DSP blocks that its products are written for.
    pub estimated_dsps: Option<u64>,
    /// The ports of the data. Those of the clock and of flow control have one bit each.
    pub inputs: Vec<Port>,
    /// One for each constant or row, or the one of a filter.
    pub outputs: Vec<Port>,
    language: Language,
    claim: Claim,
}

/// A port that carries a number.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Port {
    /// As the module declares it.
    pub name: String,
    /// In bits.
    pub width: u64,
    /// Whether it is two's complement.
    pub signed: bool,
}

impl Multiplier {
    /// It has an output for each of the `constants`.
    pub fn new(constants: &[BigInt], input: InputFormat) -> Self {
        Self::of(Spec::products(constants, input))
    }

    /// It has an output for each row. Each row must have an entry for each of the `inputs`.
    pub fn matrix(rows: &[impl AsRef<[BigInt]>], inputs: &[InputFormat]) -> Result<Self> {
        let rows = Vec::from_iter(rows.iter().map(AsRef::as_ref));
        match rows.iter().position(|row| row.len() != inputs.len()) {
            Some(odd) => Err(Error::invalid(format!(
                "row {} has {} entries, for {} input(s)",
                odd + 1,
                rows[odd].len(),
                inputs.len()
            ))),
            None => Ok(Self::of(Spec::matrix(&rows.concat(), inputs.into()))),
        }
    }

    /// A FIR filter. The first tap is that of the newest sample.
    pub fn fir(taps: &[BigInt], input: InputFormat) -> Self {
        Self::of(Spec::filter(taps, input))
    }

    fn of(spec: Spec) -> Self {
        let (request, target) = (Request::new(spec), Target::default_name().into());
        let (modulus, lazy, divisor, input_max, strategy) = Default::default();
        Self {
            request,
            biases: vec![BigInt::ZERO],
            modulus,
            lazy,
            divisor,
            input_max,
            strategy,
            target,
            language: Language::Verilog,
        }
    }

    fn with(mut self, change: impl FnOnce(&mut Request)) -> Self {
        change(&mut self.request);
        self
    }

    fn with_interface(self, change: impl FnOnce(&mut Interface)) -> Self {
        self.with(|request| change(&mut Arc::make_mut(&mut request.spec).interface))
    }

    /// The default is `search`.
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy: Some(strategy), ..self }
    }

    /// Asks for the fewest LUTs and flip-flops that meet this clock, by estimate.
    pub fn clock_mhz(self, mhz: f64) -> Self {
        self.with(|request| request.constraints.clock_mhz = Some(mhz))
    }

    /// Under a clock, the most clock edges from the input to the outputs.
    pub fn max_latency(self, edges: u32) -> Self {
        self.with(|request| request.constraints.max_latency = Some(edges))
    }

    /// In place of a clock, adds a register after every so many levels of adders.
    pub fn pipeline(self, levels: u32) -> Self {
        self.with(|request| request.constraints.pipeline = Some(levels))
    }

    /// Uses up to so many DSP blocks, where they save LUTs. The default is 0.
    pub fn dsps(self, blocks: u32) -> Self {
        self.with(|request| request.constraints.dsps = Some(blocks))
    }

    /// That of the search. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        self.with(|request| request.seed = seed)
    }

    /// Solves for this long, instead of for a fixed amount of work. The result then depends on the machine.
    pub fn time_limit(self, limit: Duration) -> Self {
        self.with(|request| request.time_limit = Some(limit))
    }

    /// As `--target` takes it, such as `ice40:up5k` or `xilinx`. The default is `ecp5`.
    pub fn target(self, target: &str) -> Self {
        Self { target: target.into(), ..self }
    }

    /// Keeps only some bits of each result, and says how it rounds and overflows.
    pub fn output(self, output: OutputFormat) -> Self {
        self.with(|request| Arc::make_mut(&mut request.spec).output = output)
    }

    /// Adds these before any bits are dropped: one for each output, or one for all.
    pub fn bias(self, biases: &[BigInt]) -> Self {
        Self { biases: biases.into(), ..self }
    }

    /// Each output is a remainder, from 0 to below the `modulus`.
    pub fn modulo(self, modulus: BigInt) -> Self {
        Self { modulus: Some(modulus), ..self }
    }

    /// A remainder may be any congruent number below so many `multiples` of the modulus.
    pub fn lazy(self, multiples: u32) -> Self {
        Self { lazy: Some(multiples), ..self }
    }

    /// Each output is a quotient, rounded as [`output`](Self::output) says. With a modulus too, each is followed by its remainder.
    pub fn divide_by(self, divisor: BigInt) -> Self {
        Self { divisor: Some(divisor), ..self }
    }

    /// Promises that no input is above `max`. Ports lose the bits that they then don't need.
    pub fn input_max(self, max: BigInt) -> Self {
        Self { input_max: Some(max), ..self }
    }

    /// Adds `x_pass` and `y_pass`, a bus of so many bits that is delayed with the data.
    pub fn pass_through(self, bits: u32) -> Self {
        self.with_interface(|interface| interface.pass_through = bits)
    }

    /// Adds `en`, which holds every register while low.
    pub fn enable(self, enable: bool) -> Self {
        self.with_interface(|interface| interface.enable = enable)
    }

    /// Adds `x_valid` and `y_valid`.
    pub fn valid(self, valid: bool) -> Self {
        self.with_interface(|interface| interface.valid = valid)
    }

    /// Adds `rst`, active high, which clears the valid bits and a filter's history.
    pub fn reset(self, reset: Reset) -> Self {
        self.with_interface(|interface| interface.reset = Some(reset))
    }

    /// Whether the input has a register, as it does by default.
    pub fn input_register(self, is_there: bool) -> Self {
        self.with_interface(|interface| interface.no_input_register = !is_there)
    }

    /// The same for the outputs.
    pub fn output_register(self, is_there: bool) -> Self {
        self.with_interface(|interface| interface.no_output_register = !is_there)
    }

    /// The default is Verilog.
    pub fn language(self, language: Language) -> Self {
        Self { language, ..self }
    }

    /// Without a time limit, the same settings always give the same text. A clock out of reach is an error that
    /// names the fastest.
    pub fn build(&self, name: &str) -> Result<Module> {
        let module_name: ModuleName = name.parse()?;
        if self.language == Language::Vhdl {
            module_name.check_for_vhdl()?;
        }
        let strategy = self.strategy.clone().map_or_else(|| "search".parse(), Ok)?;
        if strategy.clock_mhz(self.request.constraints).is_none() {
            self.request.constraints.check_latency(self.request.spec.interface)?;
        }
        let operations = Operation::list(self.divisor.clone(), self.modulus.clone(), self.lazy)?;
        let spec = Spec::clone(&self.request.spec).with_biases(&self.biases)?.with_operations(operations);
        let plan = Plan {
            instances: vec![Instance::named(name)],
            requests: vec![Request {
                spec: Arc::new(spec.with_input_max(self.input_max.clone())?),
                ..self.request.clone()
            }],
            strategies: vec![strategy],
            outside: Vec::new(),
            targets: vec![Target::parse(&self.target, &InputFiles::default())?],
            jobs: std::thread::available_parallelism().map_or(1, usize::from),
            cancel: Cancel::default(),
        };
        let task = plan.tasks()?.swap_remove(0);
        let solved = Solvers::new(plan.jobs)?.run(|| task.finalists(None))?.swap_remove(0);
        let (module, estimate) = (solved.module(&module_name)?, solved.estimate(task.target));
        Ok(Module {
            estimated_luts: estimate.filter(|_| task.request.device.has_luts()).map(|estimate| estimate.luts),
            estimated_ffs: estimate.map(|estimate| estimate.ffs),
            estimated_mhz: estimate.map(|estimate| estimate.mhz()),
            estimated_dsps: estimate.map(|estimate| estimate.dsps),
            ..Module::of(&module, self.language)?
        })
    }
}

impl Module {
    fn of(module: &HdlModule, language: Language) -> Result<Self> {
        let inputs = module.spec.port_inputs();
        let input = |(number, input): (usize, &InputFormat)| Port {
            name: module.spec.job.input_name(number),
            width: input.bits().into(),
            signed: input.is_signed(),
        };
        let output = |(number, PortShape { width, signed })| Port { name: format!("y{number}"), width, signed };
        Ok(Self {
            text: module.text(language)?,
            latency: module.latency(),
            estimated_luts: None,
            estimated_ffs: None,
            estimated_mhz: None,
            estimated_dsps: None,
            inputs: inputs.iter().enumerate().map(input).collect(),
            outputs: module.spec.ports().enumerate().map(output).collect(),
            language,
            claim: claims::of_source(module),
        })
    }

    /// Proves from its `text` that it gives the right results for every input, as `shiftadd check` does.
    /// The error for a wrong one names an input that shows it.
    ///
    /// It needs Yosys on PATH or from `shiftadd tools install`, and GHDL for VHDL. It installs nothing.
    pub fn prove(&self) -> Result<Proof> {
        let folder = tempfile::tempdir().map_err(|error| Error::in_file(&std::env::temp_dir(), error))?;
        let file = folder.path().join(if self.language == Language::Vhdl { "module.vhd" } else { "module.v" });
        files::write(&file, &self.text)?;
        let sources = Sources::read(&[file], folder.path(), &InputFiles::default())?;
        let top = sources.top(Some(&self.claim.top), "its name")?;

        let settings = &ToolSettings { no_install: Some(true), ..ToolSettings::default() };
        let toolbox = Toolbox { settings, memo: None, announce: &|_| () };
        let reader = Reader::new(toolbox.require(Program::Yosys)?, &toolbox, &[&sources])?;
        let cancel = &Cancel::default();
        let launcher = &Dispatcher { executor: &Local(cancel.clone()), cache: None, timeout: Duration::MAX, cancel };
        let workspace = Workspace { folder: folder.path().join("check"), launcher };
        let design = reader.read(&workspace, &sources, top).map_err(refusal)?.design;
        design.check_ports(&self.claim)?;
        design.judge(&self.claim, cancel)?.map_err(Error::failed)
    }
}

/// One self-contained Verilog module named `module`, with the ports `clk`, `x`, `y0`, `y1`, ...
///
/// The input and the outputs are registered, so a product appears after two clock edges.
pub fn verilog(graph: &Graph, input: InputFormat, module: &str) -> Result<String> {
    let forms = graph.outputs().iter().map(|output| output.form.clone()).collect();
    let request = Request::new(Spec::new(JobKind::Products, vec![input], forms));
    let circuit = &request.build(Structure::Graph(graph), &Budget::default())?;
    let core = Core::Adders { circuit, counts: Counts::of_graph(graph, &request.spec), planned: None };
    HdlModule { name: &module.parse()?, spec: &request.spec, core }.text(Language::Verilog)
}
