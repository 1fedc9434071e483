use std::path::PathBuf;

use clap::Args;
use num_bigint::BigInt;
use shiftadd_circuit::netlist::Circuit;
use shiftadd_spec::{Error, Result};

use super::console::{self, Console};
use super::options::OneTarget;
use super::{Context, Exit};
use crate::input::{samples, text};
use crate::rtl::{Core, ModuleName};
use crate::runner::evaluator::Evaluator;

/// Print a module's outputs for a file of inputs, bit for bit, with no simulator
#[derive(Args)]
#[command(after_help = "Examples:
  shiftadd evaluate taps.txt --fir --signed --output-bits :15 --rounding faithful --samples signal.txt
  echo '3, -7' | shiftadd evaluate '[3, -5; 7, 11]' --matrix --signed --samples -")]
pub struct Evaluate {
    /// A line for each step, with a number for each input (- is standard input)
    #[arg(long, value_name = "FILE")]
    samples: PathBuf,
    /// In place of a new search, take this circuit.json of a result folder
    #[arg(long, value_name = "FILE")]
    circuit: Option<PathBuf>,
    #[command(flatten)]
    request: OneTarget,
}

impl Evaluate {
    pub(super) fn execute(self, context: &Context) -> Result<Exit> {
        if self.samples.as_os_str() == "-" && self.request.reads_standard_input() {
            return Err(Error::invalid("only one of the constants and the samples can come from standard input"));
        }
        let plan = self.request.plan(context)?;
        let tasks = plan.tasks()?;
        let [task] = &tasks[..] else {
            let count = tasks.len();
            return Err(Error::invalid(format!(
                "evaluate takes one design, not {count}; give one instance and one strategy"
            )));
        };
        let spec = &*task.request.spec;
        let steps = samples::parse(&text::read(&self.samples, &context.inputs)?, &self.samples, spec)?;
        let read = |path: &PathBuf| {
            Circuit::from_json(&text::read(path, &context.inputs)?).map_err(|cause| Error::in_file(path, cause))
        };
        let stored = self.circuit.as_ref().map(read).transpose()?;
        context.catch_interrupts();
        let solved = if stored.is_some() { Vec::new() } else { plan.solve(None, &Console::new(false))? };
        let name = &ModuleName::standard();
        let circuit = match solved.first().map(|solved| solved.module(name)).transpose()?.map(|module| module.core) {
            None => stored.as_ref(),
            Some(Core::Adders { circuit, .. }) => Some(circuit),
            Some(Core::Product) => None,
            Some(Core::Outside(_)) => return Err(Error::invalid("an outside module needs a simulator")),
        };
        let in_file = |error: Error| self.circuit.iter().map(|path| path.display()).fold(error, Error::at);
        let (mut evaluator, mut lines) = (Evaluator::new(spec, circuit).map_err(in_file)?, String::new());
        for values in &steps {
            context.cancel.check()?;
            lines += &Vec::from_iter(evaluator.step(values).map_err(in_file)?.iter().map(BigInt::to_string)).join(",");
            lines.push('\n');
        }
        console::print(&lines)?;
        Ok(Exit::Passed)
    }
}
