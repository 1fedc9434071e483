use super::{Context, Exit, console};
use crate::flow::verify::{Reader, refusal};
use crate::input::formats::Formats;
use crate::input::hdl::{Sources, Unit, parse_tie};
use crate::input::outside::LONGEST_LATENCY;
use crate::input::programs::ToolSettings;
use crate::input::settings::{DesignSettings, Settings, reset_parser};
use crate::input::widths::InputWidths;
use crate::input::{Instance, Workload};
use crate::rtl::{ModuleName, Stated};
use crate::runner::dispatch::Dispatcher;
use crate::runner::local::Local;
use crate::runner::row::WARNING;
use crate::tools::job::Workspace;
use crate::tools::{Program, Toolbox};
use clap::Args;
use num_bigint::BigInt;
use shiftadd_prove::{Claim, ClaimedOutput, Proof, Selection, Tie};
use shiftadd_spec::{Error, Interface, JobKind, Reset, Result, Spec, excerpt};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Prove that a module gives the products, sums, remainders or quotients, with no synthesis
#[derive(Args)]
#[command(after_help = "Examples:
  shiftadd check taps.v --constants taps.coe --signed
  shiftadd check layer.v --constants weights.npy --matrix --inputs a,b,c --latency 2
  shiftadd check reduce.v --constants 1 --modulo 3329 --input-max '3328**2'
  shiftadd check mult.v cells.v --top mult --constants 124,39757 --input a --outputs p,q --latency 1
  shiftadd check pair.vhd --constants 5,23 --outputs 'p[10:0],p[23:11]' --latency 1 --tie rst_n=1")]
pub struct Check {
    /// Verilog, SystemVerilog (.sv) or VHDL (.vhd, .vhdl)
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Numbers, a file of them, or a suite or an experiment with --instance (repeats)
    #[arg(short, long, required = true, alias = "constant", value_name = "CONSTANTS")]
    constants: Vec<String>,
    /// The instance of a suite
    #[arg(long, value_name = "NAME")]
    instance: Option<String>,
    /// The declaration, variable, key or column of a file of constants (repeats)
    #[arg(long, value_name = "NAME")]
    name: Option<Vec<String>>,
    /// The radix of digits without a prefix
    #[arg(long, value_name = "N")]
    radix: Option<u32>,
    /// The constants are two's complement words of N bits
    #[arg(long, value_name = "N")]
    word_bits: Option<u32>,
    /// The words are one number, the most significant first
    #[arg(long)]
    join: bool,
    /// The words are one number, the least significant first
    #[arg(long)]
    least_first: bool,
    /// Read real coefficients, and round them to N bits after the point
    #[arg(long, value_name = "N")]
    fraction_bits: Option<u32>,
    /// The constants are a matrix, with a row for each output. A module of ours tells this itself
    #[arg(long)]
    matrix: bool,
    /// The constants are the taps of a FIR filter
    #[arg(long)]
    fir: bool,
    /// Bits of the input, or of each, where s8 and u8 also give the sign [default: those of its port]
    #[arg(long, value_name = "N,...")]
    input_width: Option<InputWidths>,
    /// The input is two's complement [default: as its port is declared]
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    signed: Option<bool>,
    /// The outputs are only these bits of each product; without HI, all from LO up [default: what a module of ours states]
    #[arg(long, value_name = "[HI]:LO")]
    output_bits: Option<String>,
    /// What those bits may be: floor, nearest, even, faithful or below:N [default: what a module of ours states, else floor]
    #[arg(long, value_name = "MODE")]
    rounding: Option<String>,
    /// What becomes of a result past those bits: wrap, saturate or relu [default: what a module of ours states, else wrap]
    #[arg(long, value_name = "MODE")]
    overflow: Option<String>,
    /// What is added to each output before bits are dropped [default: what a module of ours states, else 0]
    #[arg(long, value_name = "B,...")]
    bias: Option<String>,
    /// The outputs are remainders modulo this number, expression or file [default: what a module of ours states]
    #[arg(long, value_name = "M", allow_hyphen_values = true)]
    modulo: Option<String>,
    /// They may be any congruent number below K times the modulus [default: what a module of ours states, else 1]
    #[arg(long, value_name = "K")]
    lazy: Option<u32>,
    /// The outputs are quotients. With --modulo, each is followed by its remainder [default: what a module of ours states]
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    divide_by: Option<String>,
    /// Only the inputs up to this count [default: what a module of ours states]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    input_max: Option<String>,
    /// It has `x_pass` and `y_pass`, a bus that is delayed with the data
    #[arg(long, value_name = "BITS")]
    pass_through: Option<u32>,
    /// It has `en`, which holds every register while low. A module of ours tells its ports itself
    #[arg(long)]
    enable: bool,
    /// It has `x_valid` and `y_valid`
    #[arg(long)]
    valid: bool,
    /// It has `rst`, active high, which clears the valid bits and a filter's history
    #[arg(long, value_name = "KIND", value_parser = reset_parser())]
    reset: Option<Reset>,
    /// The module [default: the only one that no other instantiates]
    #[arg(long, alias = "module", value_name = "NAME")]
    top: Option<ModuleName>,
    /// The input's port, or one for each column [default: x, or x0,x1,...]
    #[arg(long, visible_alias = "inputs", value_name = "PORTS", value_delimiter = ',')]
    input: Vec<String>,
    /// The outputs' ports, or slices such as p[23:11] [default: y0,y1,...]
    #[arg(long, alias = "output", value_name = "PORTS", value_delimiter = ',')]
    outputs: Vec<Selection>,
    /// Hold another input at a value, as in rst_n=1 (repeats)
    #[arg(long, value_name = "PORT=VALUE", value_delimiter = ',', value_parser = parse_tie)]
    tie: Vec<Tie>,
    /// The clock's port
    #[arg(long, value_name = "PORT", default_value = "clk")]
    clock: String,
    /// Clock edges from the input to the outputs [default: what a module of ours states, else 0]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=i64::from(LONGEST_LATENCY)))]
    latency: Option<u32>,
    #[command(flatten)]
    tools: ToolSettings,
}

impl Check {
    pub(super) fn execute(self, context: &Context) -> Result<Exit> {
        let sources = Sources::read(&self.files, Path::new("."), &context.inputs)?;
        let top = sources.top(self.top.as_ref().map(ToString::to_string).as_deref(), "--top")?;
        top.name.parse::<ModuleName>()?;
        let stated = Stated::of(&sources, top);
        let (instance, mut formats) =
            self.instance(context, stated.as_ref().map(|stated| stated.job).unwrap_or_default())?;
        stated.iter().for_each(|stated| formats = formats.over(&stated.formats));
        let (input_ports, output_ports) = self.ports(top, &instance, formats.operations()?.len().max(1))?;
        let interface =
            self.interface(stated.as_ref().map(|stated| stated.interface).unwrap_or_default()).checked(instance.job)?;
        formats.fault().map_or(Ok(()), |(_, error)| Err(error))?;
        let toolbox = Toolbox { settings: &self.tools, memo: None, announce: &console::say };
        let reader = Reader::new(toolbox.require(Program::Yosys)?, &toolbox, &[&sources])?;

        context.catch_interrupts();
        let folder = tempfile::tempdir().map_err(|error| Error::in_file(&std::env::temp_dir(), error))?;
        let cancel = &context.cancel;
        let launcher = Dispatcher { executor: &Local(cancel.clone()), cache: None, timeout: Duration::MAX, cancel };
        let workspace = Workspace { folder: folder.path().into(), launcher: &launcher };
        let reading = reader.read(&workspace, &sources, top).map_err(refusal)?;
        let in_top = |error: Error| error.at(excerpt(&top.name));
        let mut declared =
            input_ports.iter().map(|port| reading.design.input(port)).collect::<Result<Vec<_>>>().map_err(in_top)?;
        declared
            .iter_mut()
            .zip(stated.iter().flat_map(|stated| &stated.signs))
            .for_each(|(port, signed)| port.1 = *signed);
        let spec = Spec { interface, ..instance.spec_for_ports(&formats, &declared)? };
        let usual =
            Claim::new(&spec, &top.name, self.latency.or(stated.as_ref().map(|stated| stated.latency)).unwrap_or(0));
        let claim = Claim {
            ties: self.tie.iter().map(|tie| Tie { port: top.port(&tie.port), ..tie.clone() }).collect(),
            is_ours: stated.is_some(),
            clock: top.port(&self.clock),
            input_ports,
            outputs: usual
                .outputs
                .iter()
                .zip(output_ports)
                .map(|(output, port)| ClaimedOutput { port, ..output.clone() })
                .collect(),
            ..usual
        };
        reading.design.check_ports(&claim).map_err(in_top)?;
        spec.check()?;
        let warnings = reader.warnings(&workspace, (&sources, top), &reading, &claim, cancel).map_err(refusal)?;
        warnings.iter().for_each(|warning| console::say(&format!("{WARNING}{warning}")));
        let proof = reading.design.judge(&claim, cancel)?.map_err(|cause| Error::failed(cause).at(&top.name))?;
        console::print(&summary(&claim, &spec, proof))?;
        Ok(Exit::Passed)
    }

    fn interface(&self, stated: Interface) -> Interface {
        let (enable, valid, reset) =
            (self.enable || stated.enable, self.valid || stated.valid, self.reset.or(stated.reset));
        Interface { enable, valid, reset, pass_through: self.pass_through.unwrap_or(stated.pass_through), ..stated }
    }

    /// With the formats that the flags or an experiment state.
    fn instance(&self, context: &Context, stated: JobKind) -> Result<(Instance, Formats)> {
        let is_stated = |job| stated == job && !self.matrix && !self.fir;
        let design = DesignSettings {
            matrix: (self.matrix || is_stated(JobKind::Matrix)).then_some(true),
            fir: (self.fir || is_stated(JobKind::Filter)).then_some(true),
            overflow: self.overflow.clone(),
            bias: self.bias.clone(),
            modulo: self.modulo.clone(),
            lazy: self.lazy,
            divide_by: self.divide_by.clone(),
            input_max: self.input_max.clone(),
            instance: self.instance.clone().map(|name| vec![name]),
            name: self.name.clone(),
            radix: self.radix,
            word_bits: self.word_bits,
            join: self.join.then_some(true),
            least_first: self.least_first.then_some(true),
            fraction_bits: self.fraction_bits,
            input_width: self.input_width.clone(),
            signed: self.signed,
            output_bits: self.output_bits.clone(),
            rounding: self.rounding.clone(),
            ..DesignSettings::default()
        };
        let request = Workload::load(&self.constants, Settings { design, ..Settings::default() }, &context.inputs)?;
        request.notes.iter().for_each(|note| console::say(note));
        let [instance] = &request.instances[..] else {
            let count = request.instances.len();
            return Err(Error::invalid(format!("--constants gives {count} instances; choose one with --instance")));
        };
        Ok((instance.clone(), instance.formats.over(&Formats::of(&request.settings.design))))
    }

    /// Those of the inputs, and those of the outputs, of which each sum has so many `results`.
    fn ports(&self, top: &Unit, instance: &Instance, results: usize) -> Result<(Vec<String>, Vec<Selection>)> {
        let (inputs, outputs) = (instance.inputs(), instance.sums() * results);
        if ![0, outputs].contains(&self.outputs.len()) {
            return Err(Error::invalid(format!(
                "--outputs needs {outputs} port(s), {}",
                instance.outputs_in_words(outputs)
            )));
        }
        if ![0, inputs].contains(&self.input.len()) {
            return Err(Error::invalid(format!(
                "--input needs {inputs} port(s); each column of a --matrix is one input"
            )));
        }
        let input = |index: usize| top.port(self.input.get(index).unwrap_or(&instance.job.input_name(index)));
        let output = |index: usize| match self.outputs.get(index) {
            Some(given) => Selection { name: top.port(&given.name), range: given.range },
            None => Selection::whole(format!("y{index}")),
        };
        Ok(((0..inputs).map(input).collect(), (0..outputs).map(output).collect()))
    }
}

fn summary(claim: &Claim, spec: &Spec, proof: Proof) -> String {
    let (first, count, inputs) =
        (claim.inputs[0], claim.outputs.len() / spec.operations.len().max(1), claim.inputs.len());
    let reach = if proof.covers_every_input() { "every" } else { "many, but not for every," };
    let input = match claim.inputs.iter().all(|input| *input == first) {
        true => format!("{} input of {} bits", if first.is_signed() { "signed" } else { "unsigned" }, first.bits()),
        false => format!("input of {}", Vec::from_iter(claim.inputs.iter().map(ToString::to_string)).join(",")),
    };
    let results = match claim.job {
        JobKind::Products => format!("{count} product(s)"),
        JobKind::Matrix => format!("{count} sum(s) of {inputs} input(s)"),
        JobKind::Filter => format!("a filter of {inputs} tap(s)"),
    };
    let (top, proof, kept, latency) = (&claim.top, proof.name(), claim.kept, claim.latency());
    let mut line = format!("{top}: {proof}: {results} at a latency of {latency}, for {reach} {input}");
    let shown = |number: &BigInt| {
        if number.bits() <= 512 { number.to_string() } else { format!("a number of {} bits", number.bits()) }
    };
    line.extend(spec.input_max.as_ref().map(|max| format!(" up to {}", shown(max))));
    line.extend(spec.divisor().map(|divisor| format!("; divided by {}", shown(divisor))));
    line.extend(spec.modulus().map(|(modulus, _)| format!("; modulo {}", shown(modulus))));
    line.extend(
        spec.modulus().filter(|(_, multiples)| *multiples > 1).map(|(_, multiples)| format!(", lazy {multiples}")),
    );
    line.extend(spec.part().map(|_| format!("; output bits {}, rounding {}", kept.bits_text(), kept.rounding())));
    line.extend(kept.clamps().then(|| format!("; overflow {}", kept.overflow())));
    let biases = Vec::from_iter(claim.outputs.iter().map(|output| output.form.bias().to_string()));
    line.extend(biases.iter().any(|bias| bias != "0").then(|| format!("; bias {}", excerpt(&biases.join(",")))));
    line.extend(claim.interface.summary().map(|control| format!("; flow control: {control}")));
    line.extend(claim.ties.iter().map(|Tie { port, value }| format!("; with {port} = {value}")));
    line + "\n"
}
