use clap::Args;
use shiftadd_solve::Enumeration;

use super::console::{self, Console};
use super::options::{Inputs, Options, TableOrJson};
use super::{Context, Exit};
use crate::input::settings::Settings;
use crate::report::exploration;
use shiftadd_spec::Result;

/// Count the pattern decompositions of constants, and show how their adders are spread
#[derive(Args)]
#[command(after_help = "Examples:
  shiftadd explore 75 --pattern-width 5 --digits csd
  shiftadd explore 48863421 --pattern-width 5 --effort 10 -s search --format json")]
pub struct Explore {
    /// The most digits in a pattern
    #[arg(short = 'w', long, value_name = "W", value_parser = clap::value_parser!(u32).range(1..=32))]
    pattern_width: u32,
    #[arg(long, default_value = "csd", value_parser = ["binary", "csd"])]
    digits: String,
    /// Multiplies the budget of the distribution
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    effort: u32,
    /// Count, and solve nothing
    #[arg(long)]
    counts_only: bool,
    #[arg(long, default_value = "table")]
    format: TableOrJson,
    #[command(flatten)]
    inputs: Inputs,
}

impl Explore {
    pub(super) fn execute(self, context: &Context) -> Result<Exit> {
        let (width, effort) = (self.pattern_width, self.effort);
        let enumeration = Enumeration::new(width, self.digits == "csd");
        let compared = ["chunk", "csd", "sat"].map(|name| format!("{name}:{width}"));
        let plan =
            Options::load(self.inputs, Settings::default(), context)?.plan(&compared.each_ref().map(String::as_str))?;
        context.catch_interrupts();
        let explored = plan.explore(&enumeration, effort, !self.counts_only, &Console::new(false))?;
        console::print(&match self.format {
            TableOrJson::Table => exploration::table(&explored),
            TableOrJson::Json => exploration::json(&explored),
        })?;
        Ok(Exit::Passed)
    }
}
