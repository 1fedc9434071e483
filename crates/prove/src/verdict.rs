//! From unrolled outputs to a verdict: by algebra where that succeeds, and else by the gates.

use num_bigint::BigInt;
use num_traits::One;
use shiftadd_spec::{Cancel, Interval, Operation};

use super::claim::{Claim, ClaimedOutput, Proof, Verdict};
use super::counterexample::{self, EXHAUSTIVE_BITS};
use super::logic::{Logic, LogicNode, Signal};
use super::netlist::Netlist;
use super::sat::Finding;
use super::simulate::{Assignment, LANES, Simulator};
use super::unroll::{Origin, Unrolled};
use super::{algebra, gates, linear, miter, results, rewriting, samples};

/// Why one way of proving did not succeed.
pub enum Rejection {
    Wrong(String),
    /// Another way may still succeed.
    Open(String),
}

impl Rejection {
    /// A fault that shows from some state may not show from those that the design can reach.
    pub fn of(design: &Unrolled, cause: String) -> Self {
        let reads_state = design.origins.iter().any(|origin| matches!(origin, Origin::Register(_)));
        if reads_state { Self::Open(cause) } else { Self::Wrong(cause) }
    }
}

impl From<String> for Rejection {
    fn from(cause: String) -> Self {
        Self::Wrong(cause)
    }
}

/// Rewriting is for gates, and the algebra for sums alone. Each may still prove what the other leaves open.
/// `Err` has the inputs that are most likely to show a fault.
pub fn prove(design: &Unrolled, claim: &Claim, cancel: &Cancel) -> Result<(), Vec<BigInt>> {
    if claim.gates().has_gates() {
        let sums = results::sums(design, claim, cancel).ok_or_else(Vec::new)?;
        return prove(&sums, &claim.before_gates(), cancel);
    }
    if claim.divides() {
        return if linear::proves(design, claim, cancel) { Ok(()) } else { Err(Vec::new()) };
    }
    if claim.inputs.len() > 1 && linear::proves(design, claim, cancel) {
        return Ok(());
    }
    let has_gates = design.logic.nodes.iter().any(|node| matches!(node, LogicNode::And(..)));
    if has_gates && rewriting::proves(design, claim) {
        return Ok(());
    }
    let otherwise = || {
        !has_gates && rewriting::proves(design, claim)
            || claim.inputs.len() == 1 && linear::proves(design, claim, cancel)
    };
    algebra::prove(design, claim).or_else(|suspects| if otherwise() { Ok(()) } else { Err(suspects) })
}

pub fn judge_products(netlist: &Netlist, claim: &Claim, design: &Unrolled, cancel: &Cancel) -> Verdict {
    let is_wide = claim.input_bits() > EXHAUSTIVE_BITS;
    let suspects = match (claim.is_ours || is_wide).then(|| prove(design, claim, cancel)) {
        Some(Ok(())) => return Ok(Proof::Proved),
        Some(Err(suspects)) => suspects,
        None => Vec::new(),
    };
    let mut gates = Gates::new(netlist, claim, design, cancel)?;
    gates.rule_out_unknown_bits()?;
    gates.rule_out_other_causes()?;
    match gates.compare_with_products(suspects)? {
        true if is_wide || claim.is_ours => Ok(Proof::Proved),
        true => Ok(Proof::Exhaustive),
        false if claim.is_ours => Err("not proved, though no input was found on which it is wrong".into()),
        false => Ok(Proof::Sampled),
    }
}

/// The design's one output must be this level.
pub fn judge_valid_bit(
    netlist: &Netlist,
    claim: &Claim,
    design: &Unrolled,
    level: bool,
    cancel: &Cancel,
) -> Result<(), String> {
    let mut gates = Gates::new(netlist, claim, design, cancel)?;
    gates.rule_out_unknown_bits()?;
    gates.rule_out_other_causes()?;
    let expected = [Signal::constant(level)].into_iter().chain(std::iter::repeat(Signal::ZERO));
    let wrong = miter::differences(&mut gates.logic, &gates.bits, &Vec::from_iter(expected.take(gates.bits.len())));
    let (found, right) = (u8::from(!level), u8::from(level));
    match gates.seek(&wrong, Vec::new()) {
        Finding::Never => Ok(()),
        Finding::Counterexample(_) => Err(format!("`y_valid` is {found}, not {right}")),
        Finding::Open => Err(format!("`y_valid` could not be shown to be {right}")),
    }
}

/// Tries a few hundred inputs, with random levels for every free bit. Returns how many.
pub fn sample_products(netlist: &Netlist, claim: &Claim, design: &Unrolled) -> Result<usize, String> {
    let gates = Gates::new(netlist, claim, design, &Cancel::default())?;
    let (inputs, mut random) = (samples::few(claim), fastrand::Rng::with_seed(1));
    let mut simulator = Simulator::new(&gates.logic, gates.bits.iter().copied());
    for inputs in inputs.chunks(LANES) {
        let assignment =
            |x: &BigInt| Assignment { x: x.clone(), free: samples::random_bits(&mut random, design.origins.len()) };
        let batch = Vec::from_iter(inputs.iter().map(assignment));
        simulator.try_these(&batch);
        for (output, bits) in claim.outputs.iter().zip(&design.outputs) {
            let bits = Vec::from_iter(bits.iter().map(|bit| bit.among(&gates.images)));
            for (lane, assignment) in batch.iter().enumerate() {
                let pattern = simulator.value(&bits, lane);
                if !output.operation.accepts(&gates.results(output, assignment), &pattern, bits.len()) {
                    return Err(format!(
                        "wrong {}: {}",
                        noun(output),
                        gates.mismatch(output, assignment, &pattern, bits.len())
                    ));
                }
            }
        }
    }
    Ok(inputs.len())
}

/// An input for which an undriven net makes an output unknown, with that net.
pub fn find_unknown(netlist: &Netlist, claim: &Claim, design: &Unrolled, cancel: &Cancel) -> Option<(String, Origin)> {
    let mut gates = Gates::new(netlist, claim, design, cancel).ok()?;
    let undriven = (0..).zip(&design.origins).filter(|(_, origin)| matches!(origin, Origin::Undriven(_)));
    let mut nets = Vec::from_iter(undriven.map(|(free, _)| free));
    let mut example = |nets: &[u32]| {
        let unknown = miter::unknown(&mut gates.logic, &gates.bits, |free| nets.binary_search(&free).is_ok());
        if let Finding::Counterexample(example) = gates.seek(&unknown, Vec::new()) {
            Some(gates.x(&example))
        } else {
            None
        }
    };
    let mut x = example(&nets)?;
    while nets.len() > 1 {
        let upper = nets.split_off(nets.len() / 2);
        match example(&nets) {
            Some(found) => x = found,
            None => (x, nets) = (example(&upper).unwrap_or(x), upper),
        }
    }
    Some((x, design.origins[*nets.first()? as usize]))
}

struct Gates<'a> {
    netlist: &'a Netlist,
    claim: &'a Claim,
    design: &'a Unrolled,
    cancel: Cancel,
    logic: Logic,
    /// What stands for each node of the design.
    images: Vec<Signal>,
    /// The bits of all outputs, one output after another.
    bits: Vec<Signal>,
    /// Where the claim covers the inputs.
    is_promised: Signal,
}

impl<'a> Gates<'a> {
    fn new(netlist: &'a Netlist, claim: &'a Claim, design: &'a Unrolled, cancel: &Cancel) -> Result<Self, String> {
        let (mut logic, images) = gates::lowered(&design.logic)?;
        let is_promised = miter::is_promised(&mut logic, claim)?;
        let bits = design.outputs.iter().flatten().map(|bit| bit.among(&images)).collect();
        Ok(Self { netlist, claim, design, cancel: cancel.clone(), logic, images, bits, is_promised })
    }

    fn seek(&mut self, miters: &[Signal], mut suspects: Vec<BigInt>) -> Finding {
        let miter = self.logic.any(miters.iter().copied());
        let miter = self.logic.and(miter, self.is_promised);
        counterexample::find(&self.logic, miter, &self.cancel, || {
            suspects.splice(0..0, samples::of(self.claim));
            suspects
        })
    }

    /// The value of each signal, as the bits of a number.
    fn evaluate(&self, signals: &[Signal], assignment: &Assignment) -> BigInt {
        let mut simulator = Simulator::new(&self.logic, signals.iter().copied());
        simulator.try_these(std::slice::from_ref(assignment));
        simulator.value(signals, 0)
    }

    /// The place in `bits` of the first miter that is raised.
    fn first_raised(&self, miters: &[Signal], assignment: &Assignment) -> usize {
        self.evaluate(miters, assignment).trailing_zeros().unwrap_or(0) as usize
    }

    /// The output that holds a place in `bits`, and all of its places.
    fn output_at(&self, place: usize) -> (&'a ClaimedOutput, std::ops::Range<usize>) {
        let (mut index, mut start) = (0, 0);
        while start + self.design.outputs[index].len() <= place {
            (index, start) = (index + 1, start + self.design.outputs[index].len());
        }
        (&self.claim.outputs[index], start..start + self.design.outputs[index].len())
    }

    fn name_at(&self, place: usize) -> String {
        let (output, places) = self.output_at(place);
        format!("bit {} of {}", place - places.start, output.port)
    }

    /// As `x = 5`.
    fn x(&self, assignment: &Assignment) -> String {
        self.claim.in_words(&assignment.x)
    }

    /// The least and the greatest that are right.
    fn results(&self, output: &ClaimedOutput, assignment: &Assignment) -> Interval {
        self.claim.results(output, &self.claim.values(&assignment.x))
    }

    /// The numbers of the free bits that a signal reads.
    fn free_bits(&self, signal: Signal) -> Vec<u32> {
        let free = |node: usize| if let LogicNode::Free(number) = self.logic.nodes[node] { Some(number) } else { None };
        self.logic.cone([signal]).into_iter().filter_map(free).collect()
    }

    fn rule_out_unknown_bits(&mut self) -> Result<(), String> {
        let origins = &self.design.origins;
        let is_unknown = |free: u32| matches!(origins[free as usize], Origin::Unknown | Origin::Undriven(_));
        let unknown = miter::unknown(&mut self.logic, &self.bits, is_unknown);
        let (place, finding) = match self.seek(&unknown, Vec::new()) {
            Finding::Never => {
                self.bits = miter::with_zeros(&mut self.logic, &self.bits, is_unknown);
                return Ok(());
            }
            Finding::Counterexample(it) => {
                (self.first_raised(&unknown, &it), format!("is unknown for {}", self.x(&it)))
            }
            Finding::Open => (first_open(&unknown), "could not be shown to be known".into()),
        };
        let undriven = self.free_bits(self.bits[place]).into_iter().find_map(|free| match origins[free as usize] {
            Origin::Undriven(net) => Some(format!("{} is undriven", self.netlist.name_of(net))),
            _ => None,
        });
        Err(format!("{} {finding}: {}", self.name_at(place), undriven.unwrap_or("it reads an `x` or a `z`".into())))
    }

    /// Shows that nothing but x decides the outputs: no other input or port, and no register's past.
    fn rule_out_other_causes(&mut self) -> Result<(), String> {
        let settled = miter::with_zeros(&mut self.logic, &self.bits, |_| true);
        let changed = miter::differences(&mut self.logic, &self.bits, &settled);
        match self.seek(&changed, Vec::new()) {
            Finding::Never => {
                self.bits = settled;
                Ok(())
            }
            Finding::Counterexample(example) => {
                let place = self.first_raised(&changed, &example);
                let cause = self.describe(self.deciding_bit(changed[place], &example), place);
                Err(format!("for {}, {} depends on {cause}", self.x(&example), self.name_at(place)))
            }
            Finding::Open => {
                let place = first_open(&changed);
                let cause = self.describe(self.free_bits(changed[place])[0], place);
                Err(format!("{} could not be shown not to depend on {cause}", self.name_at(place)))
            }
        }
    }

    /// A free bit that turns the miter on. It is off with all of them 0, so halving finds one.
    fn deciding_bit(&self, miter: Signal, example: &Assignment) -> u32 {
        let (mut off, mut on) = (0, example.free.bits());
        while on - off > 1 {
            let middle = off.midpoint(on);
            let fewer = Assignment { x: example.x.clone(), free: number(&example.free, middle, false) };
            *(if self.evaluate(&[miter], &fewer).is_one() { &mut on } else { &mut off }) = middle;
        }
        off as u32
    }

    fn describe(&self, free: u32, place: usize) -> String {
        let latency = self.output_at(place).0.latency;
        match self.design.origins[free as usize] {
            Origin::Input(time) => {
                let (edges, when) =
                    (latency as i32 + self.design.delay - time, if time < 0 { "an earlier" } else { "a later" });
                format!("{when} input: that of {edges} clock edge(s) before, where the latency is {latency}")
            }
            Origin::Register(net) => format!("earlier inputs or cycles, through {}", self.netlist.name_of(net)),
            Origin::PowerUp(net) => format!("what {} holds at power-up", self.netlist.name_of(net)),
            Origin::OtherPort(net) | Origin::Undriven(net) => format!("the port {}", self.netlist.name_of(net)),
            Origin::Unknown => "an `x` or a `z`".into(),
        }
    }

    /// Whether every input is covered.
    fn compare_with_products(&mut self, suspects: Vec<BigInt>) -> Result<bool, String> {
        let mut wrong = Vec::new();
        for (output, own) in self.claim.outputs.iter().zip(&self.design.outputs) {
            let bits = &self.bits[wrong.len()..wrong.len() + own.len()];
            wrong.extend(miter::wrong_bits(&mut self.logic, self.claim, output, bits)?);
        }
        let example = match self.seek(&wrong, suspects) {
            Finding::Counterexample(example) => example,
            finding => return Ok(matches!(finding, Finding::Never)),
        };
        let place = self.first_raised(&wrong, &example);
        let (output, places) = self.output_at(place);
        let width = self.claim.port(output).width;
        let fault = match (place - places.start) as u64 >= width {
            true => format!("wrong bits above the {}'s width of {width}", noun(output)),
            false => format!("wrong {}", noun(output)),
        };
        let pattern = self.evaluate(&self.bits[places.clone()], &example);
        Err(format!("{fault}: {}", self.mismatch(output, &example, &pattern, places.len())))
    }

    fn mismatch(&self, output: &ClaimedOutput, assignment: &Assignment, pattern: &BigInt, bits: usize) -> String {
        let value = |pattern: &BigInt| number(pattern, bits as u64, self.claim.port(output).signed);
        let [least, greatest] = self.results(output, assignment).ends().map(|it| value(&it));
        let right = match &output.operation {
            _ if least == greatest => least.to_string(),
            Operation::Remainder { modulus, .. } => format!("{least} to {greatest} in steps of {modulus}"),
            _ => format!("{least} to {greatest}"),
        };
        format!("for {}, {} is {}, not {right}", self.x(assignment), output.port, value(pattern))
    }
}

fn noun(output: &ClaimedOutput) -> &'static str {
    match output.operation {
        Operation::Product => "product",
        Operation::Quotient(_) => "quotient",
        Operation::Remainder { .. } => "remainder",
    }
}

fn first_open(miters: &[Signal]) -> usize {
    miters.iter().position(|&miter| miter != Signal::ZERO).unwrap_or(0)
}

/// What the low bits of a pattern stand for.
pub fn number(pattern: &BigInt, bits: u64, signed: bool) -> BigInt {
    let size = BigInt::one() << bits;
    let low = pattern & (&size - 1u8);
    if signed && low.bits() == bits { low - size } else { low }
}
