//! Cuts and registers that make a circuit meet a clock.

use shiftadd_spec::Spec;

use crate::architecture::distinct;
use crate::device::Device;
use crate::netlist::{Cell, Circuit, Paths};
use crate::passes::schedule::{CARRY_BITS, Stages};
use crate::passes::{Pass, clocking, overlapping, restart};
use crate::request::{Budget, Clock, Objective};

/// Slicing changes the loads that a schedule counted on, so the plan may have to tighten by this.
const TIGHTENING: f64 = 0.99;
/// A stage that holds so many overlaps of a restart has room for a whole piece.
const ROOMY_OVERLAPS: u64 = 3;
/// The lengths of pieces that take several stages, in halves of their overlap.
const SLICED_PIECES: [u64; 3] = [3, 5, 8];
const SHORTEST_SLICED_PIECE: u64 = 24;
/// A chain that takes no more may be cheaper whole than in pieces.
const FEW_STAGES: u64 = 12;
/// With fewer bits of carry in a stage, a few MHz more would double the registers of a large circuit.
const LEAST_ROOM: u64 = 8;

/// The circuit as it is, and cut in the ways that may help its schedule.
/// Each is made when it is asked for, since with the time up the first may do.
pub fn alternatives<'a>(
    circuit: &'a Circuit,
    spec: &Spec,
    clock: Clock,
    device: &'a Device,
) -> Box<dyn Iterator<Item = Circuit> + 'a> {
    if !spec.is_proved_as_sums() && !spec.divides() {
        return Box::new(replicated(circuit, clock, device).chain(restarted(circuit, clock, device)));
    }
    // Where each sum waits whole for the next sample, every chain that is sliced costs a stage.
    let fitting = device.delays.chain_within(device.planned_period(clock.period_ns()), 1, circuit.bulk());
    let is_sliced = circuit.cells.iter().any(|cell| cell.is_history() && cell.width + CARRY_BITS > fitting);
    let split = is_sliced.then(|| circuit.after(&[Pass::SplitHistory((fitting / 8).max(1) * 4)]));
    Box::new(split.into_iter().chain([circuit.clone()]))
}

/// The bits that a carry may pass in one stage, and how many of those the heaviest load takes away.
fn room_and_load(circuit: &Circuit, clock: Clock, device: &Device) -> (u64, u64) {
    let paths = Paths::new(circuit, device);
    let room = (device.planned_period(clock.period_ns()) - paths.ends - paths.level) / paths.carry;
    (room as u64, (0..circuit.cells.len()).map(|cell| paths.handicap(cell)).max().unwrap_or(0))
}

/// Restarted too. There are none unless the load of some word takes a third of the room.
fn replicated(circuit: &Circuit, clock: Clock, device: &Device) -> impl Iterator<Item = Circuit> {
    let (room, load) = room_and_load(circuit, clock, device);
    let is_heavy = 3 * load > room && circuit.period_ns(device) > clock.period_ns();
    let replicated =
        is_heavy.then(|| circuit.after(&[Pass::Replicate])).filter(|it| it.cells.len() > circuit.cells.len());
    let has_room = move |circuit: &Circuit| {
        let (room, load) = room_and_load(circuit, clock, device);
        room >= load + LEAST_ROOM
    };
    replicated.into_iter().flat_map(move |circuit| restarted(&circuit, clock, device)).filter(has_room)
}

/// The circuit as it is, and restarted so that a chain fits a stage alone or after other adders.
/// A chain that is only a little too long may be cheaper to slice, so that is tried too. Where a stage holds little more
/// than the overlap, longer pieces each take a few stages. Else a whole chain would take hundreds.
fn restarted(circuit: &Circuit, clock: Clock, device: &Device) -> impl Iterator<Item = Circuit> + use<> {
    let paths = Paths::new(circuit, device);
    let allowed = device.planned_period(clock.period_ns()) - paths.ends - paths.level;
    let earlier_level = device.delays.typical_level(circuit.bulk());
    let most = (allowed / earlier_level) as u32;
    let fitting = (allowed / paths.carry) as u64;
    let whole = circuit.clone();
    let restarted = move |(earlier, excess): (u32, f64)| {
        let fitting = ((allowed - f64::from(earlier) * earlier_level) / paths.carry) as u64;
        let limit = |(number, cell): (usize, &Cell)| {
            let limit = fitting.saturating_sub(CARRY_BITS + paths.handicap(number));
            if cell.chain() as f64 > excess * limit as f64 { limit } else { u64::MAX }
        };
        // The clock may be out of reach without these cuts, so they are made even when the work is overdue.
        whole.after(&overlapping(&Vec::from_iter(whole.cells.iter().enumerate().map(limit)), &Budget::default()))
    };
    let earlier = [0].into_iter().chain(most.saturating_sub(2).max(1)..=most);
    let in_one_stage = earlier.flat_map(|it| [(it, 1.0), (it, 1.5)]).map(restarted);

    let longest = longest_chain(circuit);
    let overlap = circuit.cells.iter().filter_map(|cell| restart::overlap(circuit, cell)).max().unwrap_or(u64::MAX / 8);
    let is_tight = fitting < ROOMY_OVERLAPS * overlap;
    let lengths = SLICED_PIECES.map(|halves| (overlap * halves / 2).max(SHORTEST_SLICED_PIECE * halves / 3));
    let lengths = lengths.into_iter().filter(move |&length| is_tight && length > fitting && 2 * length < longest);
    let sliced = Vec::from_iter(
        lengths.map(|it| circuit.after(&overlapping(&vec![it; circuit.cells.len()], &Budget::default()))),
    );
    let worthwhile =
        sliced.iter().map(longest_chain).max().map_or(u64::MAX, |pieces| (2 * pieces).max(FEW_STAGES * fitting));
    // With the time up only the first is scheduled.
    let all = sliced.into_iter().chain(in_one_stage).chain([circuit.clone()]);
    distinct(all.filter(move |circuit| longest_chain(circuit) <= worthwhile))
}

fn longest_chain(circuit: &Circuit) -> u64 {
    circuit.cells.iter().map(Cell::chain).max().unwrap_or(0)
}

/// Whether it needs no register.
fn is_in_time(circuit: &Circuit, paths: &Paths, period: f64) -> bool {
    paths.longest(circuit) <= period && !circuit.cells.iter().any(Cell::is_replica)
}

pub fn scheduled(circuit: &Circuit, clock: Clock, device: &Device, budget: &Budget) -> Option<Circuit> {
    let (paths, planned) = (Paths::new(circuit, device), device.planned_period(clock.period_ns()));
    if is_in_time(circuit, &paths, planned) {
        return Some(circuit.clone());
    }
    let timed = |paths: &Paths, period: f64| {
        let schedule = Stages::new(circuit, paths, period, clock)?.cheapest(budget)?;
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
    is_in_time(circuit, &paths, planned) || Stages::new(circuit, &paths, planned, clock).is_some()
}
