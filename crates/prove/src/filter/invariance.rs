//! Shows that every result is the one that an unbroken flow of samples gives, after as many zeros as one likes.
//!
//! Each step compares two runs of a few cycles, from a state of which nothing is known. Bubbles are treated as Burch and Dill
//! treat a processor's pipeline: it is flushed, and the registers that then stay put are the history.

use shiftadd_spec::{Cancel, Reset};

use super::machine::{Machine, MachineInput};
use crate::logic::{Logic, LogicNode, Signal};
use crate::sat;
use crate::stimulus::Cycle;

const SAMPLE: Cycle = Cycle { x_valid: Some(true), ..Cycle::FLOWING };
const BUBBLE: Cycle = Cycle { x_valid: Some(false), ..Cycle::FLOWING };
const MOST_NODES: usize = 40_000_000;

type Objection = &'static str;

/// All in one logic, so that equal functions are mostly equal signals.
struct PairedRuns<'a> {
    machine: &'a Machine,
    cancel: &'a Cancel,
    logic: Logic,
}

struct CycleSignals {
    result: Vec<Signal>,
    now: Vec<Signal>,
    next: Vec<Signal>,
}

pub fn prove(machine: &Machine, cancel: &Cancel) -> Result<(), Objection> {
    let (mut runs, interface) = (PairedRuns { machine, cancel, logic: Logic::new(0) }, machine.claim.interface);
    runs.stalls()?;
    if interface.valid {
        runs.bubbles()?;
    }
    if interface.reset.is_some() {
        let state = runs.any(machine.registers.len());
        let CycleSignals { now, next, .. } = runs.step(&state, None, Cycle { rst: Some(true), ..Cycle::default() })?;
        let states = [Some(next), Some(now).filter(|_| interface.reset == Some(Reset::Async))];
        states
            .into_iter()
            .flatten()
            .try_for_each(|state| runs.starts_empty(state, "`rst` may not clear the history"))?;
    }
    // GHDL drops the initial value of a register with an asynchronous reset.
    let has_initial_values = interface.reset != Some(Reset::Async) || machine.initial.iter().any(Option::is_some);
    if machine.claim.is_ours && has_initial_values || interface.reset.is_none() && machine.must_start_empty() {
        let state =
            machine.initial.iter().map(|level| level.map_or_else(|| runs.logic.free(0), Signal::constant)).collect();
        runs.starts_empty(state, "the history may not be zero at power-up")?;
    }
    Ok(())
}

impl PairedRuns<'_> {
    fn any(&mut self, bits: usize) -> Vec<Signal> {
        (0..bits).map(|_| self.logic.free(0)).collect()
    }

    fn require(&mut self, first: &[Signal], second: &[Signal], objection: Objection) -> Result<(), Objection> {
        sat::are_equal(&mut self.logic, first, second, self.cancel).then_some(()).ok_or(objection)
    }

    /// Without an `x`, it takes any.
    fn step(&mut self, state: &[Signal], x: Option<&[Signal]>, cycle: Cycle) -> Result<CycleSignals, Objection> {
        if self.logic.nodes.len() > MOST_NODES || self.cancel.is_requested() {
            return Err("it is too large to follow");
        }
        let (machine, x) = (self.machine, x.map_or_else(|| self.any(self.machine.input_bits()), Vec::from));
        let controls = cycle.levels().map(|(_, level)| level.map_or_else(|| self.logic.free(0), Signal::constant));
        let images = self.logic.include(&machine.logic, |logic, node| match node {
            LogicNode::Free(number) => match machine.leaves[number as usize] {
                MachineInput::Register(place) => state[place],
                MachineInput::Control(place) => controls[place],
                MachineInput::Other(_) => logic.free(0),
            },
            LogicNode::Input(bit) => x.get(bit as usize).copied().unwrap_or(Signal::ZERO),
            _ => Signal::ZERO,
        });
        let [result, now, next] = [&machine.result, &machine.now, &machine.next]
            .map(|word| word.iter().map(|bit| bit.among(&images)).collect());
        Ok(CycleSignals { result, now, next })
    }

    /// A stall keeps the state, and no result depends on what `en` or a synchronous `rst` are about to do.
    fn stalls(&mut self) -> Result<(), Objection> {
        let (state, x, interface) =
            (self.any(self.machine.registers.len()), self.any(self.machine.input_bits()), self.machine.claim.interface);
        if interface.enable {
            let stalled = self.step(&state, None, Cycle::STALLED)?;
            self.require(&state, &stalled.next, "a register may change while `en` is low")?;
        }
        let rst = (interface.reset == Some(Reset::Async)).then_some(false);
        for x_valid in [Some(false), Some(true)] {
            let flowing = self.step(&state, Some(&x), Cycle { x_valid, ..Cycle::FLOWING })?;
            let other = self.step(&state, Some(&x), Cycle { x_valid, rst, ..Cycle::default() })?;
            self.require(&flowing.result, &other.result, "the result may depend on `en` or `rst`")?;
        }
        Ok(())
    }

    /// A sample, and then so many cycles of one kind. Returns its result, and the state after all.
    fn follow(
        &mut self,
        state: &[Signal],
        x: &[Signal],
        cycles: u32,
        kind: Cycle,
    ) -> Result<[Vec<Signal>; 2], Objection> {
        let CycleSignals { mut result, mut next, .. } = self.step(state, Some(x), SAMPLE)?;
        for age in 1..=cycles {
            let cycle = self.step(&next, None, kind)?;
            (result, next) = (if age == self.machine.claim.latency() { cycle.result } else { result }, cycle.next);
        }
        Ok([result, next])
    }

    /// A sample's result, and the history after it, depend on nothing but the history before it. A bubble leaves that as it is.
    fn bubbles(&mut self) -> Result<(), Objection> {
        const OBJECTION: Objection = "a bubble may change a result";
        let (state, x) = (self.any(self.machine.registers.len()), self.any(self.machine.input_bits()));
        let (latency, mut flushed) = (self.machine.claim.latency(), state.clone());
        let flush = 2 * latency + 1;
        for _ in 0..flush {
            flushed = self.step(&flushed, None, BUBBLE)?.next;
        }
        let later = self.step(&flushed, None, BUBBLE)?.next;
        let history = Vec::from_iter((0..state.len()).filter(|&place| flushed[place] == later[place]));
        let mut settled = self.any(state.len());
        history.iter().for_each(|&place| settled[place] = flushed[place]);
        let [busy_result, _] = self.follow(&state, &x, latency, Cycle::FLOWING)?;
        let [_, busy_state] = self.follow(&state, &x, flush, BUBBLE)?;
        let [result, next] = self.follow(&settled, &x, flush, BUBBLE)?;
        self.require(&busy_result, &result, OBJECTION)?;
        let [first, second] = [busy_state, next].map(|state| Vec::from_iter(history.iter().map(|&place| state[place])));
        self.require(&first, &second, OBJECTION)
    }

    /// One more zero ahead of the samples changes nothing, and so neither do many.
    fn starts_empty(&mut self, mut state: Vec<Signal>, objection: Objection) -> Result<(), Objection> {
        let mut after_zero = self.step(&state, Some(&vec![Signal::ZERO; self.machine.input_bits()]), SAMPLE)?.next;
        for age in 0..=self.machine.claim.latency() {
            let x = self.any(self.machine.input_bits());
            let [first, second] = [self.step(&state, Some(&x), SAMPLE)?, self.step(&after_zero, Some(&x), SAMPLE)?];
            if age == self.machine.claim.latency() {
                self.require(&first.result, &second.result, objection)?;
            }
            (state, after_zero) = (first.next, second.next);
        }
        self.require(&state, &after_zero, objection)
    }
}
