//! Looks for an assignment that makes a miter 1.

use num_bigint::BigInt;

use super::logic::{Logic, LogicNode, Signal};
use super::samples::random_bits;
use super::sat::{Finding, Solver};
use super::simulate::{Assignment, LANES, Simulator};
use shiftadd_spec::Cancel;

/// Inputs of up to this width are tried in full.
pub const EXHAUSTIVE_BITS: u32 = 20;
/// So is a wider one that takes no more than this, in batches times gates. The solver would take longer.
const EXHAUSTIVE_EFFORT: f64 = 1e9;
/// The budget for the miter itself, in conflicts, and in conflicts times gates.
const CONFLICTS: usize = 200_000;
const EFFORT: usize = 1_500_000_000;
/// The budget for gates that no sample has turned on: conflicts for each, and gates visited in all.
const RARE_CONFLICTS: i32 = 200;
const RARE_EFFORT: usize = 60_000_000;

/// Tries every input if it can, and else the samples, the rare gates and a proof in turn.
pub fn find(logic: &Logic, miter: Signal, cancel: &Cancel, samples: impl FnOnce() -> Vec<BigInt>) -> Finding {
    let mut simulator = Simulator::new(logic, [miter]);
    let free = simulator.cone().iter().filter_map(|&node| match logic.nodes[node] {
        LogicNode::Free(number) => Some(number as usize + 1),
        _ => None,
    });
    let (free_bits, bits) = (free.max(), logic.inputs.len());
    let effort = (bits as f64).exp2() / LANES as f64 * simulator.cone().len() as f64;
    match free_bits {
        _ if miter == Signal::ZERO => Finding::Never,
        None if bits <= EXHAUSTIVE_BITS as usize || effort <= EXHAUSTIVE_EFFORT => {
            every_input(&mut simulator, miter, bits, cancel)
        }
        _ => {
            let mut finder = Finder { logic, miter, cancel, simulator, was_on: vec![false; logic.nodes.len()] };
            let example = finder.sample(&samples(), free_bits.unwrap_or(0)).or_else(|| finder.turn_on_rare_gates());
            let conflicts = CONFLICTS.min(EFFORT / finder.simulator.cone().len()) as i32;
            example.map_or_else(|| Solver::new(logic, cancel).find(miter, conflicts), Finding::Counterexample)
        }
    }
}

fn every_input(simulator: &mut Simulator, miter: Signal, bits: usize, cancel: &Cancel) -> Finding {
    for first in (0..1 << bits).step_by(LANES) {
        simulator.count_from(first);
        match simulator.first(miter) {
            Some(lane) => return Finding::Counterexample(BigInt::from(first + lane).into()),
            None if cancel.is_requested() => return Finding::Open,
            None => {}
        }
    }
    Finding::Never
}

struct Finder<'a> {
    logic: &'a Logic,
    miter: Signal,
    cancel: &'a Cancel,
    simulator: Simulator<'a>,
    /// For each node, whether it has been 1.
    was_on: Vec<bool>,
}

impl Finder<'_> {
    fn try_these(&mut self, batch: &[Assignment]) -> Option<Assignment> {
        self.simulator.try_these(batch);
        for &node in self.simulator.cone() {
            self.was_on[node] = self.was_on[node] || self.simulator.first(Signal::of(node)).is_some();
        }
        self.simulator.first(self.miter).map(|lane| batch[lane].clone())
    }

    fn sample(&mut self, inputs: &[BigInt], free_bits: usize) -> Option<Assignment> {
        let mut random = fastrand::Rng::with_seed(1);
        inputs.chunks(LANES).take_while(|_| !self.cancel.is_requested()).find_map(|inputs| {
            let assignment = |x: &BigInt| Assignment { x: x.clone(), free: random_bits(&mut random, free_bits) };
            self.try_these(&inputs.iter().map(assignment).collect::<Vec<_>>())
        })
    }

    /// A fault on one input in billions hides behind a gate that is almost never on. The solver finds an
    /// input for such a gate far sooner than one for the miter. Gates near the input are the cheapest.
    fn turn_on_rare_gates(&mut self) -> Option<Assignment> {
        let mut depths = vec![0; self.logic.nodes.len()];
        for &node in self.simulator.cone() {
            if let LogicNode::And(a, b) = self.logic.nodes[node] {
                depths[node] = 1 + depths[a.node()].max(depths[b.node()]);
            }
        }
        let mut rare: Vec<_> = self.simulator.cone().iter().copied().filter(|&node| !self.was_on[node]).collect();
        rare.sort_by_key(|&node| depths[node]);
        let (mut solver, mut effort) = (Solver::new(self.logic, self.cancel), 0);
        for node in rare {
            if self.was_on[node] || effort > RARE_EFFORT {
                continue;
            }
            match solver.find(Signal::of(node), RARE_CONFLICTS) {
                Finding::Counterexample(assignment) => {
                    effort += self.simulator.cone().len() + solver.size();
                    if let Some(example) = self.try_these(&[assignment]) {
                        return Some(example);
                    }
                }
                Finding::Never => effort += solver.size(),
                Finding::Open => effort += solver.size() * RARE_CONFLICTS as usize / 2,
            }
        }
        None
    }
}
