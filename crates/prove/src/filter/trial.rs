//! PairedRuns a filter's gates from power-up on many sequences at once, beside the promise in big integers.

use std::collections::VecDeque;

use fastrand::Rng;
use num_bigint::BigInt;
use num_traits::{One, Signed};
use shiftadd_spec::{Cancel, InputFormat, Reset};

use super::machine::{Machine, MachineInput};
use crate::claim::Claim;
use crate::logic::{LogicNode, Signal};
use crate::netlist::Netlist;
use crate::simulate::{Batch, Simulator};
use crate::stimulus::Cycle;
use crate::verdict::number;
use crate::{gates, samples};

const SEQUENCES: usize = 32;
/// Of a longer filter only some results are worked out.
const SHORT: usize = 128;
/// A message shows so many samples, and so many cycles of the flow control.
const SAMPLES_SHOWN: usize = 16;
const CYCLES_SHOWN: usize = 64;

/// What the promise holds in one stage.
enum InFlight {
    Bubble,
    Unchecked,
    /// The right results, and the newest samples that give them.
    Result([BigInt; 2], Vec<BigInt>),
}

struct Sequence {
    number: usize,
    random: Rng,
    cycles: Vec<Cycle>,
    x: BigInt,
    /// The newest first.
    history: Vec<BigInt>,
    slots: VecDeque<InFlight>,
    /// The samples since the history was last cleared, and how many of those have no promise.
    taken: usize,
    unsure: usize,
}

impl Sequence {
    /// Every other sequence has stalls and bubbles, and every fourth has resets.
    fn choose_inputs(&mut self, claim: &Claim) {
        let (interface, input, taps) = (claim.interface, claim.inputs[0], claim.inputs.len());
        let mut flows = |has_port: bool| !has_port || self.number.is_multiple_of(2) || self.random.u8(..4) > 0;
        let (en, x_valid) = (Some(flows(interface.enable)), Some(flows(interface.valid)));
        let is_due = self.cycles.is_empty() || self.number % 4 == 1 && self.random.usize(..taps + 16) == 0;
        self.cycles.push(Cycle { en, x_valid, rst: Some(interface.reset.is_some() && is_due), is_pulse: false });
        let ends = input.values(claim.input_max.as_ref()).ends();
        // The greatest and the least sums come from samples with the signs of their taps.
        let is_rising = claim.outputs[0].form.factor(taps - 1 - self.taken % taps).is_positive();
        self.x = match self.number / 4 {
            0 => ends[usize::from(is_rising == (self.number < 2))].clone(),
            1 => ends[self.random.usize(..2)].clone(),
            _ => {
                let pattern = samples::random_bits(&mut self.random, input.bits() as usize);
                input.value_of(&InputFormat::limited(&[input], claim.input_max.as_ref(), pattern))
            }
        };
    }

    fn cycle(&self) -> Cycle {
        self.cycles[self.cycles.len() - 1]
    }

    fn entering(&mut self, claim: &Claim) -> InFlight {
        if self.cycle().x_valid == Some(false) {
            return InFlight::Bubble;
        }
        if self.taken < self.unsure
            || self.random.usize(..claim.inputs.len()) >= SHORT && self.taken + 1 != claim.inputs.len()
        {
            return InFlight::Unchecked;
        }
        let samples = Vec::from_iter([&self.x].into_iter().chain(&self.history).cloned());
        InFlight::Result(
            claim.results(&claim.outputs[0], &samples).ends(),
            samples.into_iter().take(SAMPLES_SHOWN).collect(),
        )
    }

    /// Compares what the ports show with the promise, and takes the clock edge. Whether a result was compared.
    fn observe(&mut self, claim: &Claim, result: &BigInt, bits: usize, y_valid: Option<bool>) -> Result<bool, String> {
        let (Cycle { en, rst, x_valid, .. }, entering) = (self.cycle(), self.entering(claim));
        self.slots.push_front(entering);
        let is_promised = rst == Some(false) || claim.interface.reset == Some(Reset::Sync) && self.cycles.len() > 1;
        let shown = self.slots.get(claim.latency() as usize).filter(|_| is_promised).unwrap_or(&InFlight::Unchecked);
        if let Some(level) = y_valid.filter(|&level| is_promised && level == matches!(shown, InFlight::Bubble)) {
            return Err(format!("`y_valid` is {}, not {}", u8::from(level), u8::from(!level)));
        }
        let is_compared = matches!(shown, InFlight::Result(..));
        if let InFlight::Result([least, greatest], samples) = shown
            && number(&(result - least), bits as u64, false) > greatest - least
        {
            let output = &claim.outputs[0];
            let [found, least, greatest] =
                [result, least, greatest].map(|it| number(it, bits as u64, claim.port(output).signed));
            let right = if least == greatest { least.to_string() } else { format!("{least} to {greatest}") };
            let named =
                samples.iter().enumerate().map(|(age, sample)| format!("{} = {sample}", claim.job.input_name(age)));
            let more = if claim.inputs.len() > samples.len() { ", ..." } else { "" };
            return Err(format!(
                "wrong sum: for {}{more}, {} is {found}, not {right}",
                Vec::from_iter(named).join(", "),
                output.port
            ));
        }
        if rst == Some(true) {
            self.clear(claim);
        } else if en == Some(false) {
            self.slots.pop_front();
        } else {
            self.slots.pop_back();
            if x_valid == Some(true) {
                self.history.insert(0, self.x.clone());
                self.history.pop();
                self.taken += 1;
            }
        }
        Ok(is_compared)
    }

    fn clear(&mut self, claim: &Claim) {
        (self.history, self.taken) = (vec![BigInt::ZERO; claim.inputs.len() - 1], 0);
        self.slots = (0..claim.latency()).map(|_| InFlight::Bubble).collect();
    }

    fn waveforms(&self, claim: &Claim) -> String {
        let shown = &self.cycles[self.cycles.len().saturating_sub(CYCLES_SHOWN)..];
        let is_high = |cycle: &Cycle, port| cycle.levels().contains(&(port, Some(true)));
        let cut = if shown.len() < self.cycles.len() { "..." } else { "" };
        let waveform = |port| {
            format!(
                ", {port} = {cut}{}",
                String::from_iter(shown.iter().map(|it| if is_high(it, port) { '1' } else { '0' }))
            )
        };
        format!(
            "in cycle {} from power-up{}",
            self.cycles.len(),
            String::from_iter(claim.interface.controls().into_iter().map(waveform))
        )
    }
}

/// Returns how many results were compared.
pub fn run(netlist: &Netlist, machine: &Machine, cancel: &Cancel) -> Result<usize, String> {
    let (claim, (logic, images)) = (&machine.claim, gates::lowered(&machine.logic)?);
    let lowered = |word: &[Signal]| Vec::from_iter(word.iter().map(|bit| bit.among(&images)));
    let (result, next, y_valid) =
        (lowered(&machine.result), lowered(&machine.next), lowered(machine.y_valid.as_slice()));
    let (mut simulator, mut random) =
        (Simulator::new(&logic, [&result[..], &next, &y_valid].concat()), Rng::with_seed(1));
    let mut state = Vec::from_iter(
        machine.initial.iter().map(|level| level.map_or_else(|| random.u64(..), |one| 0u64.wrapping_sub(one.into()))),
    );
    let unsure = if machine.must_start_empty() { 0 } else { claim.inputs.len() };
    let sequence = |number: usize| {
        let (cycles, x, history, slots, taken) = Default::default();
        let mut sequence = Sequence { number, random: random.fork(), cycles, x, history, slots, taken, unsure };
        sequence.clear(claim);
        sequence
    };
    let (mut sequences, mut compared) = (Vec::from_iter((0..SEQUENCES).map(sequence)), 0);
    let cycles = (claim.inputs.len() + claim.latency() as usize + 16)
        * if claim.interface.controls().is_empty() { 1 } else { 3 };
    for _ in (0..cycles).take_while(|_| !cancel.is_requested()) {
        sequences.iter_mut().for_each(|sequence| sequence.choose_inputs(claim));
        let gather = |bit: &dyn Fn(&Sequence) -> bool| sequences.iter().map(|it| u64::from(bit(it)) << it.number).sum();
        let noise = Vec::from_iter(machine.leaves.iter().map(|_| random.u64(..)));
        simulator.run(|node| {
            let mut batch = Batch::default();
            batch[0] = match node {
                LogicNode::Input(bit) => gather(&|it| it.x.bit(bit.into())),
                LogicNode::Free(number) => match machine.leaves[number as usize] {
                    MachineInput::Register(place) => state[place],
                    MachineInput::Control(place) => gather(&|it| it.cycle().levels()[place].1 == Some(true)),
                    MachineInput::Other(_) => noise[number as usize],
                },
                _ => 0,
            };
            batch
        });
        for sequence in &mut sequences {
            let level = y_valid.first().map(|&bit| simulator.value(&[bit], sequence.number).is_one());
            let seen = sequence.observe(claim, &simulator.value(&result, sequence.number), result.len(), level);
            compared += usize::from(seen.map_err(|cause| {
                format!("{}: {cause}{}", sequence.waveforms(claim), unset(netlist, machine, sequence))
            })?);
        }
        state = next.iter().map(|&bit| simulator.lanes(bit)[0]).collect();
    }
    Ok(compared)
}

/// The likely cause of a fault among the first results.
fn unset(netlist: &Netlist, machine: &Machine, sequence: &Sequence) -> String {
    let is_early = machine.claim.interface.reset.is_none()
        && sequence.taken < machine.claim.inputs.len() + machine.claim.latency() as usize;
    let place = machine.initial.iter().rposition(Option::is_none).filter(|_| is_early && !machine.claim.is_ours);
    let name = |place: usize| netlist.name_of(machine.registers[place]);
    place.map_or(String::new(), |place| {
        format!("; the history must start at zero, and {} has no initial value", name(place))
    })
}
