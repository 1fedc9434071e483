use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::{Context, Exit, console};
use crate::files;
use crate::report::compare::{Comparison, FIGURES, Tolerances};
use crate::report::folder::UNFINISHED;
use crate::report::frame::table_error;
use crate::report::overwrite;
use crate::report::stored::StoredRun;
use crate::report::table::Table;
use shiftadd_spec::{Error, Result};

/// Find what got worse between two runs
#[derive(Args)]
#[command(after_help = "Examples:
  shiftadd compare reports/nightly tonight --junit junit.xml
  shiftadd compare old/results.csv new/results.csv --luts-tolerance 0 --format markdown")]
pub struct Compare {
    /// A result folder, or its results.csv
    baseline: PathBuf,
    /// The same, of the run to judge
    new: PathBuf,
    #[arg(long, default_value = "table")]
    format: CompareFormat,
    /// Also write JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// How far adders may rise
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = percent)]
    adders_tolerance: f64,
    /// How far bit-adds may rise
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = percent)]
    bit_adds_tolerance: f64,
    /// How far LUTs, or the area of standard cells, may rise
    #[arg(long, value_name = "PERCENT", default_value = "2", value_parser = percent)]
    luts_tolerance: f64,
    /// How far flip-flops may rise
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = percent)]
    ffs_tolerance: f64,
    /// How far the latency may rise
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = percent)]
    latency_tolerance: f64,
    /// How far DSP blocks may rise
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = percent)]
    dsps_tolerance: f64,
    /// How far RAM cells may rise
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = percent)]
    rams_tolerance: f64,
    /// How far fmax may fall [default: 1.5 times its spread over seeds, from 6 to 12]
    #[arg(long, value_name = "PERCENT", value_parser = percent)]
    fmax_tolerance: Option<f64>,
    /// How far the delay of the logic may rise
    #[arg(long, value_name = "PERCENT", default_value = "6", value_parser = percent)]
    logic_delay_tolerance: f64,
    /// How far the power may rise
    #[arg(long, value_name = "PERCENT", default_value = "12", value_parser = percent)]
    power_tolerance: f64,
}

#[derive(Clone, Copy, ValueEnum)]
enum CompareFormat {
    Table,
    Markdown,
    Json,
}

fn percent(text: &str) -> std::result::Result<f64, &'static str> {
    text.trim_end_matches('%')
        .parse()
        .ok()
        .filter(|value| (0.0..1e9).contains(value))
        .ok_or("write a percentage, as in 2.5")
}

impl Compare {
    pub(super) fn execute(self, context: &Context) -> Result<Exit> {
        let (baseline, new) =
            (StoredRun::load(&self.baseline, &context.inputs)?, StoredRun::load(&self.new, &context.inputs)?);
        self.junit.iter().try_for_each(|junit| overwrite::check_file(junit, "--junit", &context.inputs))?;
        if new.is_outdated {
            let cause = format!(
                "its last run has not finished, so the tables are an earlier run's; run it again, or delete {UNFINISHED}"
            );
            return Err(Error::in_file(&self.new, cause));
        }
        if !FIGURES.iter().any(|(column, _)| baseline.columns.contains(column)) {
            let names = FIGURES.map(|(column, _)| column).join(", ");
            return Err(Error::in_file(&self.baseline, format!("has no figure to compare; the columns are {names}")));
        }
        let tolerances = Tolerances {
            adders: self.adders_tolerance,
            bit_adds: self.bit_adds_tolerance,
            luts: self.luts_tolerance,
            ffs: self.ffs_tolerance,
            latency: self.latency_tolerance,
            dsps: self.dsps_tolerance,
            rams: self.rams_tolerance,
            fmax: self.fmax_tolerance,
            logic_delay: self.logic_delay_tolerance,
            power: self.power_tolerance,
        };
        let unknown = [baseline.cut_columns(), new.cut_columns()].concat();
        let [baseline, new] = [baseline, new].map(|run| Table::new(run.rows).map_err(table_error));
        let (baseline, new) = (baseline?, new?);
        let comparison = Comparison::new(&baseline, &new, &unknown, &tolerances)?;
        console::print(&match self.format {
            CompareFormat::Table => comparison.table(),
            CompareFormat::Markdown => comparison.markdown(),
            CompareFormat::Json => comparison.json(),
        })?;
        self.junit.map(|path| files::deliver(&path, &comparison.junit())).transpose()?;
        Ok(Exit::failed_if(!comparison.regressions.is_empty()))
    }
}
