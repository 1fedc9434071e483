//! Which tiles get blocks, by a rough model of the LUTs that are left.
//!
//! The plans form a ladder that does not depend on the budget. A larger budget only reaches higher, so it never does worse.

use std::collections::BTreeMap;

use num_bigint::BigInt;

use super::pieces::{ConstantPiece, Tiling};
use crate::digits;

/// Each rung takes at most this share of the LUTs of the one below.
const STEP: f64 = 0.95;
/// What an adder has beyond the bits of its input.
const TERM_BITS: u64 = 6;

/// Blocks take the low `slices` of the input times all pieces, and the other slices times the first `pieces` in some order.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Coverage {
    /// Which of the tilings.
    pub tiling: usize,
    pub slices: usize,
    pub pieces: usize,
    /// Else they go output by output, from the top down.
    pub is_densest_first: bool,
}

#[derive(Debug, Clone, Copy)]
pub struct Rung {
    pub coverage: Coverage,
    pub blocks: u32,
    pub luts: f64,
}

/// What a piece costs, over some slices.
#[derive(Clone, Copy, Default)]
struct PieceCost {
    blocks: u32,
    /// The bits of the tiles that LUTs must add.
    summed_bits: u64,
    /// The same without blocks: its signed digits, and the adder bits that they take together.
    digits: u64,
    area: u64,
}

/// By a fit to the search on random constants.
pub fn bit_adds_of(input_bits: u64, constant_bits: u64) -> f64 {
    (input_bits + TERM_BITS) as f64 * constant_bits as f64 / bits_of_an_adder(constant_bits)
}

fn bits_of_an_adder(constant_bits: u64) -> f64 {
    2.9 + 0.6 * (constant_bits.max(2) as f64).log2()
}

impl Tiling<'_> {
    fn cost(&self, piece: &ConstantPiece, slices: std::ops::Range<usize>) -> PieceCost {
        let cuts = &self.multiplicands[piece.multiplicand].cuts;
        let (mut cost, digits) = (PieceCost::default(), digits::weight(&BigInt::from(piece.value)));
        for slice in (slices.start..slices.end.min(cuts.len() - 1)).filter(|&slice| self.is_needed(piece, slice)) {
            let (span, bits) = (self.span(piece, slice), cuts[slice + 1] - cuts[slice]);
            let fills = self.fills_a_block(piece, slice);
            cost.blocks += u32::from(fills);
            cost.summed_bits += match fills {
                true if self.block.adder_bits > 0 && !piece.is_repeated => 0,
                true => span.end - span.start,
                false => digits * (bits + TERM_BITS),
            };
            cost.area += digits * (bits + if cost.digits == 0 { TERM_BITS } else { 0 });
            cost.digits = digits;
        }
        cost
    }

    /// The pieces that blocks can take for the slices from `first` up, each with its cost.
    fn ordered(&self, first: usize, is_densest_first: bool) -> Vec<(usize, PieceCost)> {
        let costs = self.pieces.iter().map(|piece| self.cost(piece, first..usize::MAX)).enumerate();
        let mut order = Vec::from_iter(costs.filter(|(_, cost)| cost.blocks > 0));
        let gain = |cost: &PieceCost| cost.area as f64 - 2.0 * cost.summed_bits as f64;
        let mut of_outputs = vec![(0.0, 0.0); self.spec.forms.len()];
        for (number, cost) in &order {
            let (gains, blocks) = &mut of_outputs[self.pieces[*number].output];
            (*gains, *blocks) = (*gains + gain(cost), *blocks + f64::from(cost.blocks));
        }
        let for_each_block = |(number, cost): &(usize, PieceCost)| match of_outputs[self.pieces[*number].output] {
            _ if is_densest_first => gain(cost) / f64::from(cost.blocks),
            (gains, blocks) => gains / blocks,
        };
        order.sort_by(|a, b| for_each_block(b).total_cmp(&for_each_block(a)));
        order
    }

    /// For each piece, whether blocks take all its slices.
    pub fn covered(&self, coverage: Coverage) -> Vec<bool> {
        let mut covered = vec![false; self.pieces.len()];
        for (number, _) in &self.ordered(coverage.slices, coverage.is_densest_first)[..coverage.pieces] {
            covered[*number] = true;
        }
        covered
    }

    /// With more and more pieces, from none on, up to `most` blocks.
    fn rungs(&self, start: Coverage, most: u32) -> Vec<Rung> {
        let widths = Vec::from_iter(self.spec.ports().map(|port| port.width + self.spec.output.low()));
        let (mut outputs, mut total) = (vec![PieceCost::default(); widths.len()], PieceCost::default());
        for piece in &self.pieces {
            let [low, rest] = [0..start.slices, start.slices..usize::MAX].map(|slices| self.cost(piece, slices));
            for cost in [&mut outputs[piece.output], &mut total] {
                cost.take(low);
                (cost.digits, cost.area) = (cost.digits + rest.digits, cost.area + rest.area);
            }
        }
        // The sum of a short rest, or of one below the blocks, enters the first block's adder.
        let is_below = !start.is_densest_first && matches!(&self.multiplicands[..], [only] if only.slices() == 1);
        let joining = |cost: &PieceCost, width: u64| match (cost.blocks > 0, cost.area > 0, self.block.adder_bits) {
            (_, false, 0) => cost.summed_bits.saturating_sub(width),
            (true, true, adder) if adder > 0 && width >= adder && !is_below => cost.summed_bits + width,
            _ => cost.summed_bits,
        };
        let mut joined: u64 = outputs.iter().zip(&widths).map(|(cost, &width)| joining(cost, width)).sum();
        let (mut rungs, mut order) = (Vec::new(), self.ordered(start.slices, start.is_densest_first).into_iter());
        while total.blocks <= most {
            // A third of a random number's signed digits are not zero.
            let luts = joined as f64 + 3.0 * total.area as f64 / bits_of_an_adder(3 * total.digits);
            rungs.push(Rung { coverage: Coverage { pieces: rungs.len(), ..start }, blocks: total.blocks, luts });
            let Some((number, piece)) = order.next() else { break };
            let output = self.pieces[number].output;
            joined -= joining(&outputs[output], widths[output]);
            for cost in [&mut outputs[output], &mut total] {
                cost.take(piece);
                (cost.digits, cost.area) = (cost.digits - piece.digits, cost.area - piece.area);
            }
            joined += joining(&outputs[output], widths[output]);
        }
        rungs
    }
}

impl PieceCost {
    fn take(&mut self, other: Self) {
        (self.blocks, self.summed_bits) = (self.blocks + other.blocks, self.summed_bits + other.summed_bits);
    }
}

/// Up to `most` blocks. The first rung has none.
pub fn ladder(tilings: &[Tiling], most: u32) -> Vec<Rung> {
    let mut by_blocks = BTreeMap::<u32, Rung>::new();
    for (number, tiling) in tilings.iter().enumerate() {
        let whole_slices = if tiling.spec.inputs.len() == 1 { tiling.multiplicands.first() } else { None };
        for slices in 0..whole_slices.map_or(1, |input| input.slices()) {
            let start = |is_densest_first| Coverage { tiling: number, slices, pieces: 0, is_densest_first };
            let rungs = [false, true].map(|is_densest_first| tiling.rungs(start(is_densest_first), most)).concat();
            if rungs.is_empty() {
                break;
            }
            for rung in rungs.into_iter().filter(|rung| rung.blocks > 0 || by_blocks.is_empty()).collect::<Vec<_>>() {
                let best = by_blocks.entry(rung.blocks).or_insert(rung);
                *best = if rung.luts < best.luts && rung.blocks > 0 { rung } else { *best };
            }
        }
    }
    let mut ladder: Vec<Rung> = Vec::new();
    for rung in by_blocks.into_values() {
        if ladder.last().is_none_or(|below| rung.luts < STEP * below.luts) {
            ladder.push(rung);
        }
    }
    ladder
}
