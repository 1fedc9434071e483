//! The search for a matrix, or for a filter in the direct form: each block by itself, and then the sums that join them.

use rayon::prelude::*;
use shiftadd_circuit::graph::{Assembly, Graph, Term};
use shiftadd_circuit::{Budget, Objective, Request, SECOND};
use shiftadd_spec::{Form, Result};

use super::blocks::{Blocks, MatrixBlock};
use super::columns::{ScalarSolver, balanced_sum, products_request};
use super::energy::{Aim, Widths};
use super::network::SumNetwork;
use super::trees::SizedTerm;
use super::{cooling, lower};

pub struct DirectSearch<'a> {
    request: &'a Request,
    blocks: Blocks,
    /// The levels that join an output's parts.
    joining: u32,
}

fn levels(terms: usize) -> u32 {
    terms.next_power_of_two().ilog2()
}

impl<'a> DirectSearch<'a> {
    pub fn new(request: &'a Request, forms: &[Form]) -> Self {
        // Adding inputs first may cost a level.
        let blocks = Blocks::new(forms, request.spec.inputs.len(), request.constraints.max_depth.is_none());
        let mut parts = vec![0; forms.len()];
        blocks.blocks.iter().flat_map(|block| &block.rows).for_each(|(place, _)| parts[place.output] += 1);
        Self { request, blocks, joining: levels(parts.into_iter().max().unwrap_or(0)) }
    }

    /// The default budget: in proportion to the digits up to a matrix of 7 by 7, and less beyond.
    pub fn ticks(&self) -> u64 {
        let digits = self.blocks.blocks.iter().map(MatrixBlock::size).sum::<usize>() as f64;
        ((digits / 30.0).min(0.4 * digits.sqrt()).min(35.0) * SECOND as f64) as u64
    }

    /// That of the digits alone, with a negation where a row has no positive one.
    pub fn least_depth(&self) -> u32 {
        let rows = self.blocks.blocks.iter().flat_map(MatrixBlock::digits);
        let own = rows.map(|digits| levels(digits.len()) + u32::from(digits.iter().all(|digit| digit.is_negative())));
        own.max().unwrap_or(0) + self.joining + self.grouping()
    }

    fn grouping(&self) -> u32 {
        levels(self.blocks.groups.iter().map(Vec::len).max().unwrap_or(0))
    }

    /// One graph for each aim.
    pub fn graphs(&self, aims: &[Aim], budget: &Budget, scalar: ScalarSolver) -> Result<Vec<Graph>> {
        let part = budget.among(self.blocks.blocks.len(), rayon::current_num_threads());
        let networks = self.blocks.blocks.par_iter().map(|block| self.networks(block, aims, &part(), scalar));
        let networks = networks.collect::<Result<Vec<_>>>()?;
        let graph = |(number, &aim)| self.graph(networks.iter().map(|of_block: &Vec<_>| &of_block[number]), aim);
        aims.iter().enumerate().map(graph).collect()
    }

    /// One for each aim.
    fn networks(
        &self,
        block: &MatrixBlock,
        aims: &[Aim],
        budget: &Budget,
        scalar: ScalarSolver,
    ) -> Result<Vec<SumNetwork>> {
        let (start, seed) = (cooling::greedy_start(block, budget)?, self.request.seed);
        let is_done = |aim: &Aim| aim.counts_words && !aim.is_shallow();
        let weights = aims.iter().map(|aim| {
            if is_done(aim) {
                0.0
            } else if aim.is_shallow() {
                3.0
            } else {
                1.0
            }
        });
        let mut portions =
            budget.split(&Vec::from_iter([f64::from(u8::from(block.rows.len() == 1)), 1.0].into_iter().chain(weights)));
        let other =
            self.transposed_products(block, &portions.begin(), scalar).filter(|other| other.adders < start.adders);
        let fewest = cooling::for_adders(other.unwrap_or_else(|| start.clone()), seed, portions.begin());
        let for_aim = |aim: &Aim| {
            let (widths, mut starts) = (self.widths(block, *aim), vec![fewest.clone(), start.clone()]);
            if aim.is_shallow() {
                let least = block.digits().iter().map(|digits| levels(digits.len())).max().unwrap_or(0);
                let depth = widths.aim.max_depth.map_or(least, |most| most.saturating_sub(self.grouping()));
                starts.push(cooling::shallow_start(block, depth, budget)?);
            }
            let budget = portions.begin();
            Ok(if is_done(aim) { fewest.clone() } else { cooling::for_widths(&starts, &widths, seed, budget) })
        };
        aims.iter().map(for_aim).collect()
    }

    /// A single row is the transpose of one input times each entry, for which there is a search of its own.
    fn transposed_products(&self, block: &MatrixBlock, budget: &Budget, scalar: ScalarSolver) -> Option<SumNetwork> {
        let [(_, entries)] = &block.rows[..] else { return None };
        // Their signs would cost negations there.
        let magnitudes = Vec::from_iter(entries.iter().map(|entry| entry.abs().into()));
        let request = Request {
            style: Default::default(),
            constraints: Default::default(),
            objective: Objective::Adders,
            ..self.request.clone()
        };
        let request =
            Request { effort: request.effort / 2.0, ..products_request(&request, &magnitudes, request.spec.inputs[0]) };
        let mut network = cooling::network_of(&scalar(&request, budget).ok()?)?;
        for (output, _) in network.output_nodes().zip(entries).filter(|(_, entry)| **entry < 0) {
            network.sums[output].iter_mut().for_each(|term| *term = term.negated());
        }
        network.transposed().ok()
    }

    fn widths(&self, block: &MatrixBlock, aim: Aim) -> Widths {
        let (spec, output) = (&self.request.spec, self.request.spec.output);
        let input_bits = spec.inputs.iter().map(|input| input.bits()).max().unwrap_or(0) as i32;
        let summand = |group: &Vec<Term>| {
            let scale = |term: &Term| ((spec.inputs[term.node].bits() + term.shift) as i32 - input_bits).clamp(-30, 30);
            let magnitude = group.iter().map(|term| 2f32.powi(scale(term))).sum();
            SizedTerm { magnitude, level: levels(group.len()), ..SizedTerm::default() }
        };
        // Each of an output's adders may take about as much of the error as any other.
        let adders = block.size() / block.rows.len() / 2 * self.blocks.blocks.len();
        let first = output.offsets().length().bits() as i32 - 1 - levels(adders) as i32;
        let end = output.end().map_or(1 << 19, |end| end as i32);
        let kept = block.rows.iter().map(|(place, _)| first - place.shift as i32..end - place.shift as i32);
        Widths {
            aim: Aim { max_depth: aim.max_depth.map(|most| most.saturating_sub(self.joining)), ..aim },
            input_bits,
            inputs: self.blocks.groups[block.lanes.clone()].iter().map(summand).collect(),
            kept: kept.filter(|_| first > 0 || output.end().is_some()).collect(),
        }
    }

    fn graph<'n>(&self, networks: impl Iterator<Item = &'n SumNetwork>, aim: Aim) -> Result<Graph> {
        let (spec, mut assembly) = (&self.request.spec, Assembly::of_inputs(self.request.spec.inputs.len()));
        let lanes = Vec::from_iter(self.blocks.groups.iter().filter_map(|group| balanced_sum(&mut assembly, group)));
        let mut parts = vec![Vec::new(); spec.forms.len()];
        for (block, network) in self.blocks.blocks.iter().zip(networks) {
            let rows = lower::include(network, &self.widths(block, aim), &lanes[block.lanes.clone()], &mut assembly);
            for ((place, _), term) in block.rows.iter().zip(rows) {
                parts[place.output].extend(term.map(|term| (place.shift, term.shifted(place.shift))));
            }
        }
        // From the lowest chunk up, each adder is only as long as its chunk's product.
        let joined = |mut parts: Vec<(u32, Term)>| {
            parts.sort_unstable();
            let terms = Vec::from_iter(parts.iter().map(|(_, term)| *term));
            match aim.is_shallow() || parts.first()?.0 == parts.last()?.0 {
                true => balanced_sum(&mut assembly, &terms),
                false => terms.into_iter().fold(None, |sum, term| assembly.add(&[sum, Some(term)], false)),
            }
        };
        let outputs = Vec::from_iter(parts.into_iter().map(joined));
        assembly.finish_with(&outputs)
    }
}
