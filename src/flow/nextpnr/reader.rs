//! nextpnr's JSON report and its log.

use shiftadd_circuit::device::Family;
use std::collections::BTreeMap;

use serde::Deserialize;

use crate::flow::figures::{Figures, Scraped, real, rounded, whole_lines};

#[derive(Deserialize)]
struct NextpnrReport {
    fmax: BTreeMap<String, ClockReport>,
    #[serde(default)]
    utilization: BTreeMap<String, Usage>,
}

#[derive(Deserialize, Clone, Copy)]
struct ClockReport {
    achieved: f64,
    constraint: f64,
}

#[derive(Deserialize)]
struct Usage {
    used: u64,
}

/// It has no LUT count: `TRELLIS_COMB` and `ICESTORM_LC` include cells that only pass a signal on.
pub fn report(json: &str) -> Scraped {
    let report: NextpnrReport =
        serde_json::from_str(json).map_err(|error| format!("no `fmax` in the nextpnr report: {error}"))?;
    let used = |name: &str| report.utilization.get(name).map(|usage| usage.used);
    let clocks = report.fmax.into_values().filter(|_| times_every_path(used));
    Ok(timing(clocks).with_area(&area(used)))
}

/// From the cells that a device's table lists.
fn area(used: impl Fn(&str) -> Option<u64>) -> Figures {
    let sum = |cells: &str| cells.split_whitespace().filter_map(&used).reduce(u64::saturating_add);
    Figures {
        // Of these, only Gowin's.
        luts: used("LUT4"),
        carry: used("ALU"),
        rams: sum("BSRAM RAM16SDP4"),
        ffs: sum("TRELLIS_FF DFF OXIDE_FF SLICE_FFX CPE_FF MISTRAL_FF"),
        dsps: sum("MULT18X18D ICESTORM_DSP MULT9X9 MULT18X18 MULT36X36 MULTALU18X18 MULTALU36X18 MULTADDALU18X18"),
        ..Figures::default()
    }
}

fn times_every_path(used: impl Fn(&str) -> Option<u64>) -> bool {
    let mut untimed = Family::all().iter().filter_map(Family::nextpnr).flat_map(|nextpnr| &nextpnr.untimed_dsps);
    untimed.all(|cell| used(cell).unwrap_or(0) == 0)
}

/// Where the last run of a log starts: after another has ended, or where a step comes again.
fn last_run(text: &str) -> usize {
    const FINISHED: &str = "Program finished normally";
    const STEPS: [&str; 5] = [
        "Logic utilisation before packing",
        "Packing constants",
        "LCs used as LUT4 only",
        "Device utilisation",
        "Routing complete",
    ];
    let (mut start, mut offset, mut seen, mut has_ended) = (0, 0, [false; STEPS.len()], false);
    for line in text.split_inclusive('\n') {
        let step = STEPS.iter().position(|step| line.contains(step));
        let is_news = step.is_some()
            || ["Info:", "Warning:", "ERROR:"].iter().any(|mark| line.starts_with(mark)) && !line.contains(FINISHED);
        let is_repeat = step.is_some_and(|step| seen[step] || seen[STEPS.len() - 1]);
        if is_repeat || has_ended && is_news {
            (start, seen, has_ended) = (offset, Default::default(), false);
        }
        step.into_iter().for_each(|step| seen[step] = true);
        has_ended |= line.contains(FINISHED)
            || line.contains(" warning") && [" error", " errors"].iter().any(|end| line.trim_end().ends_with(end));
        offset += line.len();
    }
    start
}

/// The frequency after placement is only an estimate, so it is passed over.
pub fn log(text: &str, notes: &mut Vec<String>) -> Scraped {
    let (earlier, text) = text.split_at(last_run(text));
    let error = text.lines().find(|line| line.starts_with("ERROR:") && !line.contains("Max frequency"));
    if let Some(error) = error.filter(|_| !earlier.is_empty()) {
        return Err(format!("the last run in the nextpnr log failed: {error}"));
    }
    let cells = |label: &str| {
        let line = whole_lines(text).find_map(|line| line.trim_end().strip_suffix(label))?;
        line.split_whitespace().next_back()?.parse::<u32>().ok().map(u64::from)
    };
    let with_both = |label| Some(cells(label)? + cells("LCs used as LUT4 and DFF")?);
    let count = |label: &str| {
        let mut counts = whole_lines(text).filter_map(|line| line.split_once(label)?.1.split_once('/'));
        counts.next_back()?.0.trim().parse().ok()
    };
    let clock = |line: &str| {
        let (achieved, rest) =
            line.split_once("Max frequency for clock")?.1.rsplit_once("': ")?.1.split_once(" MHz (")?;
        Some(ClockReport {
            achieved: real(achieved)?,
            constraint: real(rest.split_once(" at ")?.1.split_once(" MHz)")?.0)?,
        })
    };
    // With -q it prints only the clocks that miss their target after routing.
    let is_quiet = text.lines().all(|line| !line.starts_with("Info:"))
        && text
            .lines()
            .filter(|line| clock(line).is_some())
            .all(|line| line.contains("FAIL") && ["Warning:", "ERROR:"].iter().any(|mark| line.starts_with(mark)));
    let routed = ["Routing complete", "Router2 time"]
        .iter()
        .filter_map(|mark| text.rfind(mark))
        .max()
        .map_or(if is_quiet { text } else { "" }, |at| &text[at..]);
    let timing =
        timing(routed.lines().filter_map(clock).filter(|_| times_every_path(|cell| count(&format!("{cell}:")))));
    // The log rounds its frequencies, so its own verdict counts.
    let met = timing.met.map(|_| !routed.contains("(FAIL at"));
    let listed = area(|cell| count(&format!(" {cell}:")).or_else(|| count(&format!("\t{cell}:"))));
    let luts = count("Total LUT4s:").or(with_both("LCs used as LUT4 only")).or(listed.luts);
    let ffs = listed.ffs.or(count("Total DFFs:")).or(with_both("LCs used as DFF only"));
    let figures = Figures { luts, ffs, met, ..timing.with_area(&listed) };
    notes.push(format!("took {} run of a nextpnr log", if earlier.is_empty() { "the" } else { "the last" }));
    notes.extend(
        (routed.is_empty() && text.contains("Max frequency"))
            .then(|| "passed over a frequency from before routing".into()),
    );
    figures.or_complain("no `Max frequency` after routing and no cell counts in the nextpnr log")
}

/// That of the clock with the least margin.
fn timing(clocks: impl Iterator<Item = ClockReport>) -> Figures {
    let sound = clocks.filter(|clock| [clock.achieved, clock.constraint].iter().all(|mhz| (1e-3..1e6).contains(mhz)));
    let margin = |clock: &ClockReport| clock.achieved / clock.constraint;
    sound.min_by(|a, b| margin(a).total_cmp(&margin(b))).map_or_else(Figures::default, |clock| Figures {
        period_ns: Some(rounded(1000.0 / clock.constraint, 3)),
        // nextpnr counts in picoseconds and reports in single precision.
        met: Some(margin(&clock) >= 1.0 - 1e-6),
        fmax_mhz: Some(clock.achieved),
        ..Figures::default()
    })
}
