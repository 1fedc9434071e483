use clap::{Args, ValueEnum};

use super::console::{self, Console};
use super::options::OneTarget;
use super::{Context, Exit};
use crate::report::designs;
use shiftadd_spec::{Error, Result};

/// Build adder graphs, and print their costs and estimates
#[derive(Args)]
#[command(after_help = "Examples:
  shiftadd solve 11 93 -s mcm,mcm=exact
  shiftadd solve taps.txt --clock 100 --target ice40
  shiftadd solve layer.npy --matrix --input-width s8
  shiftadd solve suite.csv -s search,objective=adders -s csd:12 --format csv
  shiftadd solve 0.7071 -0.3827 --fraction-bits 24 --signed --format json")]
pub struct Solve {
    #[arg(long, default_value = "table")]
    format: SolveFormat,
    #[command(flatten)]
    request: OneTarget,
}

#[derive(Clone, Copy, ValueEnum)]
enum SolveFormat {
    Table,
    Csv,
    Json,
    /// Graphviz
    Dot,
    /// FloPoCo and PAGSuite; a line for each design
    Pag,
}

impl Solve {
    pub(super) fn execute(self, context: &Context) -> Result<Exit> {
        let plan = self.request.plan(context)?;
        if matches!(self.format, SolveFormat::Pag) && plan.requests.iter().any(|request| request.spec.inputs.len() > 1)
        {
            return Err(Error::invalid(
                "--format pag is for multiples of one input; json and dot also hold a matrix or a filter",
            ));
        }
        context.catch_interrupts();
        let solved = plan.solve(None, &Console::new(false))?;
        console::print(&match self.format {
            SolveFormat::Table => designs::table(&solved),
            SolveFormat::Csv => designs::csv(&solved)?,
            SolveFormat::Json => designs::json(&solved),
            SolveFormat::Dot => designs::graphs(&solved, |graph, title| graph.dot(title))?,
            SolveFormat::Pag => designs::graphs(&solved, |graph, title| {
                graph.pag_remark().into_iter().for_each(|remark| console::say(&format!("{title}: {remark}")));
                graph.pag() + "\n"
            })?,
        })?;
        Ok(Exit::failed_if(solved.iter().any(|solved| solved.built.is_err())))
    }
}
