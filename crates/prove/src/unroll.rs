//! A netlist's outputs as logic of its inputs, whose bits lie side by side as x. Each register is followed back by one clock edge.
//!
//! The input is there at time 0, and an output is read at its latency. Whatever else it reads is free.

use num_bigint::BigInt;
use num_traits::One;
use rustc_hash::{FxHashMap, FxHashSet};

use super::claim::{Claim, ClaimedOutput};
use super::logic::{Logic, Signal, WordSum, WordTerm};
use super::netlist::{Net, NetBit, NetDriver, Netlist, YosysCell};
use super::ports::Selection;
use super::primitives::{self, Chains, LUT, Ternary};
use super::registers::{FlipFlop, Pin};
use super::stimulus::Stimulus;
use super::{division, gates, named_sum};

const MOST_SIGNALS: usize = 40_000_000;
/// A time that stands for any. What clocks or resets a register must be the same in every cycle.
const ALWAYS: i32 = i32::MAX;

/// Where a free bit comes from.
#[derive(Debug, Clone, Copy)]
pub enum Origin {
    /// An `x` or a `z`.
    Unknown,
    Undriven(Net),
    /// The input at another time.
    Input(i32),
    OtherPort(Net),
    /// A register, in any state.
    Register(Net),
    /// A register without an initial value.
    PowerUp(Net),
}

#[derive(Default)]
pub struct Unrolled {
    pub logic: Logic,
    /// For each output of the claim, at least as many bits as its product has.
    pub outputs: Vec<Vec<Signal>>,
    /// Where gates break ties or clamp: for each output, the wire that is named as its sum.
    pub sums: Vec<Option<Vec<Signal>>>,
    /// Where it divides: for each output, the words that are named as its steps.
    pub steps: Vec<Vec<Vec<Signal>>>,
    /// For each free bit.
    pub origins: Vec<Origin>,
    pub carriers: Vec<Carrier>,
    /// As in the stimulus.
    pub delay: i32,
}

/// A register bit that the outputs read, with what it holds at that time.
pub struct Carrier {
    pub net: Net,
    pub time: i32,
    pub signal: Signal,
}

/// A net at a time.
type Moment = (Net, i32);

/// Why a signal can't be made.
enum Stop {
    /// These come first.
    Needs(Vec<Moment>),
    Wrong(String),
}

type Stoppable<T> = Result<T, Stop>;

/// How a register takes its value.
enum Clocking {
    /// It keeps its initial value.
    Fixed(bool),
    /// At the clock's rising edge, and perhaps at once from `rst`.
    Edge { reset_value: Option<NetBit> },
}

pub struct Unroller<'a> {
    netlist: &'a Netlist,
    claim: &'a Claim,
    stimulus: Stimulus,
    logic: Logic,
    origins: Vec<Origin>,
    made: FxHashMap<Moment, Signal>,
    /// The bit of x that each net of an input port carries. `None` is a 0 above the input.
    input: FxHashMap<Net, Option<usize>>,
    clock: Option<(Net, Signal)>,
    /// The ports of the flow control, by their nets.
    controls: FxHashMap<Net, &'static str>,
    initial: FxHashMap<Net, bool>,
    ties: FxHashMap<Net, Signal>,
    chains: Chains,
    /// The sums whose high bits read their own low ones. They are made bit by bit.
    feedback_sums: FxHashSet<usize>,
    carriers: Vec<Carrier>,
}

fn net_of(bit: &NetBit) -> Option<Net> {
    if let NetBit::Net(net) = bit { Some(*net) } else { None }
}

fn is_sum(cell: &YosysCell) -> bool {
    ["$add", "$sub", "$neg", "$mul"].contains(&cell.kind.as_str())
}

impl<'a> Unroller<'a> {
    pub fn new(netlist: &'a Netlist, claim: &'a Claim, stimulus: Stimulus) -> Result<Self, String> {
        let port = |name: &str| netlist.input(name).and_then(|port| net_of(port.bits.first()?));
        let (mut input, mut first) = (FxHashMap::default(), 0);
        for (name, format) in claim.input_ports.iter().zip(&claim.inputs) {
            let top = format.bits() as usize - 1;
            let source = |place: usize| (place <= top || format.is_signed()).then_some(first + place.min(top));
            let wire = netlist.wires.get(name).ok_or_else(|| format!("there is no input `{name}`"))?;
            input.extend((0..).zip(&wire.bits).filter_map(|(place, bit)| Some((net_of(bit)?, source(place)))));
            first += top + 1;
        }
        let mut unroller = Self {
            netlist,
            claim,
            stimulus,
            logic: Logic::new(claim.input_bits()),
            origins: Vec::new(),
            made: FxHashMap::default(),
            input,
            clock: None,
            controls: claim.interface.controls().into_iter().filter_map(|name| Some((port(name)?, name))).collect(),
            initial: netlist.initial_values(),
            ties: FxHashMap::default(),
            chains: Chains::new(netlist),
            feedback_sums: FxHashSet::default(),
            carriers: Vec::new(),
        };
        for tie in &claim.ties {
            // Synthesis drops a port's wire where nothing reads it.
            let bits = (0..).zip(netlist.wires.get(&tie.port).into_iter().flat_map(|wire| &wire.bits));
            let level = |(place, bit)| Some((net_of(bit)?, Signal::constant(tie.value.bit(place))));
            unroller.ties.extend(bits.filter_map(level));
        }
        unroller.clock = port(&claim.clock).map(|net| (net, unroller.free(Origin::OtherPort(net))));
        Ok(unroller)
    }

    /// Each of the claim's, at its latency.
    pub fn outputs(mut self) -> Result<Unrolled, String> {
        let delay = self.stimulus.delay;
        let outputs = self.claim.outputs.iter().map(|output| self.output(output, output.latency as i32 + delay));
        let outputs = outputs.collect::<Result<_, _>>()?;
        let steps = self
            .claim
            .outputs
            .iter()
            .filter(|output| output.operation.divides())
            .map(|output| self.steps(output))
            .collect();
        // What only a named sum reads carries no result.
        let (carriers, mut sums) = (std::mem::take(&mut self.carriers), Vec::new());
        for output in &self.claim.outputs {
            let named = self.claim.gates().has_gates().then(|| named_sum::find(self.netlist, &output.port)).flatten();
            let time = |lag: u32| output.latency as i32 + delay - lag as i32;
            sums.push(named.and_then(|(sum, lag)| self.read(self.netlist.selected(&sum).ok()?.0, time(lag)).ok()));
        }
        Ok(Unrolled { logic: self.logic, outputs, sums, steps, origins: self.origins, carriers, delay })
    }

    /// They are only hints. Each bit counts in the cycle in which an output has read it, since a word may span several.
    fn steps(&self, output: &ClaimedOutput) -> Vec<Vec<Signal>> {
        let times = 0..=output.latency as i32 + self.stimulus.delay;
        let signal = |bit: &NetBit| match *bit {
            NetBit::Net(net) => times.clone().find_map(|time| self.made.get(&(net, time)).copied()),
            other => Some(Signal::constant(other == NetBit::Constant(true))),
        };
        let wires = (1..).map_while(|step| self.netlist.wires.get(&format!("{}_step{step}_unused", output.port.name)));
        wires.map(|wire| wire.bits.iter().filter_map(signal).collect()).collect()
    }

    /// With the origin of each free bit.
    pub fn finish(self) -> (Logic, Vec<Origin>) {
        (self.logic, self.origins)
    }

    /// Other cycles in the same logic, so that equal functions are equal signals.
    pub fn restart(&mut self, stimulus: Stimulus) {
        (self.stimulus, self.made, self.carriers) = (stimulus, FxHashMap::default(), Vec::new());
    }

    pub fn logic(&self) -> &Logic {
        &self.logic
    }

    /// Since the last restart.
    pub fn signals_made(&self) -> usize {
        self.made.len()
    }

    pub fn output(&mut self, output: &ClaimedOutput, time: i32) -> Result<Vec<Signal>, String> {
        let (bits, is_signed) = self.netlist.selected(&output.port)?;
        let Some(width) = self.claim.width_of(output) else { return self.read(bits, time) };
        // Above a stated high bit nothing is promised.
        let promised =
            if output.operation.kept(self.claim.kept).end().is_some() { width.min(bits.len()) } else { bits.len() };
        let mut bits = self.read(&bits[..promised], time)?;
        extend(&mut bits, width.max(promised), is_signed);
        Ok(bits)
    }

    /// The register bits that these outputs may read, after any number of cycles.
    pub fn registers_behind<'o>(&self, outputs: impl Iterator<Item = &'o Selection>) -> Result<Vec<Net>, String> {
        let (mut stack, mut registers) = (Vec::new(), Vec::new());
        for output in outputs {
            stack.extend(self.netlist.selected(output)?.0.iter().filter_map(net_of));
        }
        let (mut nets, mut cells) = (FxHashSet::from_iter(self.input.keys().copied()), FxHashSet::default());
        while let Some(net) = stack.pop() {
            let Some(&NetDriver::Cell(place, index)) = self.netlist.drivers.get(&net).filter(|_| nets.insert(net))
            else {
                continue;
            };
            let cell = &self.netlist.cells[place];
            if let Some(flip_flop) = FlipFlop::of(cell, index) {
                registers.push(net);
                stack.extend(net_of(&flip_flop.data));
            } else if cells.insert(place) {
                stack.extend(cell.inputs().filter_map(net_of));
            }
        }
        Ok(registers)
    }

    pub fn read(&mut self, bits: &[NetBit], time: i32) -> Result<Vec<Signal>, String> {
        loop {
            match self.word(bits, time) {
                Ok(signals) => return Ok(signals),
                Err(Stop::Needs(moments)) => self.make(moments)?,
                Err(Stop::Wrong(cause)) => return Err(cause),
            }
        }
    }

    /// Depth first, on a stack of its own, since a ripple of gates can be very deep.
    fn make(&mut self, mut stack: Vec<Moment>) -> Result<(), String> {
        let mut waiting = FxHashSet::default();
        while let Some(&moment) = stack.last() {
            if self.made.contains_key(&moment) {
                stack.pop();
                waiting.remove(&moment);
                continue;
            }
            match self.attempt(moment) {
                Ok(signal) => drop(self.made.insert(moment, signal)),
                Err(Stop::Wrong(cause)) => return Err(cause),
                Err(Stop::Needs(moments)) => {
                    waiting.insert(moment);
                    let Some(&again) = moments.iter().find(|moment| waiting.contains(moment)) else {
                        stack.extend(moments);
                        continue;
                    };
                    let start = stack.iter().rposition(|&moment| moment == again).unwrap_or(0);
                    let on_loop = Vec::from_iter(stack.drain(start..).filter(|moment| waiting.remove(moment)));
                    self.open_loop(&on_loop)?;
                    stack.push(again);
                }
            }
            if self.made.len() + self.logic.nodes.len() > MOST_SIGNALS {
                return Err("the design is too large to check".into());
            }
        }
        Ok(())
    }

    /// A loop through whole words need not be one of bits.
    fn open_loop(&mut self, moments: &[Moment]) -> Result<(), String> {
        let sum = |(net, _): &Moment| match self.netlist.drivers.get(net) {
            Some(&NetDriver::Cell(cell, _)) => is_sum(&self.netlist.cells[cell]).then_some(cell),
            _ => None,
        };
        let before = self.feedback_sums.len();
        self.feedback_sums.extend(moments.iter().filter_map(sum));
        match self.feedback_sums.len() > before {
            true => Ok(()),
            false => Err(format!("{} is on a loop without a register", self.netlist.name_of(moments[0].0))),
        }
    }

    fn free(&mut self, origin: Origin) -> Signal {
        self.origins.push(origin);
        self.logic.free(self.origins.len() as u32 - 1)
    }

    fn bit(&mut self, bit: NetBit, time: i32) -> Stoppable<Signal> {
        match bit {
            NetBit::Constant(one) => Ok(Signal::constant(one)),
            NetBit::Unknown => Ok(self.free(Origin::Unknown)),
            NetBit::Net(net) => self.made.get(&(net, time)).copied().ok_or_else(|| Stop::Needs(vec![(net, time)])),
        }
    }

    fn word(&mut self, bits: &[NetBit], time: i32) -> Stoppable<Vec<Signal>> {
        let nets =
            bits.iter().rev().filter_map(|bit| if let NetBit::Net(net) = bit { Some((*net, time)) } else { None });
        let missing: Vec<_> = nets.filter(|moment| !self.made.contains_key(moment)).collect();
        if missing.is_empty() {
            bits.iter().map(|&bit| self.bit(bit, time)).collect()
        } else {
            Err(Stop::Needs(missing))
        }
    }

    fn attempt(&mut self, (net, time): Moment) -> Stoppable<Signal> {
        if let Some(&level) = self.ties.get(&net) {
            return Ok(level);
        }
        let wrong = |what: &str| Stop::Wrong(format!("{} {what}", self.netlist.name_of(net)));
        let (place, index) = match self.netlist.drivers.get(&net) {
            None => return Ok(self.free(Origin::Undriven(net))),
            Some(NetDriver::Several) => return Err(wrong("has several drivers")),
            Some(NetDriver::Port) => return Ok(self.port(net, time)),
            // Within a wrapper, the input is a wire that cells drive.
            Some(_) if self.input.contains_key(&net) => return Ok(self.port(net, time)),
            Some(&NetDriver::Cell(place, index)) => (place, index),
        };
        let cell = &self.netlist.cells[place];
        if let Some(flip_flop) = FlipFlop::of(cell, index) {
            return self.register(&flip_flop, (net, time));
        }
        match cell.kind.as_str() {
            _ if self.feedback_sums.contains(&place) => {
                let sum = WordSum { terms: self.terms(cell, index + 1, time)?, width: index + 1 };
                Ok(gates::add(&mut self.logic, &sum).map_err(Stop::Wrong)?[index])
            }
            _ if is_sum(cell) => {
                let terms = self.terms(cell, cell.port("Y").len(), time)?;
                self.drive(cell.port("Y"), terms, time).get(index).copied().ok_or_else(|| wrong("is no bit of its sum"))
            }
            "$div" | "$mod" => {
                self.division(cell, time)?.get(index).copied().ok_or_else(|| wrong("is no bit of its result"))
            }
            "$mux" | "$_MUX_" => self.choice(cell, index, time),
            "$_NOT_" => Ok(!self.bit(cell.bit("A", 0), time)?),
            "$_BUF_" | "$buf" => self.bit(cell.bit("A", index), time),
            "$_AND_" | "$_OR_" | "$_XOR_" | "$_XNOR_" => self.gate(cell, time),
            LUT if cell.number("INIT").is_some() => {
                let inputs = ["I0", "I1", "I2", "I3", "I4", "I5"].map(|port| cell.bit(port, 0));
                let inputs = self.word(&inputs[..5 + usize::from(cell.bit("O6", 0) == NetBit::Net(net))], time)?;
                Ok(primitives::look_up(&mut self.logic, cell, &inputs))
            }
            "CARRY4" => self.carry(cell, index, (net, time)),
            kind if kind.starts_with("$_DLATCH") || kind.starts_with("$_SR_") => Err(wrong("is a latch")),
            kind if kind.starts_with("$_") && kind.contains("FF") => Err(wrong("is set or loaded without the clock")),
            kind => {
                Err(wrong(&format!("comes from a `{}`, of which there is no model", cell.module().unwrap_or(kind))))
            }
        }
    }

    fn port(&mut self, net: Net, time: i32) -> Signal {
        match (self.input.get(&net), self.clock) {
            (Some(None), _) => Signal::ZERO,
            (Some(&Some(bit)), _) if time == 0 => self.logic.inputs[bit],
            (Some(_), _) => self.free(Origin::Input(time)),
            (None, Some((clock, signal))) if clock == net => signal,
            (None, _) => {
                let levels = self.stimulus.at(time).levels().into_iter();
                let level = levels.filter(|(port, _)| self.controls.get(&net) == Some(port)).find_map(|it| it.1);
                level.map_or_else(|| self.free(Origin::OtherPort(net)), Signal::constant)
            }
        }
    }

    fn gate(&mut self, cell: &YosysCell, time: i32) -> Stoppable<Signal> {
        let [a, b] = self.word(&[cell.bit("A", 0), cell.bit("B", 0)], time).map(|both| [both[0], both[1]])?;
        Ok(match cell.kind.as_str() {
            "$_AND_" => self.logic.and(a, b),
            "$_OR_" => self.logic.or(a, b),
            kind => self.logic.xor(a, b).inverted_if(kind == "$_XNOR_"),
        })
    }

    /// The side that is never chosen is not read, so an enable that is tied high makes no feedback.
    fn choice(&mut self, cell: &YosysCell, index: usize, time: i32) -> Stoppable<Signal> {
        let select = self.bit(cell.bit("S", 0), time)?;
        if select.is_constant() {
            return self.bit(cell.bit(if select == Signal::ONE { "B" } else { "A" }, index), time);
        }
        let sides = self.word(&[cell.bit("B", index), cell.bit("A", index)], time)?;
        Ok(self.logic.choose(select, sides[0], sides[1]))
    }

    fn is_active(&mut self, (bit, is_low): Pin) -> Stoppable<Signal> {
        Ok(self.bit(bit, ALWAYS)?.inverted_if(is_low))
    }

    fn rst(&mut self, time: i32) -> Stoppable<Signal> {
        let net = self.controls.iter().find(|(_, port)| **port == "rst").map(|(&net, _)| net);
        self.bit(net.map_or(NetBit::Constant(false), NetBit::Net), time)
    }

    fn clocking(&mut self, flip_flop: &FlipFlop, net: Net) -> Stoppable<Clocking> {
        let (netlist, claim) = (self.netlist, self.claim);
        let source = |(bit, _): Pin| net_of(&bit).map_or("a constant".into(), |net| netlist.name_of(net));
        let fault = |fault: String| Err(Stop::Wrong(format!("the register of {} {fault}", netlist.name_of(net))));
        let mut reset_value = None;
        for &(pin, value) in &flip_flop.overrides {
            match self.is_active(pin)? {
                Signal::ZERO => {}
                active if active == self.rst(ALWAYS)? && reset_value.is_none() && net_of(&value).is_none() => {
                    reset_value = Some(value);
                }
                _ => return fault(format!("is reset by {}, without the clock", source(pin))),
            }
        }
        let (edge, clock) = (self.is_active(flip_flop.clock)?, self.clock.map(|(_, signal)| signal));
        match self.initial.get(&net).filter(|_| reset_value.is_none()) {
            // That is how the model of a RAM block holds a table.
            Some(&one) if edge.is_constant() => Ok(Clocking::Fixed(one)),
            _ if Some(!edge) == clock => fault(format!("takes the falling edge of `{}`", claim.clock)),
            _ if Some(edge) != clock => {
                fault(format!("is clocked by {}, not by the rising edge of `{}`", source(flip_flop.clock), claim.clock))
            }
            Some(&one) if flip_flop.data == NetBit::Net(net) => Ok(Clocking::Fixed(one)),
            _ => Ok(Clocking::Edge { reset_value }),
        }
    }

    fn register(&mut self, flip_flop: &FlipFlop, (net, time): Moment) -> Stoppable<Signal> {
        if time == ALWAYS {
            let fixed =
                self.initial.get(&net).filter(|_| flip_flop.data == NetBit::Net(net) && flip_flop.overrides.is_empty());
            return Ok(fixed.copied().map_or_else(|| self.free(Origin::Register(net)), Signal::constant));
        }
        let reset_value = match self.clocking(flip_flop, net)? {
            Clocking::Fixed(one) => return Ok(Signal::constant(one)),
            Clocking::Edge { reset_value } => reset_value,
        };
        let is_first = time <= self.stimulus.first;
        let mut reset = Signal::ZERO;
        for time in [time, time - 1].into_iter().take(if is_first { 1 } else { 2 }).filter(|_| reset_value.is_some()) {
            let rst = self.rst(time)?;
            reset = self.logic.or(reset, rst);
        }
        let stored = match is_first {
            _ if reset == Signal::ONE => Signal::ZERO,
            true => self.at_start(net),
            false if self.stimulus.at(time - 1).is_pulse => self.bit(NetBit::Net(net), time - 1)?,
            false => self.bit(flip_flop.data, time - 1)?,
        };
        let value = reset_value.map_or(Ok(stored), |value| self.bit(value, time))?;
        let signal = self.logic.choose(reset, value, stored);
        self.carriers.push(Carrier { net, time, signal });
        Ok(signal)
    }

    fn at_start(&mut self, net: Net) -> Signal {
        let (known, origin) = match self.stimulus.is_from_power_up {
            true => (self.initial.get(&net).copied().map(Signal::constant), Origin::PowerUp(net)),
            false => (self.stimulus.start.get(&net).copied(), Origin::Register(net)),
        };
        known.unwrap_or_else(|| self.free(origin))
    }

    /// For the low `width` bits of a sum.
    fn terms(&mut self, cell: &YosysCell, width: usize, time: i32) -> Stoppable<Vec<WordTerm>> {
        let signed = cell.flag("A_SIGNED") && (cell.kind == "$neg" || cell.flag("B_SIGNED"));
        let [a, b] = ["A", "B"].map(|port| &cell.port(port)[..cell.port(port).len().min(width)]);
        let mut first = self.word(&[a, b].concat(), time)?;
        let mut second = first.split_off(a.len());
        [&mut first, &mut second].into_iter().for_each(|bits| extend(bits, width, signed));
        let term = |factor: i32, bits| WordTerm { factor: factor.into(), bits };
        Ok(match cell.kind.as_str() {
            "$add" => vec![term(1, first), term(1, second)],
            "$sub" => vec![term(1, first), term(-1, second)],
            "$neg" => vec![term(1, vec![Signal::ZERO; width]), term(-1, first)],
            _ => self.product(first, second)?,
        })
    }

    fn drive(&mut self, outputs: &[NetBit], terms: Vec<WordTerm>, time: i32) -> Vec<Signal> {
        let bits = self.logic.sum(WordSum { terms, width: outputs.len() });
        self.record(outputs, &bits, time);
        bits
    }

    /// A cell's whole word, so that it is made once.
    fn record(&mut self, outputs: &[NetBit], bits: &[Signal], time: i32) {
        for (bit, &signal) in outputs.iter().zip(bits) {
            if let NetBit::Net(net) = *bit
                && matches!(self.netlist.drivers.get(&net), Some(NetDriver::Cell(..)))
            {
                self.made.insert((net, time), signal);
            }
        }
    }

    /// Division by 0 is unknown.
    fn division(&mut self, cell: &YosysCell, time: i32) -> Stoppable<Vec<Signal>> {
        let signed = cell.flag("A_SIGNED") && cell.flag("B_SIGNED");
        let [a, b, y] = ["A", "B", "Y"].map(|port| cell.port(port));
        let mut dividend = self.word(&[a, b].concat(), time)?;
        let mut divisor = dividend.split_off(a.len());
        let width = a.len().max(b.len()).max(y.len());
        [&mut dividend, &mut divisor].into_iter().for_each(|bits| extend(bits, width, signed));
        let results = match division::constant(&divisor).filter(|_| !signed) {
            Some(divisor) => division::by_constant(&dividend, &divisor, |sum| Ok(self.logic.sum(sum))),
            None => division::divide(&mut self.logic, &dividend, &divisor, signed),
        };
        let results = results.map_err(Stop::Wrong)?;
        let mut bits = if cell.kind == "$div" { results.quotient } else { results.remainder };
        let is_defined = self.logic.any(divisor);
        if is_defined != Signal::ONE {
            let unknown = self.free(Origin::Unknown);
            bits.iter_mut().for_each(|bit| *bit = self.logic.choose(is_defined, *bit, unknown));
        }
        self.record(y, &bits, time);
        Ok(bits)
    }

    /// A bit of a `CARRY4`'s O or CO.
    fn carry(&mut self, cell: &YosysCell, index: usize, (net, time): Moment) -> Stoppable<Signal> {
        let ternary = self.chains.ternary(self.netlist, cell);
        if let Some((place, ternary)) =
            ternary.and_then(|it| Some((it.outputs.iter().position(|&bit| bit == NetBit::Net(net))?, it)))
        {
            return Ok(self.ternary(&ternary, time)?[place]);
        }
        let places = (0..=index).flat_map(|place| [cell.bit("S", place), cell.bit("DI", place)]);
        let read =
            self.word(&Vec::from_iter([cell.bit("CI", 0), cell.bit("CYINIT", 0)].into_iter().chain(places)), time)?;
        let mut carries = vec![self.logic.or(read[0], read[1])];
        for pair in read[2..].chunks(2) {
            carries.push(self.logic.choose(pair[0], carries[carries.len() - 1], pair[1]));
        }
        let is_sum = cell.bit("O", index) == NetBit::Net(net);
        Ok(if is_sum { self.logic.xor(read[2 + 2 * index], carries[index]) } else { carries[index + 1] })
    }

    /// An inverted operand is its negative less 1.
    fn ternary(&mut self, Ternary { operands, carries, outputs }: &Ternary, time: i32) -> Stoppable<Vec<Signal>> {
        let read = self.word(&Vec::from_iter(operands.iter().flat_map(|(bits, _)| bits).copied()), time)?;
        let term = |((_, inverted), bits): (&(_, bool), &[Signal])| WordTerm {
            factor: if *inverted { -1 } else { 1 }.into(),
            bits: bits.into(),
        };
        let mut terms: Vec<_> = operands.iter().zip(read.chunks(outputs.len())).map(term).collect();
        let [saved, carried, initial] = carries.map(|bit| bit == NetBit::Constant(true));
        let offset =
            i64::from(saved) + i64::from(carried || initial) - operands.iter().filter(|it| it.1).count() as i64;
        terms.extend((offset != 0).then(|| WordTerm { factor: offset.into(), bits: vec![Signal::ONE] }));
        let Some((mut bits, upper)) = primitives::above_carry_in(&terms) else {
            return Ok(self.drive(outputs, terms, time));
        };
        let (low, high) = outputs.split_at(bits.len());
        self.record(low, &bits, time);
        bits.extend(self.drive(high, upper, time));
        Ok(bits)
    }

    /// One term for the constant bits of the more constant operand, and one for each of its others.
    fn product(&mut self, a: Vec<Signal>, b: Vec<Signal>) -> Stoppable<Vec<WordTerm>> {
        let varying = |bits: &[Signal]| bits.iter().filter(|bit| !bit.is_constant()).count();
        let (word, factor) = if varying(&a) < varying(&b) { (b, a) } else { (a, b) };
        if varying(&factor) * word.len() > MOST_SIGNALS {
            return Err(Stop::Wrong("the design is too large to check".into()));
        }
        let (mut terms, mut constant) = (Vec::new(), BigInt::ZERO);
        for (place, &select) in factor.iter().enumerate() {
            constant.set_bit(place as u64, select == Signal::ONE);
            if !select.is_constant() {
                let bits = word[..word.len() - place].iter().map(|&bit| self.logic.and(bit, select)).collect();
                terms.push(WordTerm { factor: BigInt::one() << place, bits });
            }
        }
        // The sum wraps, so a negative constant may stay one.
        if factor.last() == Some(&Signal::ONE) && terms.is_empty() {
            constant -= BigInt::one() << factor.len();
        }
        terms.push(WordTerm { factor: constant, bits: word });
        Ok(terms)
    }
}

fn extend(bits: &mut Vec<Signal>, width: usize, signed: bool) {
    let above = bits.last().copied().filter(|_| signed).unwrap_or(Signal::ZERO);
    bits.resize(width, above);
}
