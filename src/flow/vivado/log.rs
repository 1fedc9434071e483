//! A Vivado log, in which each step may print its own slack and any report.

use std::sync::LazyLock;

use regex::Regex;

use super::reader;
use crate::flow::figures::{Figures, Scraped, real};
use crate::input::text::pattern;
use crate::tools::log::first_error;

const ROUTED: &str = "route_design completed successfully";
const OPTIMISING: &str = "Command: phys_opt_design";
static MARK: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"Command: \w+_design|\*\*\* Vivado v|# Vivado v|Exiting Vivado"));
static SLACK: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?:Estimated|Post Routing|Post Physical Optimization) Timing Summary *\| *WNS=\s*([^ |]+)[ |]")
});

pub fn is_log(text: &str) -> bool {
    MARK.is_match(text)
}

/// The last timing after routing, and the reports of the last design.
pub fn read(text: &str, notes: &mut Vec<String>) -> Scraped {
    let start = ["Command: synth_design", "Command: link_design"].iter().filter_map(|step| text.rfind(step)).max();
    let latest = &text[start.unwrap_or(0)..];
    if !text.contains(ROUTED) && !latest.contains("Command: route_design") && reader::has_reports(latest) {
        notes.extend(start.map(|_| "the design is not routed in this log, so its figures are estimates".into()));
        return reader::reports(latest, notes);
    }
    let (routing, after) = last_routing(text)?;
    let optimised = after.rfind(OPTIMISING).map(|at| &after[at..]);
    if optimised.is_some_and(|rest| !rest.contains("phys_opt_design completed successfully")) {
        return Err("phys_opt_design did not finish after routing in the Vivado log".into());
    }
    // It prints no slack where it has nothing to do.
    let last_slack = SLACK.find_iter(after).last().map_or(0, |found| found.start());
    let timing = if after[last_slack..].contains(reader::TIMING) {
        notes.push("took the timing summary after routing".into());
        reader::timing(after)?.unwrap_or_default()
    } else {
        let [routed, optimised] = [routing, after].map(|part| real(&SLACK.captures_iter(part).last()?[1]));
        let step = if optimised.is_some() { "phys_opt_design after routing" } else { "route_design" };
        let wns_ns = optimised.or(routed);
        notes.extend(wns_ns.map(|_| format!("took the last slack of {step}")));
        notes.extend(latest.contains(reader::TIMING).then(|| "passed over an earlier timing summary".into()));
        Figures { wns_ns, met: wns_ns.map(|wns| wns >= 0.0), ..Figures::default() }
    };
    let is_early = reader::has_area(latest) && !reader::has_area(after);
    notes.extend(is_early.then(|| "the utilization is from before routing".into()));
    let figures = reader::with_counts(timing, latest, notes)?;
    figures.or_complain("no `Timing Summary | WNS=` after routing in the Vivado log")
}

/// The output of the last `route_design`, and what follows it.
fn last_routing(text: &str) -> Result<(&str, &str), String> {
    let Some((before, after)) = text.rsplit_once(ROUTED) else {
        let error = first_error(text).map_or(String::new(), |line| format!("; its first error is: {}", line.trim()));
        return Err(format!("no `{ROUTED}` in the Vivado log{error}"));
    };
    let starts_over = ["synth", "link", "opt", "place", "route"]
        .iter()
        .any(|step| after.contains(&format!("Command: {step}_design")));
    let next_session = after.find("Vivado v").map_or("", |at| &after[at..]);
    if starts_over
        || next_session.lines().any(|line| line.starts_with("ERROR:"))
            && !next_session.contains("completed successfully")
    {
        let error = first_error(after).map_or(String::new(), |line| format!(": {}", line.trim()));
        return Err(format!("the last run in the Vivado log failed, or did not finish routing{error}"));
    }
    Ok((&before[before.rfind("Command: route_design").unwrap_or(0)..], after))
}
