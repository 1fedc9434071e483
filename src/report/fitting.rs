//! Each target's delays, fitted to the routed designs of some runs, as a family's descriptor holds them.

use crate::files::InputFiles;
use std::collections::BTreeMap;

use super::stored::StoredRun;
use crate::flow::figures::rounded;
use crate::input::target::Target;
use crate::input::text;
use crate::runner::measure::CIRCUIT;
use shiftadd_circuit::device::Delays;
use shiftadd_circuit::device::fit::fit;
use shiftadd_circuit::netlist::Circuit;
use shiftadd_spec::{Error, Result};

/// With fewer, the terms could match anything.
const FEWEST_DESIGNS: usize = 12;

/// A circuit and its routed period in ns.
type Sample = (Circuit, f64);

pub fn tables(runs: &[StoredRun]) -> Result<String> {
    let mut by_target: BTreeMap<&str, Vec<Sample>> = BTreeMap::new();
    for (run, row) in runs.iter().flat_map(|run| run.rows.iter().map(move |row| (run, row))) {
        if let (Some(folder), Some(fmax), Some(_)) =
            (&row.origin.folder, row.measured.fmax_mhz, row.estimate.estimated_mhz)
        {
            let path = run.folder.join(folder).join(CIRCUIT);
            let circuit = Circuit::from_json(&text::read(&path, &InputFiles::default())?)
                .map_err(|cause| Error::in_file(&path, cause))?;
            by_target.entry(&row.key.target).or_default().push((circuit, 1000.0 / fmax));
        }
    }
    if by_target.is_empty() {
        return Err(Error::invalid("no row has both an estimate and a routed fmax"));
    }
    let tables =
        by_target.into_iter().map(|(target, samples)| table(&Target::parse(target, &InputFiles::default())?, &samples));
    Ok(tables.collect::<Result<Vec<_>>>()?.join("\n"))
}

fn table(target: &Target, samples: &[Sample]) -> Result<String> {
    let count = samples.len();
    if count < FEWEST_DESIGNS {
        return Err(Error::invalid(format!("{target} has {count} routed designs, and a fit needs {FEWEST_DESIGNS}")));
    }
    let error = |delays: &Delays| {
        let squares = samples
            .iter()
            .map(|(circuit, period)| (circuit.period_ns(&target.device().with_delays(*delays)) / period).ln().powi(2));
        (squares.sum::<f64>() / count as f64).sqrt()
    };
    let mut delays = fit(target.device().delays, error);
    delays.terms_mut().into_iter().for_each(|term| *term = rounded(*term, 4));
    let table = toml::to_string(&BTreeMap::from([(target.to_string(), delays)])).map_err(Error::invalid)?;
    let percent = 100.0 * error(&delays);
    Ok(format!("# In ns, fitted to {count} routed designs. Their periods are off by {percent:.1}% (RMS).\n{table}"))
}
