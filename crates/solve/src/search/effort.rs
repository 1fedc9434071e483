//! Which steps a search takes, and how long it may go on.

use shiftadd_circuit::{Objective, Request, SECOND};

use super::islands::{FILTER_BITS, LARGE_BITS};
use crate::scalar::Problem;

/// A search for a device first does the one for bit-adds, and takes this many times as long in all.
const FOR_DEVICE: u64 = 6;

/// The request that the graph is shaped for, if that depends on the device. Under a clock, only the
/// objectives that ask for a small circuit give way to LUTs plus flip-flops.
pub fn shaped_for(request: &Request) -> Option<Request> {
    match request.objective {
        Objective::BitAdds | Objective::Area if request.clock().is_some() => Some(request.clone()),
        Objective::LutsAndFlipFlops => Some(request.clone()),
        Objective::BitAdds if request.style.adders.saves_carries() => Some(request.unclocked(Objective::AreaDelay)),
        Objective::Adders | Objective::BitAdds | Objective::Operations => None,
        own @ (Objective::Area | Objective::AreaDelay) => Some(request.unclocked(own)),
    }
}

/// The default budget: in proportion to the bits up to a filter's size, and less beyond.
pub fn ticks(problem: &Problem) -> u64 {
    let (bits, filter) = (problem.bits().max(4), 8 * SECOND / 5);
    let ticks = (filter * bits / FILTER_BITS).min(filter * (bits * 10_000 / FILTER_BITS).isqrt() / 100);
    // A large network has one annealer in place of four. The shapes for a device still need all of their time.
    let is_alone = bits > LARGE_BITS && length(problem) == 1;
    ticks.min(60 * SECOND) * length(problem) / if is_alone { 4 } else { 1 }
}

/// As a multiple of that of the search for bit-adds, which comes first.
pub fn length(problem: &Problem) -> u64 {
    let goes_on = shaped_for(problem).is_some() || problem.objective == Objective::Operations;
    if goes_on || prices_rows(problem) { FOR_DEVICE } else { 1 }
}

pub fn prices_rows(problem: &Problem) -> bool {
    problem.has_ternary_adders()
        && problem.constraints.max_depth.is_none()
        && problem.objective.in_a_graph() == Objective::BitAdds
}
