//! What becomes of a measured design: it is built again for a tighter clock, or wins its row.

use super::measure::Measured;
use super::plan::Order;
use crate::circuit::{Clock, Goal};
use crate::error::{Error, Result};

/// Each new aim is this much tighter than the miss calls for, since the next circuit routes differently.
const MARGIN: f64 = 1.02;

/// The order that should meet the clock, if this design missed it and is ours to build.
pub fn tighter<'a>(design: &Measured<'a>) -> Option<Order<'a>> {
    let (row, aim) = (&design.row, design.order.goal.clock()?);
    let shortfall = row.clock_mhz? / row.fmax_mhz.filter(|_| row.meets_clock == Some(false))?;
    // A circuit may be estimated well above its aim. Aiming below that would give it again.
    let mhz = (aim.mhz.max(row.estimated_mhz?) * shortfall * MARGIN).ceil();
    Some(Order { goal: Goal::Clock(Clock { mhz, ..aim }), ..design.order })
}

/// Of the candidates for one row of `best`: one that meets the clock, and then the smallest. A wrong one must show.
pub fn winner(designs: Vec<Measured>) -> Result<Measured> {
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
    let best = designs.into_iter().reduce(|best, other| if rank(&other) < rank(&best) { other } else { best });
    best.ok_or_else(|| Error::failed("no circuit was built"))
}
