//! The area in Yosys's `stat -liberty`, and OpenSTA's log.

use crate::flow::figures::{Figures, Scraped, real, rounded, whole_lines};
use shiftadd_spec::excerpt;

pub fn area(statistics: &str) -> Scraped {
    if let Some(cell) = statistics.split_whitespace().find(|word| word.starts_with("$_")) {
        return Err(format!("the library has no cell for {}", excerpt(cell)));
    }
    let stated = whole_lines(statistics).rfind(|line| line.contains("Chip area for"));
    // A design without cells has no such line.
    let area = stated.map_or(statistics.contains("=== ").then_some(0.0), |line| real(line.rsplit(' ').next()?));
    Figures { area: area.map(|area| rounded(area, 3)), ..Figures::default() }
        .or_complain("no `Chip area` in the Yosys statistics")
}

/// OpenSTA exits 0 whatever happens, so only its log tells.
pub fn timing(log: &str, period_ns: f64) -> Scraped {
    if let Some(line) = log.lines().find(|line| line.starts_with("Error") || line.contains("black box")) {
        return Err(line.trim().into());
    }
    if !log.contains("\nfinished") {
        return Err("OpenSTA did not finish".into());
    }
    let (mut figures, mut slack) = (Figures::default(), None);
    for line in log.lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["registers", count] => figures.ffs = count.parse().ok(),
            [.., ns, "(MET)" | "(VIOLATED)"] => slack = slack.into_iter().chain(real(ns)).reduce(f64::min),
            ["Total", _, _, _, watts, ..] => figures.power_mw = real(watts).map(|watts| rounded(1000.0 * watts, 6)),
            _ => {}
        }
    }
    let fmax_mhz = slack.filter(|slack| period_ns - slack > 1e-3).map(|slack| rounded(1000.0 / (period_ns - slack), 4));
    Ok(Figures { wns_ns: slack, period_ns: Some(period_ns), met: slack.map(|slack| slack >= 0.0), fmax_mhz, ..figures })
}
