//! The frame that one annealing run fills: how many levels of adders, and registers after which.

use num_bigint::BigInt;

use crate::digits::weight;
use crate::scalar::Problem;
use crate::search::needed::Needed;
use shiftadd_circuit::Objective;
use shiftadd_circuit::device::{Bulk, Device};
use shiftadd_circuit::graph::span::concatenation_gap;
use shiftadd_spec::InputFormat;

/// A value for each level. Level 0 is the input's, and an adder there is one that didn't fit.
pub const LANES: usize = 12;
pub type Lanes = [f32; LANES];

/// The bits that a typical term's factor has.
const TERM_BITS: f32 = 8.0;

/// How the pieces of a long constant are put together, on one level whatever their number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Join {
    /// Every other piece lies clear of the last, so two rows of wires meet in one adder.
    Weave,
    /// Each piece is so long that a carry from the last dies within it.
    Joints,
}

impl Join {
    /// How far apart the two neighbours of a piece must lie.
    /// Among more joints, one is likelier to have a carry that runs further than usual.
    fn clearance(self, input: InputFormat, longest: i32) -> i32 {
        let width = input.bits() as i32;
        match self {
            Self::Weave => width,
            Self::Joints => 2 * width + 3 + (longest / (2 * width)).max(1).ilog2() as i32,
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Shape {
    pub input: InputFormat,
    pub device: Device,
    /// Of each output.
    pub kept: Needed,
    pub levels: usize,
    pub join: Join,
    pub clearance: i32,
    /// For each level, 1 where a register follows it.
    pub registers: Lanes,
    /// For each thing that doesn't fit. The search raises it as it goes.
    pub penalty: f32,
    /// Each bit of a chain beyond this many costs `overlength` more, since the chain must be cut.
    chain: i32,
    overlength: f32,
}

impl Shape {
    /// The shapes that may be best for the request.
    pub fn all(problem: &Problem) -> Vec<Self> {
        let (input, device, max_depth) = (problem.input, problem.device, problem.constraints.max_depth);
        let targets = problem.targets();
        let longest = targets.iter().map(BigInt::bits).max().unwrap_or(0) as i32;
        let as_tree = targets.iter().map(weight).max().unwrap_or(1).next_power_of_two().ilog2() as usize;
        let joins = match concatenation_gap(input) {
            None => vec![Join::Joints],
            Some(_) if longest > 2 * Join::Joints.clearance(input, longest) => vec![Join::Weave, Join::Joints],
            Some(_) => vec![Join::Weave],
        };
        let mut shapes = Vec::new();
        for &join in &joins {
            // A third of a random number's signed digits are not zero.
            let in_pieces =
                1 + (join.clearance(input, longest) as u32 * 2 / 5).max(1).next_power_of_two().ilog2() as usize;
            let least = as_tree.min(in_pieces).max(1);
            let more = match problem.circuit_objective() {
                Objective::Area => vec![3, 6],
                _ if join == Join::Joints && joins.len() > 1 => vec![0, 1],
                _ => vec![0, 1, 2],
            };
            let mut levels: Vec<_> = more.into_iter().map(|more| (least + more).min(LANES - 1)).collect();
            levels.retain(|&levels| max_depth.is_none_or(|most| levels <= most as usize));
            levels.dedup();
            let frame = |levels| Self {
                input,
                device,
                kept: Needed::of_output(problem),
                levels,
                join,
                clearance: join.clearance(input, longest),
                registers: [0.0; LANES],
                penalty: 0.0,
                chain: i32::MAX,
                overlength: 0.0,
            };
            shapes.extend(levels.into_iter().flat_map(|levels| frame(levels).timed(problem)));
        }
        shapes
    }

    fn timed(self, problem: &Problem) -> Vec<Self> {
        let width = self.input.bits() as i32;
        let clock = match (problem.clock(), problem.circuit_objective()) {
            (Some(clock), _) => clock,
            (None, Objective::AreaDelay) => return vec![Self { chain: (3 * width).max(48), overlength: 0.4, ..self }],
            (None, _) => return vec![self],
        };
        let bulk = Bulk::new(self.adder_bits(problem), &[self.input]);
        let period = self.device.planned_period(clock.period_ns());
        let chain =
            |per_stage: usize| self.device.delays.chain_within(period, per_stage as u32, bulk).min(1 << 20) as i32;
        // More levels in a stage leave less of it for carries. Both sides of a typical adder are tried.
        let fitting = |bits: i32| (1..=self.levels).rev().find(|&per_stage| chain(per_stage) >= bits);
        let mut choices =
            Vec::from_iter([fitting(2 * width + 12), fitting(width + 4), Some(1)].into_iter().flatten().take(2));
        choices.dedup();
        let stages = |per_stage: usize| self.levels.div_ceil(per_stage) as u32;
        choices.retain(|&per_stage| clock.most_stages.is_none_or(|most| stages(per_stage) - 1 <= most));
        let with_registers = |per_stage: usize| {
            let is_registered =
                |level| (1..=self.levels).contains(&level) && (self.levels - level).is_multiple_of(per_stage);
            // The guess at the size may leave no time for a chain, where the circuit that is found has some.
            let (chain, overlap) = (chain(per_stage).max(4), width + 1);
            let overlength = overlap as f32 / (chain - overlap).max(overlap) as f32;
            Self {
                registers: std::array::from_fn(|level| u8::from(is_registered(level)).into()),
                chain,
                overlength,
                ..self
            }
        };
        choices.into_iter().map(with_registers).collect()
    }

    /// A guess at the whole circuit's.
    pub fn adder_bits(&self, problem: &Problem) -> u64 {
        (problem.bits() as f32 / TERM_BITS * self.term()) as u64 + 1
    }

    /// The bits of a typical adder.
    fn term(&self) -> f32 {
        self.input.bits() as f32 + TERM_BITS
    }

    /// What a bit of an adder costs on average, with its share of the registers.
    pub fn bit_price(&self) -> f32 {
        1.0 + self.registers.iter().sum::<f32>() / self.levels as f32
    }

    pub fn term_price(&self) -> f32 {
        self.term() * self.bit_price()
    }

    #[inline]
    pub fn adder(&self, bits: i32) -> f32 {
        self.device.chain_luts(bits.max(0) as u64, 0) as i32 as f32
            + bits.saturating_sub(self.chain).max(0) as f32 * self.overlength
    }

    pub fn inverters(&self, bits: i32) -> f32 {
        (self.device.inverter_luts() as i32 * bits) as f32
    }
}
