//! Proves flow control by induction over the cycles that one slot spends in the design, at any size.
//!
//! The slot is followed from any state while data flows. That gives the registers that carry it at each age, and
//! their values. It is then enough that a stall keeps those values, and that a reset sets those of a bubble.

use rustc_hash::FxHashMap;

use crate::claim::{Claim, Proof};
use crate::logic::Signal;
use crate::netlist::{Net, NetBit, Netlist};
use crate::stimulus::{Cycle, Stimulus};
use crate::unroll::{Carrier, Unrolled, Unroller};
use crate::verdict::{Rejection, judge_products, judge_valid_bit};
use shiftadd_spec::{Cancel, Reset};

/// The registers that carry a slot of one age, each with its value if that is a constant.
type Carriers = Vec<(Net, Option<bool>)>;

pub fn prove(netlist: &Netlist, claim: &Claim, cancel: &Cancel) -> Result<Proof, Rejection> {
    let data = Unroller::new(netlist, claim, flowing(claim, true))?.outputs()?;
    let proof = judge_products(netlist, claim, &data, cancel).map_err(|cause| Rejection::of(&data, cause))?;
    Induction::new(netlist, claim)?.stalls_keep(&data)?;
    prove_valid_bit(netlist, claim, cancel).map(|()| proof)
}

/// That `y_valid` follows `x_valid`, where there are such ports.
pub fn prove_valid_bit(netlist: &Netlist, claim: &Claim, cancel: &Cancel) -> Result<(), Rejection> {
    let Some(valid_bit) = &claim.of_valid_bit() else { return Ok(()) };
    let mut induction = Induction::new(netlist, claim)?;
    for is_product in [true, false] {
        let valid = Unroller::new(netlist, valid_bit, flowing(valid_bit, is_product))?.outputs()?;
        let follows = |cause| Rejection::of(&valid, format!("`y_valid` does not follow `x_valid`: {cause}"));
        judge_valid_bit(netlist, valid_bit, &valid, is_product, cancel).map_err(follows)?;
        induction.stalls_keep(&valid)?;
        if !is_product {
            induction.starts_with(&valid, valid_bit)?;
        }
    }
    Ok(())
}

/// The outputs must be right whatever `en` then is, and until a reset acts.
fn flowing(claim: &Claim, x_valid: bool) -> Stimulus {
    let mut cycles = vec![Cycle::FLOWING; claim.latency() as usize];
    let is_cleared_at_once = claim.interface.reset == Some(Reset::Async) && !cycles.is_empty();
    cycles.push(Cycle { rst: is_cleared_at_once.then_some(false), ..Cycle::default() });
    cycles[0].x_valid = Some(x_valid);
    Stimulus { cycles, ..Stimulus::default() }
}

/// From the age of 1. What registers hold as the slot enters was shown not to matter.
fn stages(design: &Unrolled, claim: &Claim) -> Vec<Carriers> {
    let mut stages = vec![Carriers::new(); claim.latency() as usize];
    for &Carrier { net, time, signal } in design.carriers.iter().filter(|carrier| carrier.time > 0) {
        stages[time as usize - 1].push((net, signal.is_constant().then_some(signal == Signal::ONE)));
    }
    stages
}

struct Induction<'a> {
    netlist: &'a Netlist,
    claim: &'a Claim,
    unroller: Unroller<'a>,
}

impl<'a> Induction<'a> {
    fn new(netlist: &'a Netlist, claim: &'a Claim) -> Result<Self, String> {
        Ok(Self { netlist, claim, unroller: Unroller::new(netlist, claim, Stimulus::default())? })
    }

    /// Each register's value during a cycle, and after it.
    fn step(
        &mut self,
        stage: &Carriers,
        start: FxHashMap<Net, Signal>,
        cycle: Cycle,
    ) -> Result<[Vec<Signal>; 2], String> {
        self.unroller.restart(Stimulus { first: 1, cycles: vec![cycle, Cycle::FLOWING], start, ..Stimulus::default() });
        let registers = Vec::from_iter(stage.iter().map(|&(net, _)| NetBit::Net(net)));
        Ok([self.unroller.read(&registers, 1)?, self.unroller.read(&registers, 2)?])
    }

    fn require(&self, stage: &Carriers, fault: &str, holds: impl Fn(usize) -> bool) -> Result<(), Rejection> {
        let Some(place) = (0..stage.len()).find(|&place| !holds(place)) else { return Ok(()) };
        Err(Rejection::Open(format!("the register of {} {fault}", self.netlist.name_of(stage[place].0))))
    }

    fn stalls_keep(&mut self, design: &Unrolled) -> Result<(), Rejection> {
        for stage in stages(design, self.claim).iter().filter(|_| self.claim.interface.enable) {
            let start = stage.iter().filter_map(|&(net, level)| Some((net, Signal::constant(level?)))).collect();
            let [now, next] = self.step(stage, start, Cycle::STALLED)?;
            self.require(stage, "does not hold while `en` is low", |place| now[place] == next[place])?;
        }
        Ok(())
    }

    /// Every slot is this bubble after a reset, or else at power-up.
    fn starts_with(&mut self, bubble: &Unrolled, valid_bit: &Claim) -> Result<(), Rejection> {
        let stage = stages(bubble, self.claim).concat();
        let is_as_bubble = |place: usize, signal| stage[place].1.map(Signal::constant) == signal;
        self.require(&stage, "is no constant in a bubble", |place| stage[place].1.is_some())?;
        let Some(reset) = self.claim.interface.reset else {
            let initial = self.netlist.initial_values();
            let is_empty = |place: usize| stage[place].1 == initial.get(&stage[place].0).copied();
            return self.require(&stage, "does not start as in a bubble", is_empty);
        };
        let cycle = Cycle { rst: Some(true), ..Cycle::default() };
        let [now, next] = self.step(&stage, FxHashMap::default(), cycle)?;
        self.require(&stage, "is not cleared by `rst`", |place| is_as_bubble(place, Some(next[place])))?;
        if reset == Reset::Async && self.claim.latency() > 0 {
            self.require(&stage, "is not cleared by `rst` at once", |place| is_as_bubble(place, Some(now[place])))?;
            if self.unroller.output(&valid_bit.outputs[0], 1)? != [Signal::ZERO] {
                return Err(Rejection::Open("`y_valid` is not low while `rst` is high".into()));
            }
        }
        Ok(())
    }
}
