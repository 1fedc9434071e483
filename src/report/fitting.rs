//! Each target's delays, fitted to the routed designs of some runs, as `--delays` reads them.

use crate::files::InputFiles;
use std::collections::BTreeMap;

use super::stored::StoredRun;
use crate::flow::figures::rounded;
use crate::input::target::Target;
use crate::input::{delays, text};
use crate::runner::measure::CIRCUIT;
use shiftadd_circuit::device::Delays;
use shiftadd_circuit::device::fit::{error, fit};
use shiftadd_circuit::netlist::Circuit;
use shiftadd_spec::{Error, Result};

/// With fewer, the terms could match anything.
const FEWEST_DESIGNS: usize = 12;

/// A circuit and its routed period in ns.
type Sample = (Circuit, f64);

/// `read` learns of each file that goes into the fit.
pub fn tables(runs: &[StoredRun], read: &InputFiles) -> Result<String> {
    let mut by_target: BTreeMap<&str, Vec<Sample>> = BTreeMap::new();
    for (run, row) in runs.iter().flat_map(|run| run.rows.iter().map(move |row| (run, row))) {
        if let (Some(folder), Some(fmax), Some(_)) = (
            &row.origin.folder,
            row.measured.fmax_mhz.filter(|mhz| row.is_ok() && *mhz > 0.0),
            row.estimate.estimated_mhz,
        ) {
            let path = run.folder.join(folder).join(CIRCUIT);
            let circuit =
                Circuit::from_json(&text::read(&path, read)?).map_err(|cause| Error::in_file(&path, cause))?;
            by_target.entry(&row.key.target).or_default().push((circuit, 1000.0 / fmax));
        }
    }
    if by_target.is_empty() {
        return Err(Error::invalid("no row has both an estimate and a routed fmax"));
    }
    let (mut text, mut enough) = (format!("version = {}\n", delays::VERSION), 0);
    for (target, samples) in &by_target {
        if samples.len() < FEWEST_DESIGNS {
            text += &format!("\n# {target:?} has only {} routed designs.\n", samples.len());
        } else {
            text += &table(&Target::parse(target, read)?, samples)?;
            enough += 1;
        }
    }
    match by_target.iter().max_by_key(|(_, samples)| samples.len()).filter(|_| enough == 0) {
        Some((target, samples)) => Err(Error::invalid(format!(
            "{target} has {} routed designs, and a fit needs {FEWEST_DESIGNS}",
            samples.len()
        ))),
        None => Ok(text),
    }
}

fn table(target: &Target, samples: &[Sample]) -> Result<String> {
    let (device, measured) = (target.device(), Vec::from_iter(samples.iter().map(|(_, period)| *period)));
    let periods = |delays: &Delays| {
        Vec::from_iter(samples.iter().map(|(circuit, _)| circuit.period_ns(&device.with_delays(*delays))))
    };
    let mut delays = fit(device.delays, &measured, periods);
    delays.terms_mut().into_iter().for_each(|term| *term = rounded(*term, 4));
    let delays = delays.checked().map_err(|cause| Error::invalid(cause).at(format!("the fit for {target}")))?;
    let table = toml::to_string(&BTreeMap::from([(target.to_string(), delays)])).map_err(Error::invalid)?;
    let (count, percent) = (samples.len(), 100.0 * error(&periods(&delays), &measured));
    Ok(format!("\n# In ns, fitted to {count} routed designs. Their periods are off by {percent:.1}% (RMS).\n{table}"))
}
