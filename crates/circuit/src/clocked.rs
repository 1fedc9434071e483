//! Cuts and registers that make a circuit meet a clock.

use shiftadd_spec::Spec;

use crate::architecture::distinct;
use crate::device::Device;
use crate::netlist::{Cell, Circuit, Paths};
use crate::passes::schedule::{CARRY_BITS, Stages};
use crate::passes::{Pass, clocking, overlapping};
use crate::request::{Budget, Clock, Objective};

/// Slicing changes the loads that a schedule counted on, so the plan may have to tighten by this.
const TIGHTENING: f64 = 0.99;

/// The circuit as it is, and cut in the ways that may help its schedule.
pub fn alternatives(circuit: &Circuit, spec: &Spec, clock: Clock, device: &Device) -> Vec<Circuit> {
    if !spec.is_proved_as_sums() && !spec.divides() {
        return restarted(circuit, clock, device).collect();
    }
    // Where each sum waits whole for the next sample, every chain that is sliced costs a stage.
    let fitting = device.delays.chain_within(device.planned_period(clock.period_ns()), 1, circuit.bulk());
    let is_sliced = circuit.cells.iter().any(|cell| cell.is_history() && cell.width + CARRY_BITS > fitting);
    let split = is_sliced.then(|| circuit.after(&[Pass::SplitHistory((fitting / 8).max(1) * 4)]));
    split.into_iter().chain([circuit.clone()]).collect()
}

/// The circuit as it is, and restarted so that a chain fits a stage alone or after other adders.
/// A chain that is only a little too long may be cheaper to slice, so that is tried too.
fn restarted(circuit: &Circuit, clock: Clock, device: &Device) -> impl Iterator<Item = Circuit> {
    let paths = Paths::new(circuit, device);
    let allowed = device.planned_period(clock.period_ns()) - paths.ends - paths.level;
    let earlier_level = device.delays.typical_level(circuit.bulk());
    let most = (allowed / earlier_level) as u32;
    let restarted = move |(earlier, excess): (u32, f64)| {
        let fitting = ((allowed - f64::from(earlier) * earlier_level) / paths.carry) as u64;
        let limit = |(number, cell): (usize, &Cell)| {
            let limit = fitting.saturating_sub(CARRY_BITS + paths.handicap(number));
            if cell.chain() as f64 > excess * limit as f64 { limit } else { u64::MAX }
        };
        // The clock may be out of reach without these cuts, so they are made even when the work is overdue.
        circuit.after(&overlapping(&Vec::from_iter(circuit.cells.iter().enumerate().map(limit)), &Budget::default()))
    };
    let earlier = [0].into_iter().chain(most.saturating_sub(2).max(1)..=most);
    distinct([circuit.clone()].into_iter().chain(earlier.flat_map(|it| [(it, 1.0), (it, 1.5)]).map(restarted)))
}

pub fn scheduled(circuit: &Circuit, clock: Clock, device: &Device, budget: &Budget) -> Option<Circuit> {
    let (paths, planned) = (Paths::new(circuit, device), device.planned_period(clock.period_ns()));
    if paths.longest(circuit) <= planned {
        return Some(circuit.clone());
    }
    let timed = |paths: &Paths, period: f64| {
        let schedule = Stages::new(circuit, paths, period, clock.most_stages)?.cheapest(budget)?;
        Some((circuit.after(&clocking(&schedule)), schedule))
    };
    let meets = |circuit: &Circuit, period| circuit.period_ns(device) <= period;
    let mut tightened = std::iter::successors(Some(planned), |period| Some(period * TIGHTENING))
        .map_while(|period| timed(&paths, period));
    let (first, schedule) = tightened.find(|(circuit, _)| meets(circuit, clock.period_ns()))?;
    if budget.is_overdue() {
        return Some(first);
    }
    // The first plan takes all readers of a cell for one load. It shows how they spread over stages.
    let spread = Paths::by_stage(circuit, device, |cell| schedule.slices[cell][0].stage);
    let second = timed(&spread, planned).map(|(circuit, _)| circuit).filter(|circuit| meets(circuit, planned));
    let size = |circuit: &Circuit| Objective::LutsAndFlipFlops.score(circuit.estimate(device).resources()) as u64;
    [first].into_iter().chain(second).min_by_key(size)
}

/// Whether some schedule meets the clock.
pub fn is_within_reach(circuit: &Circuit, clock: Clock, device: &Device) -> bool {
    let (paths, planned) = (Paths::new(circuit, device), device.planned_period(clock.period_ns()));
    paths.longest(circuit) <= planned || Stages::new(circuit, &paths, planned, clock.most_stages).is_some()
}
