//! One cycle of a design: its result and its next state, as logic of its state and its ports.

use rustc_hash::FxHashMap;

use crate::claim::Claim;
use crate::logic::{Logic, Signal};
use crate::named_sum;
use crate::netlist::{Net, NetBit, Netlist};
use crate::stimulus::{Cycle, Stimulus};
use crate::unroll::{Origin, Unroller};

/// What a free bit of the machine's logic is.
#[derive(Clone, Copy)]
pub enum MachineInput {
    /// By its place in `registers`.
    Register(usize),
    /// By its place in `Cycle::levels`.
    Control(usize),
    /// It may be anything in each cycle.
    Other(Origin),
}

pub struct Machine {
    /// With one output.
    pub claim: Claim,
    /// Its first inputs are the bits of the port.
    pub logic: Logic,
    pub leaves: Vec<MachineInput>,
    pub registers: Vec<Net>,
    /// For each register: its value at power-up, during the cycle, and after it. An asynchronous reset acts during the cycle.
    pub initial: Vec<Option<bool>>,
    pub now: Vec<Signal>,
    pub next: Vec<Signal>,
    pub result: Vec<Signal>,
    pub y_valid: Option<Signal>,
    /// The wire that is named as the result's sum, and the cycles by which it is ahead.
    pub sum: Option<(Vec<Signal>, u32)>,
}

impl Machine {
    pub fn of_each_output(netlist: &Netlist, claim: &Claim) -> Result<Vec<Self>, String> {
        claim
            .outputs
            .iter()
            .map(|output| Self::new(netlist, Claim { outputs: vec![output.clone()], ..claim.clone() }))
            .collect()
    }

    fn new(netlist: &Netlist, claim: Claim) -> Result<Self, String> {
        let stimulus = Stimulus { cycles: vec![Cycle::default(), Cycle::FLOWING], ..Stimulus::default() };
        let (mut unroller, output, valid_bit) =
            (Unroller::new(netlist, &claim, stimulus)?, &claim.outputs[0], claim.of_valid_bit());
        let valid_bit = valid_bit.as_ref().map(|claim| &claim.outputs[0]);
        let named = claim.gates().has_gates().then(|| named_sum::find(netlist, &output.port)).flatten();
        let wires =
            [output].into_iter().chain(valid_bit).map(|output| &output.port).chain(named.iter().map(|(sum, _)| sum));
        let registers = unroller.registers_behind(wires)?;
        let nets = Vec::from_iter(registers.iter().copied().map(NetBit::Net));
        let (result, now, next) = (unroller.output(output, 0)?, unroller.read(&nets, 0)?, unroller.read(&nets, 1)?);
        let y_valid =
            valid_bit.map(|output| unroller.output(output, 0)).transpose()?.and_then(|bits| bits.first().copied());
        let sum = named.and_then(|(sum, lag)| Some((unroller.read(netlist.selected(&sum).ok()?.0, 0).ok()?, lag)));
        let (logic, origins) = unroller.finish();
        let places: FxHashMap<_, _> = registers.iter().enumerate().map(|(place, &net)| (net, place)).collect();
        let is_control = |port: &str, net: Net| {
            claim.interface.controls().contains(&port)
                && netlist.input(port).is_some_and(|it| it.bits.first() == Some(&NetBit::Net(net)))
        };
        let leaf = |origin: Origin| match origin {
            Origin::Register(net) => places.get(&net).copied().map(MachineInput::Register),
            Origin::OtherPort(net) => {
                Cycle::FLOWING.levels().iter().position(|(port, _)| is_control(port, net)).map(MachineInput::Control)
            }
            _ => None,
        };
        let leaves = origins.into_iter().map(|origin| leaf(origin).unwrap_or(MachineInput::Other(origin))).collect();
        let values = netlist.initial_values();
        let initial = registers.iter().map(|net| values.get(net).copied()).collect();
        Ok(Self { claim, logic, leaves, registers, initial, now, next, result, y_valid, sum })
    }

    pub fn input_bits(&self) -> usize {
        self.claim.inputs[0].bits() as usize
    }

    /// A design whose own reset is tied off may need that to clear its history, which we then can't follow.
    pub fn must_start_empty(&self) -> bool {
        self.claim.ties.is_empty() && !self.claim.has_inner_ties
            || self.claim.interface.reset.is_some()
            || !self.initial.contains(&None)
    }
}
