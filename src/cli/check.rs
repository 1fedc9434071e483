use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use num_bigint::BigInt;
use regex::{Captures, Regex};

use super::{Exit, catch_interrupts, console};
use crate::check::{Claim, Elaborator, Output, Proof};
use crate::error::{Error, Result, excerpt, unknown};
use crate::graph::{InputFormat, Products};
use crate::input::formats::Formats;
use crate::input::outside::LONGEST_LATENCY;
use crate::input::settings::{DesignSettings, Reset, Settings, ToolSettings};
use crate::input::verilog::Given;
use crate::input::{Instance, Request};
use crate::rtl::{Interface, ModuleName, stated_if_ours};
use crate::runner::dispatch::Dispatcher;
use crate::runner::local::Local;
use crate::tools::job::{Fault, SOURCE, Workspace};
use crate::tools::{Program, Toolbox};

/// Prove that a Verilog module gives the products, with no synthesis
#[derive(Args)]
#[command(after_help = "Examples:
  shiftadd check taps.v --constants taps.coe --signed
  shiftadd check mult.v cells.v --top mult --constants 124,39757 --input a --outputs p,q --latency 1")]
pub struct Check {
    /// Verilog-2005
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// One for each output: numbers, a file of them, or a suite or an experiment with --instance (repeats)
    #[arg(short, long, required = true, alias = "constant", value_name = "CONSTANTS")]
    constants: Vec<String>,
    /// The instance of a suite
    #[arg(long, value_name = "NAME")]
    instance: Option<String>,
    /// Read real coefficients, and round them to N bits after the point
    #[arg(long, value_name = "N")]
    fraction_bits: Option<u32>,
    /// Bits of the input [default: those of its port]
    #[arg(long, value_name = "N")]
    input_width: Option<u32>,
    /// The input is two's complement [default: as its port is declared]
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    signed: Option<bool>,
    /// The outputs are only these bits of each product; without HI, all from LO up
    #[arg(long, value_name = "[HI]:LO")]
    output_bits: Option<String>,
    /// What those bits may be: floor, nearest, faithful or below:N [default: floor]
    #[arg(long, value_name = "MODE")]
    rounding: Option<String>,
    /// It has `en`, which holds every register while low. A module of ours tells its ports itself
    #[arg(long)]
    enable: bool,
    /// It has `x_valid` and `y_valid`
    #[arg(long)]
    valid: bool,
    /// It has `rst`, active high, which clears the valid bits
    #[arg(long, value_name = "KIND")]
    reset: Option<Reset>,
    /// The module [default: the only one with ports]
    #[arg(long, alias = "module", value_name = "NAME")]
    top: Option<ModuleName>,
    /// The input's port
    #[arg(long, value_name = "PORT", default_value = "x")]
    input: String,
    /// The outputs' ports [default: y0,y1,...]
    #[arg(long, alias = "output", value_name = "PORTS", value_delimiter = ',')]
    outputs: Vec<String>,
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
    pub(super) fn execute(self) -> Result<Exit> {
        let given = Given::read(&self.files, Path::new("."))?;
        let (top, start) = self.top(&given)?;
        let stated = stated_if_ours(&given.text, start);
        let (constants, formats) = self.constants()?;
        let outputs = self.outputs(&constants, stated.as_ref().map(|stated| stated.latency))?;
        let interface = self.interface(stated.as_ref().map(|stated| stated.interface).unwrap_or_default())?;
        let kept = formats.output()?;
        let toolbox = Toolbox { settings: &self.tools, memo: None, announce: &console::say };
        let elaborator = Elaborator { yosys: toolbox.require(Program::Yosys)? };

        catch_interrupts();
        let folder = tempfile::tempdir().map_err(|error| Error::in_file(&std::env::temp_dir(), error))?;
        let launcher = Dispatcher { executor: &Local, cache: None, timeout: Duration::MAX };
        let workspace = Workspace { folder: folder.path().into(), launcher: &launcher };
        let design = elaborator.read(&workspace, &given.portable, &top).map_err(|fault| refusal(fault, &given))?;
        let in_top = |error: Error| error.at(excerpt(&top));
        let (width, signed) = design.input(&self.input).map_err(in_top)?;
        outputs.iter().try_for_each(|output| design.output(&output.wire)).map_err(in_top)?;
        interface.controls().into_iter().try_for_each(|port| design.input(port).map(drop)).map_err(in_top)?;
        let format = InputFormat::new(formats.input_width.unwrap_or(width), formats.signed.unwrap_or(signed))?;
        Products { constants: &constants, input: format, output: kept }.check()?;
        let claim = Claim {
            format,
            kept,
            interface,
            ties: Claim::flowing(interface),
            is_ours: stated.is_some(),
            top: top.clone(),
            clock: self.clock,
            input: self.input,
            outputs,
        };
        let proof = design.judge(&claim)?.map_err(|cause| Error::failed(cause).at(&top))?;
        console::print(&summary(&claim, proof))?;
        Ok(Exit::Passed)
    }

    fn interface(&self, stated: Interface) -> Result<Interface> {
        let (enable, valid, reset) =
            (self.enable || stated.enable, self.valid || stated.valid, self.reset.or(stated.reset));
        Interface { enable, valid, reset, ..stated }.checked()
    }

    /// Its name, and where its text starts.
    fn top(&self, given: &Given) -> Result<(String, usize)> {
        let modules: Vec<_> = given.modules().collect();
        let names: Vec<_> = modules.iter().map(|(name, _)| *name).collect();
        let name = match (&self.top, &names[..]) {
            (Some(top), _) => top.to_string(),
            (None, [only]) => only.parse::<ModuleName>()?.to_string(),
            (None, []) => return Err(Error::in_file(&self.files[0], "has no module with ports")),
            (None, _) => return Err(Error::invalid(format!("give --top, one of: {}", names.join(", ")))),
        };
        let start = modules.iter().find(|(known, _)| *known == name).ok_or_else(|| unknown("module", &name, &names))?.1;
        Ok((name, start))
    }

    /// With the formats that the flags or an experiment state.
    fn constants(&self) -> Result<(Vec<BigInt>, Formats)> {
        let design = DesignSettings {
            instance: self.instance.clone().map(|name| vec![name]),
            fraction_bits: self.fraction_bits,
            input_width: self.input_width,
            signed: self.signed,
            output_bits: self.output_bits.clone(),
            rounding: self.rounding.clone(),
            ..DesignSettings::default()
        };
        let request = Request::load(&self.constants, Settings { design, ..Settings::default() })?;
        request.notes.iter().for_each(|note| console::say(note));
        let [Instance { constants, formats, .. }] = &request.instances[..] else {
            let count = request.instances.len();
            return Err(Error::invalid(format!("--constants gives {count} instances; choose one with --instance")));
        };
        Ok((constants.clone(), formats.over(&Formats::of(&request.settings.design))))
    }

    fn outputs(&self, constants: &[BigInt], stated_latency: Option<u32>) -> Result<Vec<Output>> {
        if ![0, constants.len()].contains(&self.outputs.len()) {
            return Err(Error::invalid(format!("--outputs needs {} port(s), one for each constant", constants.len())));
        }
        let output = |(index, constant): (usize, &BigInt)| Output {
            wire: self.outputs.get(index).cloned().unwrap_or_else(|| format!("y{index}")),
            constant: constant.clone(),
            latency: self.latency.or(stated_latency).unwrap_or(0),
        };
        Ok(constants.iter().enumerate().map(output).collect())
    }
}

/// What Yosys says of a text that it can't read, with the user's own file and line.
fn refusal(fault: Fault, given: &Given) -> Error {
    let cause = match fault {
        Fault::Failed { cause, .. } | Fault::Timeout { cause, .. } => cause,
        Fault::Fatal(error) => return error,
    };
    let place = Regex::new(&format!(r"{}:(\d+)", regex::escape(SOURCE))).expect("valid");
    let theirs = |found: &Captures| found[1].parse().ok().and_then(|line| given.place(line)).unwrap_or(found[0].into());
    Error::invalid(place.replace_all(&cause, theirs))
}

fn summary(claim: &Claim, proof: Proof) -> String {
    let sign = if claim.format.is_signed() { "signed" } else { "unsigned" };
    let reach = if proof.covers_every_input() { "every" } else { "many, but not for every," };
    let (count, latency, bits) = (claim.outputs.len(), claim.outputs[0].latency, claim.format.bits());
    let (top, proof) = (&claim.top, proof.name());
    format!("{top}: {proof}: {count} product(s) at a latency of {latency}, for {reach} {sign} input of {bits} bits\n")
}
