use crate::files::InputFiles;
use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::options::TableOrJson;
use super::{Exit, console};
use crate::flow::figures::Figures;
use crate::flow::scrape::scrape;
use crate::input::text;
use crate::report::folder;
use crate::report::grid::{Grid, GridCell};
use shiftadd_spec::{Error, Result};

/// Read the figures in reports and logs of Vivado, Yosys and nextpnr
#[derive(Args)]
#[command(after_help = "Example:\n  shiftadd scrape utilization.rpt timing.rpt --format json")]
pub struct Scrape {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[arg(long, default_value = "table")]
    format: TableOrJson,
}

#[derive(Serialize)]
struct ScrapedFile {
    file: String,
    #[serde(flatten)]
    figures: Figures,
}

impl Scrape {
    pub(super) fn execute(self) -> Result<Exit> {
        let (mut found, mut complaints) = (Vec::new(), Vec::new());
        for path in &self.files {
            let mut notes = Vec::new();
            match text::read(path, &InputFiles::default())
                .and_then(|text| scrape(&text, &mut notes).map_err(|cause| Error::in_file(path, cause)))
            {
                Ok(figures) => {
                    console::say(&format!("{}: {}", path.display(), notes.join("; ")));
                    found.push(ScrapedFile { file: path.display().to_string(), figures });
                }
                Err(error) => complaints.push(error.to_string()),
            }
        }
        if !found.is_empty() {
            console::print(&match self.format {
                TableOrJson::Table => table(&found),
                TableOrJson::Json => String::from_utf8_lossy(&folder::json(&found)).into(),
            })?;
        }
        if complaints.is_empty() { Ok(Exit::Passed) } else { Err(Error::invalid(complaints.join("\nerror: "))) }
    }
}

fn table(found: &[ScrapedFile]) -> String {
    let line = |ScrapedFile { file, figures }: &ScrapedFile| {
        let mut line = vec![GridCell::text(file)];
        line.extend([figures.luts, figures.ffs, figures.dsps, figures.carry, figures.unrouted].map(GridCell::number));
        line.extend([GridCell::real(figures.wns_ns, 3), GridCell::real(figures.period_ns, 3)]);
        line.extend([
            GridCell::number(figures.met),
            GridCell::real(figures.fmax_mhz, 2),
            GridCell::number(figures.rams),
        ]);
        line
    };
    let headers =
        ["file", "LUTs", "FFs", "DSPs", "carry", "unrouted", "WNS ns", "period ns", "met", "fmax MHz", "RAMs"];
    Grid::new(&headers, found.iter().map(line)).without_empty_columns().for_terminal()
}
