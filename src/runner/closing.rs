//! Closes the loop: a design that misses its clock is built again for a tighter one.

use super::cache::Cache;
use super::cpu::CpuSeconds;
use super::measure::{Measured, Measurer};
use super::plan::Order;
use super::progress::in_parallel;
use crate::circuit::{Clock, Goal};
use crate::error::Result;
use crate::interrupt;

/// Each new aim is this much tighter than the miss calls for, since the next circuit routes differently.
const MARGIN: f64 = 1.02;

/// The order that should meet the clock, if this design missed it and is ours to build.
fn tighter<'a>(design: &Measured<'a>) -> Option<Order<'a>> {
    let (row, aim) = (&design.row, design.order.goal.clock()?);
    let shortfall = row.clock_mhz? / row.fmax_mhz.filter(|_| row.meets_clock == Some(false))?;
    // A circuit may be estimated well above its aim. Aiming below that would give it again.
    let mhz = (aim.mhz.max(row.estimated_mhz?) * shortfall * MARGIN).ceil();
    Some(Order { goal: Goal::Clock(Clock { mhz, ..aim }), ..design.order })
}

/// Each design ends as its first build that meets the clock, or else its fastest.
/// Returns the processor seconds that solving took.
pub fn rebuild(designs: &mut [Measured], most: u32, measurer: &Measurer, cache: Option<&Cache>) -> Result<f64> {
    let mut open: Vec<_> = designs.iter().enumerate().filter_map(|(place, it)| Some((place, tighter(it)?))).collect();
    let mut seconds = 0.0;
    for _ in 0..most {
        let Some((_, first)) = open.first() else { break };
        measurer.progress.begin("build again", open.len());
        let before = CpuSeconds::own();
        let mut solved = in_parallel(&open, first.plan.jobs, |&(place, order)| {
            let solved = order.solve(cache)?;
            measurer.progress.finish_task(&order.label());
            Ok((place, solved))
        })?;
        seconds += CpuSeconds::own() - before;
        interrupt::check()?;
        // Where no tighter clock is within reach, the miss stands.
        solved.retain(|(_, solved)| solved.design.is_ok());
        let (places, solved): (Vec<_>, Vec<_>) = solved.into_iter().unzip();
        open.clear();
        for (place, again) in places.into_iter().zip(measurer.measure(&measurer.verify(solved)?)?) {
            open.extend(tighter(&again).map(|order| (place, order)));
            // A wrong product must show, whatever else was built.
            if again.row.fmax_mhz > designs[place].row.fmax_mhz || again.row.verified == Some(false) {
                designs[place] = again;
            }
        }
    }
    Ok(seconds)
}

/// Of the candidates for one row of `best`: one that meets the clock, and then the smallest. A wrong one must show.
pub fn winners(designs: Vec<Measured>) -> Vec<Measured> {
    let rank = |Measured { row, .. }: &Measured| {
        let registers = row.ffs.filter(|_| row.clock_mhz.is_some() && row.luts.is_some()).unwrap_or(0);
        let missed = row.fmax_mhz.filter(|_| row.meets_clock == Some(false));
        (
            row.verified != Some(false),
            !row.is_ok(),
            missed.map_or(0.0, |mhz| 1.0 / mhz),
            row.size().unwrap_or(0.0) + registers as f64,
        )
    };
    let mut winners: Vec<Measured> = Vec::new();
    for design in designs {
        match winners.last_mut().filter(|last| last.row.key() == design.row.key()) {
            Some(last) if rank(&design) < rank(last) => *last = design,
            Some(_) => {}
            None => winners.push(design),
        }
    }
    winners
}
