//! A budget of DSP blocks, for any generator of graphs.
//!
//! `pieces` cuts a job into tiles, and `ladder` chooses those that get blocks. `covered` builds that, with the generator for
//! the rest, and `heap` adds it all up. `pivot` is for constants that are nearly multiples of each other.

mod covered;
mod heap;
mod ladder;
mod pieces;
mod pivot;

use std::sync::Arc;

use rayon::prelude::*;
use shiftadd_circuit::netlist::Circuit;
use shiftadd_circuit::{Budget, Request, Structure};
use shiftadd_spec::{Error, Form, OutputFormat, Result, Spec};

pub use ladder::bit_adds_of;

use crate::design::Draft;
use crate::generator::{Generator, Survey};
use crate::products::{ProductOrder, ProductShape, ProductSolver};
use ladder::{Rung, ladder};
use pieces::Tiling;

/// So many of the highest rungs are built, unless the model puts them this far above the best.
const BUILT_RUNGS: usize = 4;
const CLOSE: f64 = 1.2;
const CLOSE_LUTS: f64 = 30.0;
/// Above so many LUTs, the model is trusted where it says that blocks halve them.
const TRUSTED_LUTS: f64 = 2000.0;
/// Where delay counts, cascades of these lengths are tried.
const CASCADES: [usize; 3] = [usize::MAX, 8, 2];

#[derive(Debug)]
pub struct WithDsps<G>(pub G);

impl<G: Generator> Generator for WithDsps<G> {
    fn survey(&self, request: &Request) -> Result<Survey> {
        let plain = self.0.survey(&request.with_dsps(0))?;
        Ok(match request.dsps() {
            0 => plain,
            _ => Survey { needs: request.clone(), seconds: plain.seconds * BUILT_RUNGS as f64, ..plain },
        })
    }

    fn generate(&self, request: &Request, budget: &Budget) -> Result<Draft> {
        if request.dsps() == 0 {
            return self.0.generate(request, budget);
        }
        let rungs = ladder(&tilings(&request.spec, request), request.dsps());
        let is_hopeless = |none: &Rung| none.luts > TRUSTED_LUTS.max(2.0 * rungs[rungs.len() - 1].luts);
        let may_do_without = request.is_timed() || !rungs.first().is_some_and(is_hopeless);
        let mut portions = budget.reserving(0.1).split(&[2.0, f64::from(u8::from(may_do_without))]);
        let solver = &ProductSolver::new(&self.0, request.effort, 1);
        let shape = if request.is_timed() { ProductShape::Shallow(1) } else { ProductShape::Smallest };
        let order = ProductOrder { solver, shape, whole: request, budget: &portions.begin() };
        let circuits = circuits(&request.spec, request.dsps(), &order)?;
        if !may_do_without {
            return Ok(Draft::Circuits(circuits));
        }
        let plain = self.0.generate(&self.0.survey(&request.with_dsps(0))?.needs, &portions.begin());
        let score = |structure: Structure| -> Result<f64> {
            Ok(request.attempt(structure, budget)?.map_or(f64::INFINITY, |circuit| request.score(&circuit)))
        };
        let with_blocks = if circuits.is_empty() { f64::INFINITY } else { score(Structure::Circuits(&circuits))? };
        let without = match &plain {
            Ok(Draft::Graph(solution)) => score(Structure::Graph(&solution.graph))?,
            _ => f64::INFINITY,
        };
        if with_blocks < without { Ok(Draft::Circuits(circuits)) } else { plain }
    }
}

fn tilings<'a>(spec: &'a Spec, request: &Request) -> Vec<Tiling<'a>> {
    let Some(block) = request.device.dsp else { return Vec::new() };
    let ports = if block.ports[0] == block.ports[1] { 0..1 } else { 0..2 };
    ports.map(|port| Tiling::new(spec, block, port)).collect()
}

/// Those that are worth a look, each with 1 to `most` blocks.
fn circuits(spec: &Spec, most: u32, order: &ProductOrder) -> Result<Vec<Circuit>> {
    let tilings = tilings(spec, order.whole);
    let mut rungs = ladder(&tilings, most);
    let close = rungs.last().map_or(0.0, |best| CLOSE * best.luts + CLOSE_LUTS);
    rungs.retain(|rung| rung.blocks > 0 && rung.luts <= close);
    rungs.reverse();
    rungs.truncate(if order.shape == ProductShape::Sketch { 1 } else { BUILT_RUNGS });
    let part = order.budget.among(rungs.len() + 1, rayon::current_num_threads());
    let build = |(number, rung): (usize, &Rung)| {
        let (tiling, order) = (&tilings[rung.coverage.tiling], &ProductOrder { budget: &part(), ..*order });
        let has_choice = order.whole.is_timed() && tiling.block.adder_bits > 0;
        let cascades = CASCADES.into_iter().take(if has_choice { CASCADES.len() } else { 1 });
        let in_time = cascades.filter(|_| number == 0 || !order.budget.is_overdue());
        in_time.map(|longest| tiling.circuit(rung.coverage, longest, order)).collect::<Result<Vec<_>>>()
    };
    let mut circuits = rungs.par_iter().enumerate().with_max_len(1).map(build).collect::<Result<Vec<_>>>()?.concat();
    if let Some(pivot) = pivot::find(spec).filter(|_| spec.forms.len() > 1) {
        let order = &ProductOrder { budget: &part(), ..*order };
        let alone = Spec { forms: vec![Form::of(0, pivot.clone())], output: OutputFormat::default(), ..spec.clone() };
        circuits.push(pivot::circuit(spec, &pivot, &*product(alone, most, order)?, order)?);
    }
    circuits.retain(|circuit| circuit.dsps() > 0);
    Ok(circuits)
}

/// One product within a larger circuit, with up to `most` blocks.
pub fn product(spec: Spec, most: u32, order: &ProductOrder) -> Result<Arc<Circuit>> {
    if most == 0 {
        return order.circuit(spec);
    }
    let (device, mut circuits) =
        (&order.whole.device, Vec::from_iter(circuits(&spec, most, order)?.into_iter().map(Arc::new)));
    if circuits.is_empty() || bit_adds_of(spec.inputs[0].bits().into(), spec.constant_bits()) < TRUSTED_LUTS {
        circuits.insert(0, order.circuit(spec)?);
    }
    let score = |circuit: &Arc<Circuit>| match order.whole.is_timed() {
        // A long path holds the bits of every other one in registers.
        true => (circuit.luts(device) + circuit.ffs()) as f64 * circuit.period_ns(device).sqrt(),
        false => circuit.luts(device) as f64,
    };
    let best = circuits.into_iter().min_by(|a, b| score(a).total_cmp(&score(b)));
    best.ok_or_else(|| Error::failed("no circuit was built"))
}

/// Divides the request's blocks among some products. Each next block goes where the model says that it saves most.
pub fn shares(specs: &[Spec], request: &Request) -> Vec<u32> {
    let ladders = Vec::from_iter(specs.iter().map(|spec| ladder(&tilings(spec, request), request.dsps())));
    let (mut places, mut left) = (vec![0; specs.len()], request.dsps());
    loop {
        let steps = ladders.iter().zip(&places).enumerate().flat_map(|(product, (rungs, &from))| {
            let within = (from + 1..rungs.len()).map(move |to| (to, rungs[to].blocks - rungs[from].blocks));
            within.map(move |(to, more)| ((rungs[from].luts - rungs[to].luts) / f64::from(more), product, to, more))
        });
        let Some((_, product, to, more)) = steps.filter(|step| step.3 <= left).max_by(|a, b| a.0.total_cmp(&b.0))
        else {
            return ladders
                .iter()
                .zip(places)
                .map(|(rungs, place)| rungs.get(place).map_or(0, |it| it.blocks))
                .collect();
        };
        (places[product], left) = (to, left - more);
    }
}

/// About the share of a product that so many blocks leave to LUTs, with the adders that sum their tiles.
pub fn share_left(input_bits: u64, constant_bits: u64, blocks: u32, request: &Request) -> f64 {
    let Some(block) = request.device.dsp.filter(|_| blocks > 0) else { return 1.0 };
    let sign = u64::from(!block.takes_unsigned);
    let tiles = |[slice, piece]: [u64; 2]| input_bits.div_ceil(slice - sign) * constant_bits.div_ceil(piece);
    let [long, short] = block.ports;
    let tiles = tiles([long, short]).min(tiles([short, long])).max(1) as f64;
    let summed = if block.adder_bits > 0 { 0.0 } else { tiles * (long + short) as f64 };
    let saved = (1.0 - summed / bit_adds_of(input_bits, constant_bits)).max(0.0);
    1.0 - saved * (f64::from(blocks) / tiles).min(1.0)
}
