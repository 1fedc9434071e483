//! nextpnr's JSON report and its log.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::flow::figures::{Figures, Scraped, real, rounded, whole_lines};

#[derive(Deserialize)]
struct Report {
    fmax: BTreeMap<String, Clock>,
    #[serde(default)]
    utilization: BTreeMap<String, Usage>,
}

#[derive(Deserialize, Clone, Copy)]
struct Clock {
    achieved: f64,
    constraint: f64,
}

#[derive(Deserialize)]
struct Usage {
    used: u64,
}

/// It has no LUT count: `TRELLIS_COMB` and `ICESTORM_LC` include cells that only pass a signal on.
pub fn report(json: &str) -> Scraped {
    let report: Report =
        serde_json::from_str(json).map_err(|error| format!("no `fmax` in the nextpnr report: {error}"))?;
    let used = |name| report.utilization.get(name).map(|usage| usage.used);
    let dsps = used("MULT18X18D").or(used("ICESTORM_DSP"));
    Ok(Figures { ffs: used("TRELLIS_FF"), dsps, ..timing(report.fmax.into_values()) })
}

/// The frequency after placement is only an estimate, so it is passed over.
pub fn log(text: &str) -> Scraped {
    let count = |label: &str| {
        let mut counts = whole_lines(text).filter_map(|line| line.split_once(label)?.1.split_once('/'));
        counts.next_back()?.0.trim().parse().ok()
    };
    let clock = |line: &str| {
        let (achieved, rest) =
            line.split_once("Max frequency for clock")?.1.rsplit_once("': ")?.1.split_once(" MHz (")?;
        Some(Clock { achieved: real(achieved)?, constraint: real(rest.split_once(" at ")?.1.split_once(" MHz)")?.0)? })
    };
    let routed = ["Routing complete", "Router2 time"]
        .iter()
        .filter_map(|mark| text.rfind(mark))
        .max()
        .map_or("", |at| &text[at..]);
    let timing = timing(routed.lines().filter_map(clock));
    // The log rounds its frequencies, so its own verdict counts.
    let met = timing.met.map(|_| !routed.contains("(FAIL at"));
    let (ffs, dsps) = (count("TRELLIS_FF:").or(count("Total DFFs:")), count("MULT18X18D:").or(count("ICESTORM_DSP:")));
    let figures = Figures { luts: count("Total LUT4s:"), ffs, dsps, met, ..timing };
    figures.or_complain("no `Max frequency` after routing and no cell counts in the nextpnr log")
}

/// That of the clock with the least margin.
fn timing(clocks: impl Iterator<Item = Clock>) -> Figures {
    let sound = clocks.filter(|clock| [clock.achieved, clock.constraint].iter().all(|mhz| (1e-3..1e6).contains(mhz)));
    let margin = |clock: &Clock| clock.achieved / clock.constraint;
    sound.min_by(|a, b| margin(a).total_cmp(&margin(b))).map_or_else(Figures::default, |clock| Figures {
        period_ns: Some(rounded(1000.0 / clock.constraint, 3)),
        // nextpnr counts in picoseconds and reports in single precision.
        met: Some(margin(&clock) >= 1.0 - 1e-6),
        fmax_mhz: Some(clock.achieved),
        ..Figures::default()
    })
}
