//! Looks for an assignment that makes an alarm 1.

use num_bigint::BigInt;

use super::logic::{Logic, Node, Signal};
use super::samples::random_bits;
use super::sat::{Finding, Solver};
use super::simulate::{Assignment, LANES, Simulator};
use crate::interrupt;

/// Inputs of up to this width are tried in full.
pub const EXHAUSTIVE_BITS: u32 = 20;
/// The budget for the alarm itself, in conflicts, and in conflicts times gates.
const CONFLICTS: usize = 200_000;
const EFFORT: usize = 1_500_000_000;
/// The budget for gates that no sample has turned on: conflicts for each, and gates visited in all.
const RARE_CONFLICTS: i32 = 200;
const RARE_EFFORT: usize = 60_000_000;

/// Tries every input if it can, and else the samples, the rare gates and a proof in turn.
pub fn hunt(logic: &Logic, alarm: Signal, samples: impl FnOnce() -> Vec<BigInt>) -> Finding {
    let mut simulator = Simulator::new(logic, [alarm]);
    let free = simulator.cone().iter().filter_map(|&node| match logic.nodes[node] {
        Node::Free(number) => Some(number as usize + 1),
        _ => None,
    });
    match free.max() {
        _ if alarm == Signal::ZERO => Finding::Never,
        None if logic.inputs.len() <= EXHAUSTIVE_BITS as usize => {
            every_input(&mut simulator, alarm, logic.inputs.len())
        }
        free_bits => {
            let mut hunter = Hunter { logic, alarm, simulator, was_on: vec![false; logic.nodes.len()] };
            let witness = hunter.sample(&samples(), free_bits.unwrap_or(0)).or_else(|| hunter.turn_on_rare_gates());
            let conflicts = CONFLICTS.min(EFFORT / hunter.simulator.cone().len()) as i32;
            witness.map_or_else(|| Solver::new(logic).find(alarm, conflicts), Finding::Witness)
        }
    }
}

fn every_input(simulator: &mut Simulator, alarm: Signal, bits: usize) -> Finding {
    for first in (0..1 << bits).step_by(LANES) {
        simulator.count_from(first);
        match simulator.first(alarm) {
            Some(lane) => return Finding::Witness(BigInt::from(first + lane).into()),
            None if interrupt::requested() => return Finding::Open,
            None => {}
        }
    }
    Finding::Never
}

struct Hunter<'a> {
    logic: &'a Logic,
    alarm: Signal,
    simulator: Simulator<'a>,
    /// For each node, whether it has been 1.
    was_on: Vec<bool>,
}

impl Hunter<'_> {
    fn try_these(&mut self, batch: &[Assignment]) -> Option<Assignment> {
        self.simulator.try_these(batch);
        for &node in self.simulator.cone() {
            self.was_on[node] = self.was_on[node] || self.simulator.first(Signal::of(node)).is_some();
        }
        self.simulator.first(self.alarm).map(|lane| batch[lane].clone())
    }

    fn sample(&mut self, inputs: &[BigInt], free_bits: usize) -> Option<Assignment> {
        let mut random = fastrand::Rng::with_seed(1);
        inputs.chunks(LANES).take_while(|_| !interrupt::requested()).find_map(|inputs| {
            let assignment = |x: &BigInt| Assignment { x: x.clone(), free: random_bits(&mut random, free_bits) };
            self.try_these(&inputs.iter().map(assignment).collect::<Vec<_>>())
        })
    }

    /// A fault on one input in billions hides behind a gate that is almost never on. The solver finds an
    /// input for such a gate far sooner than one for the alarm. Gates near the input are the cheapest.
    fn turn_on_rare_gates(&mut self) -> Option<Assignment> {
        let mut depths = vec![0; self.logic.nodes.len()];
        for &node in self.simulator.cone() {
            if let Node::And(a, b) = self.logic.nodes[node] {
                depths[node] = 1 + depths[a.node()].max(depths[b.node()]);
            }
        }
        let mut rare: Vec<_> = self.simulator.cone().iter().copied().filter(|&node| !self.was_on[node]).collect();
        rare.sort_by_key(|&node| depths[node]);
        let (mut solver, mut effort) = (Solver::new(self.logic), 0);
        for node in rare {
            if self.was_on[node] || effort > RARE_EFFORT {
                continue;
            }
            match solver.find(Signal::of(node), RARE_CONFLICTS) {
                Finding::Witness(assignment) => {
                    effort += self.simulator.cone().len() + solver.size();
                    if let Some(witness) = self.try_these(&[assignment]) {
                        return Some(witness);
                    }
                }
                Finding::Never => effort += solver.size(),
                Finding::Open => effort += solver.size() * RARE_CONFLICTS as usize / 2,
            }
        }
        None
    }
}
