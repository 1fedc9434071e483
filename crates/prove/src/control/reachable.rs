//! Follows a design from power-up through every sequence of stalls, bubbles and resets, until no state is new.
//!
//! A state gives each register as logic of one slot's input, or as unknown. So pointers and counters are followed
//! exactly, and data at any width. The states that are found are an inductive invariant. Each distinct value of the
//! outputs is judged on the cycles that lead to it, so a fault comes with those cycles.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::claim::{Claim, Proof};
use crate::logic::{LogicNode, Signal};
use crate::netlist::{Net, NetBit, Netlist};
use crate::stimulus::{Cycle, Stimulus};
use crate::unroll::Unroller;
use crate::verdict::{Rejection, judge_products, judge_valid_bit};
use shiftadd_spec::Cancel;
use shiftadd_spec::Reset;

/// The budget, in signals made and in values of the outputs.
const MOST_WORK: usize = 12_000_000;
const MOST_VALUES: usize = 256;
/// A message shows the last so many cycles.
const MOST_SHOWN: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Followed {
    /// Nothing is promised before the first reset.
    NotYet,
    Nothing,
    Slot {
        age: u32,
        is_product: bool,
    },
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    registers: Rc<[Option<Signal>]>,
    followed: Followed,
}

/// A cycle from a state.
#[derive(Clone, Copy)]
struct Transition {
    from: usize,
    cycle: Cycle,
    /// Whether the followed product enters.
    takes_x: bool,
}

/// The claim's outputs have one latency.
pub fn prove(netlist: &Netlist, claim: &Claim, cancel: &Cancel) -> Result<Proof, Rejection> {
    // Other slots' valid bits are left unknown first, since their patterns double with each stage.
    match Exploration::new(netlist, claim, cancel, &[None])?.run() {
        Err(Rejection::Open(_)) if claim.interface.valid => {
            Exploration::new(netlist, claim, cancel, &[Some(false), Some(true)])?.run()
        }
        verdict => verdict,
    }
}

struct Exploration<'a> {
    netlist: &'a Netlist,
    claim: &'a Claim,
    cancel: &'a Cancel,
    valid_bit: Option<Claim>,
    /// The levels of `x_valid` for slots that are not followed.
    other_slots: &'a [Option<bool>],
    unroller: Unroller<'a>,
    registers: Vec<Net>,
    /// For each node, whether it reads a free bit.
    is_unknown: Vec<bool>,
    /// Each with the step that first reached it.
    states: Vec<(State, Option<Transition>)>,
    known: FxHashSet<State>,
    judged: FxHashSet<Vec<Signal>>,
    proof: Proof,
    work: usize,
}

fn gave_up() -> Rejection {
    Rejection::Open("its states could not all be followed".into())
}

impl<'a> Exploration<'a> {
    fn new(
        netlist: &'a Netlist,
        claim: &'a Claim,
        cancel: &'a Cancel,
        other_slots: &'a [Option<bool>],
    ) -> Result<Self, Rejection> {
        let (unroller, valid_bit) = (Unroller::new(netlist, claim, Stimulus::default())?, claim.of_valid_bit());
        let outputs = claim.outputs.iter().chain(valid_bit.iter().flat_map(|claim| &claim.outputs));
        Ok(Self {
            registers: unroller.registers_behind(outputs.map(|output| &output.port))?,
            is_unknown: Vec::new(),
            states: Vec::new(),
            known: FxHashSet::default(),
            judged: FxHashSet::default(),
            proof: Proof::Proved,
            work: 0,
            netlist,
            claim,
            cancel,
            valid_bit,
            other_slots,
            unroller,
        })
    }

    fn run(mut self) -> Result<Proof, Rejection> {
        let initial = self.netlist.initial_values();
        let registers = self.registers.iter().map(|net| initial.get(net).copied().map(Signal::constant)).collect();
        match self.claim.interface.reset {
            Some(_) => self.reach(State { registers, followed: Followed::NotYet }, None),
            None => self.reach_empty(&registers, None),
        }
        let (cycles, mut from) = (self.cycles(), 0);
        while from < self.states.len() {
            for &cycle in &cycles {
                self.try_cycle(from, cycle)?;
            }
            if self.work > MOST_WORK || self.judged.len() > MOST_VALUES || self.cancel.is_requested() {
                return Err(gave_up());
            }
            from += 1;
        }
        Ok(self.proof)
    }

    /// Every way to set `en` and `rst`.
    fn cycles(&self) -> Vec<Cycle> {
        let interface = self.claim.interface;
        let enables = [true, false].into_iter().take(1 + usize::from(interface.enable));
        let resets = [(false, false), (true, false), (true, true)];
        let kinds = interface.reset.map_or(1, |reset| if reset == Reset::Sync { 2 } else { 3 });
        let with = |en| {
            let cycle = move |(rst, is_pulse)| Cycle { en: Some(en), rst: Some(rst), x_valid: None, is_pulse };
            resets.into_iter().take(kinds).map(cycle)
        };
        enables.flat_map(with).collect()
    }

    fn reach(&mut self, state: State, step: Option<Transition>) {
        if self.known.insert(state.clone()) {
            self.states.push((state, step));
        }
        self.work += self.registers.len() + 1;
    }

    /// A state in which every slot is a bubble.
    fn reach_empty(&mut self, registers: &Rc<[Option<Signal>]>, step: Option<Transition>) {
        let ages = (1..=self.claim.latency()).rev().filter(|_| self.claim.interface.valid);
        let bubbles = Vec::from_iter(ages.map(|age| Followed::Slot { age, is_product: false }));
        for followed in bubbles.into_iter().chain([Followed::Nothing]) {
            self.reach(State { registers: registers.clone(), followed }, step);
        }
    }

    fn try_cycle(&mut self, from: usize, cycle: Cycle) -> Result<(), Rejection> {
        let followed = self.states[from].0.followed;
        for &x_valid in self.other_slots {
            self.try_step(Transition { from, cycle: Cycle { x_valid, ..cycle }, takes_x: false }, followed)?;
        }
        let may_enter = followed == Followed::Nothing && (cycle == Cycle::FLOWING || self.claim.latency() == 0);
        for is_product in [true, false].into_iter().take(1 + usize::from(self.claim.interface.valid)) {
            let step = Transition { from, cycle: Cycle { x_valid: Some(is_product), ..cycle }, takes_x: is_product };
            may_enter.then(|| self.try_step(step, Followed::Slot { age: 0, is_product })).transpose()?;
        }
        Ok(())
    }

    fn try_step(&mut self, step: Transition, followed: Followed) -> Result<(), Rejection> {
        let held = self.registers.iter().zip(self.states[step.from].0.registers.iter());
        let start = held.filter_map(|(&net, &signal)| Some((net, signal?))).collect();
        let (first, cycles) = (i32::from(!step.takes_x), vec![step.cycle, Cycle::FLOWING]);
        self.unroller.restart(Stimulus { first, cycles, start, ..Stimulus::default() });
        let (latency, is_reset) = (self.claim.latency(), step.cycle.rst == Some(true));
        let next = match followed {
            Followed::Slot { age, is_product } => {
                let is_cleared = is_reset && latency > 0 && self.claim.interface.reset == Some(Reset::Async);
                (age == latency).then(|| self.observe(step, first, is_product && !is_cleared)).transpose()?;
                let age = age + u32::from(step.cycle.en == Some(true));
                // The paths that follow no slot lead on from where this one is gone.
                if is_reset || age > latency || latency == 0 {
                    return Ok(());
                }
                Followed::Slot { age, is_product }
            }
            other => other,
        };
        let registers = Vec::from_iter(self.registers.iter().copied().map(NetBit::Net));
        let signals = self.unroller.read(&registers, first + 1).map_err(|_| gave_up())?;
        self.work += self.unroller.signals_made();
        let registers = self.known_values(&signals).into();
        match is_reset {
            true => self.reach_empty(&registers, Some(step)),
            false => self.reach(State { registers, followed: next }, Some(step)),
        }
        Ok(())
    }

    fn known_values(&mut self, signals: &[Signal]) -> Vec<Option<Signal>> {
        let logic = self.unroller.logic();
        for node in &logic.nodes[self.is_unknown.len()..] {
            let is_unknown = |signal: &Signal| self.is_unknown[signal.node()];
            self.is_unknown.push(match *node {
                LogicNode::Zero | LogicNode::Input(_) => false,
                LogicNode::Free(_) => true,
                LogicNode::And(a, b) => is_unknown(&a) || is_unknown(&b),
                LogicNode::SumBit { sum, index } => {
                    let mut column = logic.sums[sum as usize].terms.iter().filter_map(|it| it.bits.get(index as usize));
                    index > 0 && self.is_unknown.last() == Some(&true) || column.any(is_unknown)
                }
            });
        }
        signals.iter().map(|&signal| (!self.is_unknown[signal.node()]).then_some(signal)).collect()
    }

    /// Judges the outputs while the followed slot is the last.
    fn observe(&mut self, step: Transition, time: i32, is_product: bool) -> Result<(), Rejection> {
        if let Some(valid_bit) = self.valid_bit.clone() {
            let level = self.unroller.output(&valid_bit.outputs[0], time).map_err(|_| gave_up())?;
            if level != [Signal::constant(is_product)] {
                self.replay(step, &valid_bit, Some(is_product))?;
                self.remember(&level)?;
            }
        }
        if !is_product {
            return Ok(());
        }
        let outputs = self.claim.outputs.iter().map(|output| self.unroller.output(output, time));
        let bits = outputs.collect::<Result<Vec<_>, _>>().map_err(|_| gave_up())?.concat();
        if !self.judged.contains(&bits) {
            self.replay(step, self.claim, None)?;
            self.remember(&bits)?;
        }
        Ok(())
    }

    /// Outputs that were right on one path are right on every path to the same logic, unless part of it is unknown.
    fn remember(&mut self, bits: &[Signal]) -> Result<(), Rejection> {
        if self.known_values(bits).contains(&None) {
            return Err(gave_up());
        }
        self.judged.insert(bits.into());
        Ok(())
    }

    /// Judges the products, or the valid bit against its `level`, from power-up to this step.
    fn replay(&mut self, last: Transition, claim: &Claim, level: Option<bool>) -> Result<(), Rejection> {
        let mut steps = Vec::from_iter(std::iter::successors(Some(last), |step| self.states[step.from].1));
        steps.reverse();
        let first = steps.iter().position(|step| step.takes_x).map_or(1, |place| -(place as i32));
        let delay = first + steps.len() as i32 - 1 - claim.latency() as i32;
        let cycles = Vec::from_iter(steps.iter().map(|step| step.cycle));
        let stimulus = Stimulus { first, cycles: cycles.clone(), is_from_power_up: true, delay, ..Stimulus::default() };
        let design = Unroller::new(self.netlist, claim, stimulus).and_then(Unroller::outputs).map_err(|_| gave_up())?;
        self.work += design.logic.nodes.len() + steps.len();
        let verdict = match level {
            Some(level) => judge_valid_bit(self.netlist, claim, &design, level, self.cancel).map(|()| Proof::Proved),
            None => judge_products(self.netlist, claim, &design, self.cancel),
        };
        let proof = verdict.map_err(|cause| Rejection::Wrong(format!("{}: {cause}", self.waveforms(&cycles))))?;
        self.proof = self.proof.weaker(proof);
        Ok(())
    }

    fn waveforms(&self, cycles: &[Cycle]) -> String {
        let shown = &cycles[cycles.len().saturating_sub(MOST_SHOWN)..];
        let digit = |cycle: &Cycle, port: &str| match cycle.levels().into_iter().find(|(name, _)| *name == port) {
            Some(("rst", _)) if cycle.is_pulse => '^',
            Some((_, Some(level))) => char::from(b'0' + u8::from(level)),
            _ => '-',
        };
        let cut = if shown.len() < cycles.len() { "..." } else { "" };
        let waveform = |port| format!(", {port} = {cut}{}", String::from_iter(shown.iter().map(|it| digit(it, port))));
        let waveforms = String::from_iter(self.claim.interface.controls().into_iter().map(waveform));
        format!("in cycle {} from power-up{waveforms}", cycles.len())
    }
}
