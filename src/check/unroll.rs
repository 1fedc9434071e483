//! A netlist's outputs as logic of one input. Each register is followed back by one clock edge.
//!
//! The input is there at time 0, and an output is read at its latency. Whatever else it reads is free.

use num_bigint::BigInt;
use num_traits::One;
use rustc_hash::{FxHashMap, FxHashSet};

use super::claim::{Claim, Output};
use super::logic::{Logic, Signal, Sum, Term};
use super::netlist::{Bit, Cell, Direction, Driver, Net, Netlist};
use super::primitives::{self, Chains, Ternary};

/// Registers are followed this far before the input, so that one may load a constant. Then they are free.
const WARM_UP: i32 = 8;
const MOST_SIGNALS: usize = 40_000_000;

/// Where a free bit comes from.
#[derive(Debug, Clone, Copy)]
pub enum Origin {
    /// An `x` or a `z`.
    Unknown,
    Undriven(Net),
    /// The input at another time.
    Input(i32),
    OtherPort(Net),
    Register(Net),
}

pub struct Unrolled {
    pub logic: Logic,
    /// For each output of the claim, at least as many bits as its product has.
    pub outputs: Vec<Vec<Signal>>,
    /// For each free bit.
    pub origins: Vec<Origin>,
    /// The register bits that the outputs read.
    pub registers: Vec<Net>,
}

/// A register bit, and what it takes at the next edge.
pub struct NextState {
    pub now: Signal,
    pub next: Signal,
    pub is_cleared_at_once: bool,
}

/// A net at a time.
type Moment = (Net, i32);

/// Why a signal can't be made.
enum Stop {
    /// These come first.
    Needs(Vec<Moment>),
    Wrong(String),
}

type Attempt<T> = Result<T, Stop>;

struct Unroller<'a> {
    netlist: &'a Netlist,
    claim: &'a Claim,
    logic: Logic,
    origins: Vec<Origin>,
    made: FxHashMap<Moment, Signal>,
    /// The bit of x that each net of the input port carries. `None` is a 0 above x.
    input: FxHashMap<Net, Option<usize>>,
    clock: Option<(Net, Signal)>,
    initial: FxHashMap<Net, bool>,
    ties: FxHashMap<Net, Signal>,
    chains: Chains,
    /// Each register bit that was followed. With `None`, registers are free instead.
    followed: Option<Vec<Net>>,
}

pub fn unroll(netlist: &Netlist, claim: &Claim) -> Result<Unrolled, String> {
    if netlist.has_tied_output() {
        return Err("a wire has two drivers, a constant and logic".into());
    }
    let mut unroller = Unroller::new(netlist, claim)?;
    let outputs = claim.outputs.iter().map(|output| unroller.output(output)).collect::<Result<_, _>>()?;
    Ok(Unrolled {
        logic: unroller.logic,
        outputs,
        origins: unroller.origins,
        registers: unroller.followed.unwrap_or_default(),
    })
}

/// One clock edge from any state, for registers that `unroll` has followed.
pub fn next_states(netlist: &Netlist, claim: &Claim, registers: &[Net]) -> Result<Vec<NextState>, String> {
    let mut unroller = Unroller { followed: None, ..Unroller::new(netlist, claim)? };
    let state = |&net: &Net| {
        let Driver::Cell(cell, index) = netlist.drivers[&net] else { return Err("a register has no cell".into()) };
        let cell = &netlist.cells[cell];
        let signals = unroller.read(&[Bit::Net(net), cell.bit("D", index), cell.bit("ARST", 0)], 0)?;
        let is_reset = signals[2].inverted_if(!cell.flag("ARST_POLARITY")) == Signal::ONE;
        Ok(NextState { now: signals[0], next: signals[1], is_cleared_at_once: is_reset && !cell.flag("ARST_VALUE") })
    };
    registers.iter().map(state).collect()
}

impl<'a> Unroller<'a> {
    fn new(netlist: &'a Netlist, claim: &'a Claim) -> Result<Self, String> {
        let port = |name: &str| netlist.ports.get(name).filter(|port| port.direction == Some(Direction::Input));
        let net = |bit: &Bit| if let Bit::Net(net) = bit { Some(*net) } else { None };
        let top = claim.format.bits() as usize - 1;
        let source = |place: usize| (place <= top || claim.format.is_signed()).then_some(place.min(top));
        let input = netlist.wires.get(&claim.input).ok_or_else(|| format!("there is no input `{}`", claim.input))?;
        let mut unroller = Self {
            netlist,
            claim,
            logic: Logic::new(claim.format.bits()),
            origins: Vec::new(),
            made: FxHashMap::default(),
            input: input.bits.iter().enumerate().filter_map(|(place, bit)| Some((net(bit)?, source(place)))).collect(),
            clock: None,
            initial: netlist.initial_values(),
            ties: FxHashMap::default(),
            chains: Chains::new(netlist),
            followed: Some(Vec::new()),
        };
        for (name, level) in &claim.ties {
            // Synthesis drops a port's wire where nothing reads it.
            let nets = netlist.wires.get(name).into_iter().flat_map(|wire| &wire.bits).filter_map(net);
            unroller.ties.extend(nets.map(|net| (net, Signal::constant(*level))));
        }
        let clock = port(&claim.clock).and_then(|port| net(port.bits.first()?));
        unroller.clock = clock.map(|net| (net, unroller.free(Origin::OtherPort(net))));
        Ok(unroller)
    }

    fn output(&mut self, output: &Output) -> Result<Vec<Signal>, String> {
        let wire = self.netlist.ports.get(&output.wire).or(self.netlist.wires.get(&output.wire));
        let wire = wire.ok_or_else(|| format!("there is no output `{}`", output.wire))?;
        let width = self.claim.port(&output.constant).width as usize;
        // Above a stated high bit nothing is promised.
        let promised = if self.claim.kept.end().is_some() { width.min(wire.bits.len()) } else { wire.bits.len() };
        let mut bits = self.read(&wire.bits[..promised], output.latency as i32)?;
        extend(&mut bits, width.max(promised), wire.is_signed());
        Ok(bits)
    }

    fn read(&mut self, bits: &[Bit], time: i32) -> Result<Vec<Signal>, String> {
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
                    if let Some((net, _)) = moments.iter().find(|moment| waiting.contains(moment)) {
                        return Err(format!("{} is on a loop without a register", self.netlist.name_of(*net)));
                    }
                    stack.extend(moments);
                }
            }
            if self.made.len() + self.logic.nodes.len() > MOST_SIGNALS {
                return Err("the design is too large to check".into());
            }
        }
        Ok(())
    }

    fn free(&mut self, origin: Origin) -> Signal {
        self.origins.push(origin);
        self.logic.free(self.origins.len() as u32 - 1)
    }

    fn bit(&mut self, bit: Bit, time: i32) -> Attempt<Signal> {
        match bit {
            Bit::Constant(one) => Ok(Signal::constant(one)),
            Bit::Unknown => Ok(self.free(Origin::Unknown)),
            Bit::Net(net) => self.made.get(&(net, time)).copied().ok_or_else(|| Stop::Needs(vec![(net, time)])),
        }
    }

    fn word(&mut self, bits: &[Bit], time: i32) -> Attempt<Vec<Signal>> {
        let nets = bits.iter().rev().filter_map(|bit| if let Bit::Net(net) = bit { Some((*net, time)) } else { None });
        let missing: Vec<_> = nets.filter(|moment| !self.made.contains_key(moment)).collect();
        if missing.is_empty() {
            bits.iter().map(|&bit| self.bit(bit, time)).collect()
        } else {
            Err(Stop::Needs(missing))
        }
    }

    fn attempt(&mut self, (net, time): Moment) -> Attempt<Signal> {
        if let Some(&level) = self.ties.get(&net) {
            return Ok(level);
        }
        let wrong = |what: &str| Stop::Wrong(format!("{} {what}", self.netlist.name_of(net)));
        let (cell, index) = match self.netlist.drivers.get(&net) {
            None => return Ok(self.free(Origin::Undriven(net))),
            Some(Driver::Several) => return Err(wrong("has several drivers")),
            Some(Driver::Port) => return Ok(self.port(net, time)),
            // Within a wrapper, the input is a wire that cells drive.
            Some(_) if self.input.contains_key(&net) => return Ok(self.port(net, time)),
            Some(&Driver::Cell(cell, index)) => (&self.netlist.cells[cell], index),
        };
        match cell.kind.as_str() {
            "$add" | "$sub" | "$neg" | "$mul" => {
                self.sum(cell, time)?.get(index).copied().ok_or_else(|| wrong("is no bit of its sum"))
            }
            "$dff" | "$adff" => self.register(cell, index, (net, time)),
            "$mux" | "$_MUX_" => self.choice(cell, index, time),
            "$_NOT_" => Ok(!self.bit(cell.bit("A", 0), time)?),
            "$_BUF_" | "$buf" => self.bit(cell.bit("A", index), time),
            "$_AND_" | "$_OR_" | "$_XOR_" | "$_XNOR_" => self.gate(cell, time),
            "LUT6_2" if cell.number("INIT").is_some() => {
                let inputs = ["I0", "I1", "I2", "I3", "I4", "I5"].map(|port| cell.bit(port, 0));
                let inputs = self.word(&inputs[..5 + usize::from(cell.bit("O6", 0) == Bit::Net(net))], time)?;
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
            (None, _) => self.free(Origin::OtherPort(net)),
        }
    }

    fn gate(&mut self, cell: &Cell, time: i32) -> Attempt<Signal> {
        let [a, b] = self.word(&[cell.bit("A", 0), cell.bit("B", 0)], time).map(|both| [both[0], both[1]])?;
        Ok(match cell.kind.as_str() {
            "$_AND_" => self.logic.and(a, b),
            "$_OR_" => self.logic.or(a, b),
            kind => self.logic.xor(a, b).inverted_if(kind == "$_XNOR_"),
        })
    }

    /// The side that is never chosen is not read, so an enable that is tied high makes no feedback.
    fn choice(&mut self, cell: &Cell, index: usize, time: i32) -> Attempt<Signal> {
        let select = self.bit(cell.bit("S", 0), time)?;
        if select.is_constant() {
            return self.bit(cell.bit(if select == Signal::ONE { "B" } else { "A" }, index), time);
        }
        let sides = self.word(&[cell.bit("B", index), cell.bit("A", index)], time)?;
        Ok(self.logic.choose(select, sides[0], sides[1]))
    }

    fn register(&mut self, cell: &Cell, index: usize, (net, time): Moment) -> Attempt<Signal> {
        let Some(followed) = &mut self.followed else { return Ok(self.free(Origin::Register(net))) };
        followed.extend(Some(net).filter(|net| followed.last() != Some(net)));
        let active = |unroller: &mut Self, port: &str| {
            Ok(unroller.bit(cell.bit(port, 0), time)?.inverted_if(!cell.flag(&format!("{port}_POLARITY"))))
        };
        let (edge, clock) = (active(self, "CLK")?, self.clock.map(|(_, signal)| signal));
        let reset = if cell.kind == "$adff" { active(self, "ARST")? } else { Signal::ZERO };
        let source = |port: &str| match cell.bit(port, 0) {
            Bit::Net(net) => self.netlist.name_of(net),
            _ => "a constant".into(),
        };
        let fault = match Some(edge) {
            _ if Some(!edge) == clock => format!("takes the falling edge of `{}`", self.claim.clock),
            edge if edge != clock => {
                format!("is clocked by {}, not by the rising edge of `{}`", source("CLK"), self.claim.clock)
            }
            _ if reset != Signal::ZERO => format!("is reset by {}, without the clock", source("ARST")),
            _ => String::new(),
        };
        match self.initial.get(&net) {
            // That is how the model of a RAM block holds a table.
            Some(&one) if edge.is_constant() && reset == Signal::ZERO => Ok(Signal::constant(one)),
            _ if !fault.is_empty() => {
                Err(Stop::Wrong(format!("the register of {} {fault}", self.netlist.name_of(net))))
            }
            Some(&one) if cell.bit("D", index) == Bit::Net(net) => Ok(Signal::constant(one)),
            _ if time <= -WARM_UP => Ok(self.free(Origin::Register(net))),
            _ => self.bit(cell.bit("D", index), time - 1),
        }
    }

    /// Makes all bits of the cell at once.
    fn sum(&mut self, cell: &Cell, time: i32) -> Attempt<Vec<Signal>> {
        let width = cell.port("Y").len();
        let signed = cell.flag("A_SIGNED") && (cell.kind == "$neg" || cell.flag("B_SIGNED"));
        let [a, b] = ["A", "B"].map(|port| &cell.port(port)[..cell.port(port).len().min(width)]);
        let mut first = self.word(&[a, b].concat(), time)?;
        let mut second = first.split_off(a.len());
        [&mut first, &mut second].into_iter().for_each(|bits| extend(bits, width, signed));
        let term = |factor: i32, bits| Term { factor: factor.into(), bits };
        let terms = match cell.kind.as_str() {
            "$add" => vec![term(1, first), term(1, second)],
            "$sub" => vec![term(1, first), term(-1, second)],
            "$neg" => vec![term(1, vec![Signal::ZERO; width]), term(-1, first)],
            _ => self.product(first, second)?,
        };
        Ok(self.drive(cell.port("Y"), terms, time))
    }

    fn drive(&mut self, outputs: &[Bit], terms: Vec<Term>, time: i32) -> Vec<Signal> {
        let bits = self.logic.sum(Sum { terms, width: outputs.len() });
        for (bit, &signal) in outputs.iter().zip(&bits) {
            if let Bit::Net(net) = *bit
                && matches!(self.netlist.drivers.get(&net), Some(Driver::Cell(..)))
            {
                self.made.insert((net, time), signal);
            }
        }
        bits
    }

    /// A bit of a `CARRY4`'s O or CO.
    fn carry(&mut self, cell: &Cell, index: usize, (net, time): Moment) -> Attempt<Signal> {
        let ternary = self.chains.ternary(self.netlist, cell);
        if let Some((place, ternary)) =
            ternary.and_then(|it| Some((it.outputs.iter().position(|&bit| bit == Bit::Net(net))?, it)))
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
        let is_sum = cell.bit("O", index) == Bit::Net(net);
        Ok(if is_sum { self.logic.xor(read[2 + 2 * index], carries[index]) } else { carries[index + 1] })
    }

    /// An inverted operand is its negative less 1.
    fn ternary(&mut self, Ternary { operands, carries, outputs }: &Ternary, time: i32) -> Attempt<Vec<Signal>> {
        let read = self.word(&Vec::from_iter(operands.iter().flat_map(|(bits, _)| bits).copied()), time)?;
        let term = |((_, inverted), bits): (&(_, bool), &[Signal])| Term {
            factor: if *inverted { -1 } else { 1 }.into(),
            bits: bits.into(),
        };
        let mut terms: Vec<_> = operands.iter().zip(read.chunks(outputs.len())).map(term).collect();
        let [saved, carried, initial] = carries.map(|bit| bit == Bit::Constant(true));
        let offset =
            i64::from(saved) + i64::from(carried || initial) - operands.iter().filter(|it| it.1).count() as i64;
        terms.extend((offset != 0).then(|| Term { factor: offset.into(), bits: vec![Signal::ONE] }));
        Ok(self.drive(outputs, terms, time))
    }

    /// One term for the constant bits of the more constant operand, and one for each of its others.
    fn product(&mut self, a: Vec<Signal>, b: Vec<Signal>) -> Attempt<Vec<Term>> {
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
                terms.push(Term { factor: BigInt::one() << place, bits });
            }
        }
        terms.push(Term { factor: constant, bits: word });
        Ok(terms)
    }
}

fn extend(bits: &mut Vec<Signal>, width: usize, signed: bool) {
    let above = bits.last().copied().filter(|_| signed).unwrap_or(Signal::ZERO);
    bits.resize(width, above);
}
