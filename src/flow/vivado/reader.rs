//! Vivado's reports, by the names of rows and columns.

use crate::flow::figures::{Figures, Scraped, real, rounded, whole_lines};
use shiftadd_spec::excerpt;

pub const TIMING: &str = "Design Timing Summary";
const ROUTE_STATUS: &str = "# of logical nets";
const LUTS: &[&str] = &["Slice LUTs", "CLB LUTs", "Total LUTs"];
const FFS: &[&str] = &["Slice Registers", "CLB Registers", "Registers", "FFs"];
const DSPS: &[&str] = &["DSPs", "DSP Slices", "DSP48 Blocks", "DSP Blocks"];
const CARRY: &[&str] = &["CARRY8", "LOOKAHEAD8", "CARRY4"];
/// Each kind of RAM, by its names.
const RAMS: [&[&str]; 4] = [
    &["RAMB36/FIFO", "RAMB36", "RAMB36E5"],
    &["RAMB18", "RAMB18E5"],
    &["URAM"],
    &["LUT as Distributed RAM", "LUTRAMs"],
];

/// The command behind a file that has only reports of a kind that we don't read.
pub fn other_report(text: &str) -> Option<&str> {
    const KNOWN: [&str; 3] = ["report_utilization", "report_timing_summary", "report_route_status"];
    let command =
        |line| str::strip_prefix(line, "| Command")?.trim_start().strip_prefix(':')?.split_whitespace().next();
    let commands: Vec<_> = text.lines().filter_map(command).collect();
    let is_read = commands.iter().any(|command| KNOWN.contains(command)) || text.contains("Command: route_design");
    commands.last().copied().filter(|_| !is_read)
}

pub fn has_area(text: &str) -> bool {
    ["Site Type", "Total LUTs", "Utilization Design Information"].iter().any(|mark| text.contains(mark))
}

pub fn has_reports(text: &str) -> bool {
    has_area(text) || [TIMING, "Timing Summary Report", ROUTE_STATUS].iter().any(|mark| text.contains(mark))
}

/// The last report of each kind.
pub fn reports(text: &str, notes: &mut Vec<String>) -> Scraped {
    let has_timing = text.contains(TIMING) || text.contains("Timing Summary Report") && !has_area(text);
    let timing = if has_timing { timing(text)? } else { None };
    notes.extend(timing.as_ref().map(|_| "took Vivado's timing summary".into()));
    let state = |line| str::strip_prefix(line, "| Design State")?.split(':').nth(1).map(str::trim);
    if let Some(state) =
        text.lines().filter_map(state).next_back().filter(|state| !state.to_lowercase().contains("route"))
    {
        notes.push(format!("the design's state is {}, before routing, so its figures are estimates", excerpt(state)));
    }
    with_counts(timing.unwrap_or_default(), text, notes)?
        .or_complain("`WNS(ns)` is no number in the timing report; is there a clock?")
}

/// With the text's last utilization and route status, where it has them.
pub fn with_counts(mut figures: Figures, text: &str, notes: &mut Vec<String>) -> Scraped {
    if has_area(text) {
        figures = figures.with_area(&utilization(text)?);
        notes.push("took Vivado's utilization".into());
    }
    if text.contains(ROUTE_STATUS) {
        figures.unrouted = route_status(text)?.unrouted;
        notes.push("took Vivado's route status".into());
    }
    Ok(figures)
}

/// `-append` puts several reports into one file.
fn from_last<'a>(text: &'a str, title: &str) -> &'a str {
    &text[text.rfind(title).unwrap_or(0)..]
}

pub fn utilization(text: &str) -> Scraped {
    let text = from_last(text, "Utilization Design Information");
    let cells = |line| str::trim(line).strip_prefix('|')?.strip_suffix('|');
    let mut counts: Vec<(&str, &str)> = Vec::new();
    let mut header: Vec<&str> = Vec::new();
    for row in text.lines().filter_map(cells) {
        let row: Vec<_> = row.split('|').map(|cell| cell.trim().trim_end_matches('*')).collect();
        let column = |name| header.iter().position(|title| *title == name).and_then(|index| row.get(index).copied());
        if row.contains(&"Used") || row.contains(&"Total LUTs") {
            header = row;
        } else if let Some(count) = column("Site Type").or(column("Ref Name")).zip(column("Used")) {
            counts.push(count);
        } else if header.contains(&"Total LUTs") {
            // By hierarchy, the first row is the whole design.
            counts.extend(std::mem::take(&mut header).into_iter().zip(row));
        }
    }
    let first =
        |names: &[&str]| counts.iter().find(|(name, _)| names.contains(name))?.1.split('(').next()?.trim().parse().ok();
    let rams = RAMS.into_iter().filter_map(first).reduce(u64::saturating_add);
    let area = Figures {
        rams,
        luts: first(LUTS),
        ffs: first(FFS),
        dsps: first(DSPS),
        carry: first(CARRY),
        ..Figures::default()
    };
    area.or_complain("no table with a `Slice LUTs`, `CLB LUTs` or `Total LUTs` count in the utilization report")
}

/// A table without rules, whose numbers end where their titles do.
struct Columns<'a> {
    titles: &'a str,
    rows: Vec<&'a str>,
}

impl<'a> Columns<'a> {
    fn in_section(text: &'a str, section: &str, title: &str) -> Option<Self> {
        let lines = whole_lines(text).skip_while(|line| line.trim_start_matches('|').trim() != section);
        let mut lines =
            lines.skip(3).take_while(|line| !line.starts_with('|')).skip_while(|line| !line.contains(title));
        Some(Self { titles: lines.next()?, rows: lines.skip(1).take_while(|line| !line.trim().is_empty()).collect() })
    }

    /// The cells of a row by their titles. A row with blank cells is read by position.
    fn number(&self, row: &str, title: &str) -> Option<f64> {
        let split = |line: &'_ str| {
            line.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).map(String::from).collect::<Vec<_>>()
        };
        let (titles, cells) = (split(self.titles), split(row));
        if titles.len() == cells.len() {
            return real(&cells[titles.iter().position(|name| name == title)?]);
        }
        let end = self.titles.find(title)? + title.len();
        real(
            row.get(..end)
                .filter(|_| row.get(end..).is_some_and(|rest| rest.is_empty() || rest.starts_with(' ')))?
                .rsplit(' ')
                .next()?,
        )
    }
}

/// `None` for a design that has no constrained path.
pub fn timing(text: &str) -> Result<Option<Figures>, String> {
    let text = from_last(text, "| Design Timing Summary");
    let summary = Columns::in_section(text, "Design Timing Summary", "WNS(ns)").filter(|table| !table.rows.is_empty());
    let summary = summary.ok_or("no `WNS(ns)` under `Design Timing Summary` in the timing report")?;
    let Some(wns) = summary.number(summary.rows[0], "WNS(ns)") else { return Ok(None) };
    let wpws = summary.number(summary.rows[0], "WPWS(ns)");
    let clock = worst_clock(text, wns);
    let least_period = clock.as_ref().map(|clock| {
        let pulses = least_period_by_checks(text, &clock.name, clock.period);
        // Without the checks, this is the least that the slack can ask for.
        let by_slack = clock.wpws.or(wpws).map(|wpws| clock.period - wpws.max(2.0 * wpws));
        (clock.period - wns).max(pulses.or(by_slack).unwrap_or(0.0))
    });
    Ok(Some(Figures {
        wns_ns: Some(wns),
        period_ns: clock.map(|clock| clock.period),
        // Hold slack does not depend on the period, so it has no say here.
        met: Some(wns >= 0.0 && wpws.is_none_or(|wpws| wpws >= 0.0)),
        fmax_mhz: least_period.filter(|period| *period > 1e-3).map(|period| rounded(1000.0 / period, 4)),
        ..Figures::default()
    }))
}

struct ClockRow {
    name: String,
    period: f64,
    wpws: Option<f64>,
}

/// The one with this slack. Where none has it, all must have one period.
fn worst_clock(text: &str, wns: f64) -> Option<ClockRow> {
    let name = |row: &'_ str| row.split_whitespace().next().map(String::from);
    let clocks = Columns::in_section(text, "Clock Summary", "Period(ns)")?;
    let (worst, wpws) = Columns::in_section(text, "Intra Clock Table", "WNS(ns)")
        .and_then(|table| {
            let row = table.rows.iter().find(|row| table.number(row, "WNS(ns)") == Some(wns))?;
            Some((name(row), table.number(row, "WPWS(ns)")))
        })
        .unwrap_or_default();
    let rows = clocks.rows.iter().filter(|row| worst.is_none() || name(row) == worst);
    let periods: Vec<_> = rows.filter_map(|row| name(row).zip(clocks.number(row, "Period(ns)"))).collect();
    let (name, period) = periods.first().cloned().filter(|first| periods.iter().all(|other| other.1 == first.1))?;
    Some(ClockRow { name, period, wpws })
}

/// Each check asks for a time, and gets a fixed part of the period: all of it, or the high or the low part.
fn least_period_by_checks(text: &str, clock: &str, period: f64) -> Option<f64> {
    let is_its = |line: &&str| line.strip_prefix("Clock Name:").map(str::trim) == Some(clock);
    let lines = whole_lines(text).skip_while(|line| !is_its(line)).skip(1);
    let asked = |line: &str| {
        let rest = ["Min Period", "Low Pulse Width", "High Pulse Width"].iter().find_map(|it| line.strip_prefix(it))?;
        let mut times = rest.split_whitespace().filter_map(real);
        let (required, actual) = (times.next()?, times.next().filter(|actual| *actual > 0.0)?);
        Some(required * period / actual)
    };
    lines.take_while(|line| !line.starts_with("Clock Name:")).filter_map(asked).reduce(f64::max)
}

pub fn route_status(text: &str) -> Scraped {
    let text = from_last(text, "Design Route Status");
    let count = |label: &str| {
        let line = text.lines().find(|line| line.contains(label) && line.trim_end().ends_with(':'))?;
        line.split(':').nth(1)?.trim().parse::<u64>().ok()
    };
    let errors =
        count("# of nets with routing errors").ok_or("no count of `nets with routing errors` in the route status")?;
    let unfinished =
        count("# of routable nets").zip(count("# of fully routed nets")).map(|(all, done)| all.saturating_sub(done));
    let unrouted = errors.max(unfinished.or(count("# of unrouted nets")).unwrap_or(0));
    Ok(Figures { unrouted: Some(unrouted), ..Figures::default() })
}
