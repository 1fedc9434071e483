//! What becomes of a measured design: it is built again for a tighter clock, or wins its row.

use super::measure::Measured;
use super::plan::Task;
use shiftadd_circuit::{Objective, Resources};
use shiftadd_spec::{Error, Result};

/// Each new aim is this much tighter than the miss calls for, since the next circuit routes differently.
const MARGIN: f64 = 1.02;

/// The task that should meet the clock, if this design missed it and is ours to build.
pub fn tighter<'a>(design: &Measured<'a>) -> Option<Task<'a>> {
    let (row, aim) = (&design.row, design.task.request.clock()?);
    let shortfall = row.key.clock_mhz? / row.measured.fmax_mhz.filter(|_| row.verdict.meets_clock == Some(false))?;
    // A circuit may be estimated well above its aim. Aiming below that would give it again.
    let mhz = (aim.mhz.max(row.estimate.estimated_mhz?) * shortfall * MARGIN).ceil();
    let mut task = design.task.clone();
    task.request.constraints.clock_mhz = Some(mhz);
    Some(task)
}

/// Of the candidates for one row of `best`: one that meets the clock, and then the smallest. A wrong one must show.
pub fn winner(designs: Vec<Measured>) -> Result<Measured> {
    let rank = |Measured { row, .. }: &Measured| {
        // The area of standard cells holds their registers already.
        let objective = Objective::of_size(row.key.clock_mhz.is_some() && row.measured.luts.is_some());
        let resources =
            Resources { luts: row.size().unwrap_or(0.0), ffs: row.measured.ffs.unwrap_or(0), ..Resources::default() };
        let missed = row.measured.fmax_mhz.filter(|_| row.verdict.meets_clock == Some(false));
        (
            row.verdict.verified != Some(false),
            !row.is_ok(),
            missed.map_or(0.0, |mhz| 1.0 / mhz),
            objective.score(resources),
        )
    };
    let best = designs.into_iter().reduce(|best, other| if rank(&other) < rank(&best) { other } else { best });
    best.ok_or_else(|| Error::failed("no circuit was built"))
}
