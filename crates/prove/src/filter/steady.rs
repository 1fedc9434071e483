//! A filter's result as logic of its samples, once those have flowed for long enough without a stall, a bubble or a reset.

use rustc_hash::FxHashMap;

use super::machine::{Machine, MachineInput};
use crate::logic::{Logic, LogicNode, Signal};
use crate::stimulus::Cycle;
use crate::unroll::{Origin, Unrolled};

/// Registers are followed so many cycles before the oldest sample.
const WARM_UP: u32 = 8;
const MOST_NODES: usize = 40_000_000;

/// A node, so many cycles before the result.
type Earlier = (usize, u32);

struct Unwinding<'a> {
    machine: &'a Machine,
    /// The machine's logic while samples flow, and what stands for each of its nodes.
    flowing: Logic,
    images: Vec<Signal>,
    /// For each register, the signal that it holds, and how many cycles later. A line of registers is passed in one step.
    sources: Vec<(Signal, u32)>,
    made: FxHashMap<Earlier, Signal>,
    design: Unrolled,
}

/// The valid bits fill with ones, and then drop out of the logic.
fn flowing(machine: &Machine) -> (Logic, Vec<Signal>) {
    let (mut known, mut rounds) = (vec![None; machine.registers.len()], 0);
    loop {
        let mut logic = Logic::new(machine.input_bits() as u32);
        let images = logic.include(&machine.logic, |logic, node| match node {
            LogicNode::Free(number) => match machine.leaves[number as usize] {
                MachineInput::Control(place) => Signal::constant(Cycle::FLOWING.levels()[place].1.unwrap_or(true)),
                MachineInput::Register(place) if let Some(level) = known[place] => level,
                _ => logic.free(number),
            },
            LogicNode::Input(bit) => logic.inputs.get(bit as usize).copied().unwrap_or(Signal::ZERO),
            _ => Signal::ZERO,
        });
        let next =
            Vec::from_iter(machine.next.iter().map(|signal| Some(signal.among(&images)).filter(|it| it.is_constant())));
        if next == known || rounds > machine.claim.latency() + WARM_UP {
            return (logic, images);
        }
        (known, rounds) = (next, rounds + 1);
    }
}

impl Unwinding<'_> {
    fn register(&self, signal: Signal) -> Option<usize> {
        let LogicNode::Free(number) = self.flowing.nodes[signal.node()] else { return None };
        if let MachineInput::Register(place) = self.machine.leaves[number as usize] { Some(place) } else { None }
    }

    /// Each round doubles how far the sources reach.
    fn find_sources(&mut self) {
        self.sources = self.machine.next.iter().map(|next| (next.among(&self.images), 1)).collect();
        for _ in 0..=self.horizon().ilog2() {
            let further = |&(signal, cycles): &(Signal, u32)| match self.register(signal) {
                Some(place) => {
                    (self.sources[place].0.inverted_if(signal.is_inverted()), cycles + self.sources[place].1)
                }
                None => (signal, cycles),
            };
            self.sources = self.sources.iter().map(further).collect();
        }
    }

    fn horizon(&self) -> u32 {
        self.machine.claim.latency() + self.machine.claim.inputs.len() as u32 + WARM_UP
    }

    fn free(&mut self, origin: Origin) -> Signal {
        self.design.origins.push(origin);
        self.design.logic.free(self.design.origins.len() as u32 - 1)
    }

    fn word(&mut self, bits: &[Signal], age: u32) -> Result<Vec<Signal>, String> {
        let bits = Vec::from_iter(bits.iter().map(|bit| bit.among(&self.images)));
        let mut stack = Vec::from_iter(bits.iter().map(|bit| (bit.node(), age)));
        while let Some(&earlier) = stack.last() {
            match if self.made.contains_key(&earlier) { Ok(()) } else { self.make(earlier) } {
                Ok(()) => drop(stack.pop()),
                Err(missing) => stack.extend(missing),
            }
            if self.made.len() > MOST_NODES {
                return Err("the design is too large to check".into());
            }
        }
        Ok(bits.iter().map(|&bit| self.image(bit, age)).collect())
    }

    fn image(&self, signal: Signal, age: u32) -> Signal {
        self.made[&(signal.node(), age)].inverted_if(signal.is_inverted())
    }

    fn require(&self, signals: impl IntoIterator<Item = Signal>, age: u32) -> Result<(), Vec<Earlier>> {
        let missing =
            Vec::from_iter(signals.into_iter().map(|it| (it.node(), age)).filter(|it| !self.made.contains_key(it)));
        if missing.is_empty() { Ok(()) } else { Err(missing) }
    }

    /// `Err` has what must be made first.
    fn make(&mut self, (node, age): Earlier) -> Result<(), Vec<Earlier>> {
        let (machine, latency) = (self.machine, self.machine.claim.latency());
        let signal = match self.flowing.nodes[node] {
            LogicNode::Zero => Signal::ZERO,
            LogicNode::Input(bit) => {
                let place = age.checked_sub(latency).map(|tap| tap as usize * machine.input_bits() + bit as usize);
                let sample = place.and_then(|place| self.design.logic.inputs.get(place).copied());
                sample.unwrap_or_else(|| self.free(Origin::Input(latency as i32 - age as i32)))
            }
            LogicNode::Free(number) => match machine.leaves[number as usize] {
                MachineInput::Register(place) if age + self.sources[place].1 > self.horizon() => {
                    self.free(Origin::Register(machine.registers[place]))
                }
                MachineInput::Register(place) => {
                    let (source, cycles) = self.sources[place];
                    self.require([source], age + cycles).map(|()| self.image(source, age + cycles))?
                }
                MachineInput::Other(origin) => self.free(origin),
                MachineInput::Control(_) => self.free(Origin::Unknown),
            },
            LogicNode::And(a, b) => {
                let [a, b] = self.require([a, b], age).map(|()| [a, b].map(|it| self.image(it, age)))?;
                self.design.logic.and(a, b)
            }
            LogicNode::SumBit { sum, index } => {
                let sum = &self.flowing.sums[sum as usize];
                self.require(sum.terms.iter().flat_map(|term| &term.bits).copied(), age)?;
                let bits = self
                    .design
                    .logic
                    .sum(sum.mapped(|bit| self.made[&(bit.node(), age)].inverted_if(bit.is_inverted())));
                self.made.extend((node - index as usize..).map(|node| (node, age)).zip(bits));
                return Ok(());
            }
        };
        self.made.insert((node, age), signal);
        Ok(())
    }
}

pub fn unrolled(machine: &Machine) -> Result<Unrolled, String> {
    let ((flowing, images), logic) = (flowing(machine), Logic::new(machine.claim.input_bits()));
    let design = Unrolled { logic, ..Unrolled::default() };
    let mut unwinding = Unwinding { machine, flowing, images, sources: Vec::new(), made: FxHashMap::default(), design };
    unwinding.find_sources();
    let result = unwinding.word(&machine.result, 0)?;
    let sum = machine.sum.as_ref().map(|(bits, lag)| unwinding.word(bits, *lag)).transpose()?;
    Ok(Unrolled { outputs: vec![result], sums: vec![sum], ..unwinding.design })
}
