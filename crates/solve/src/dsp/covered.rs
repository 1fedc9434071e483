//! The circuit of one coverage: blocks for its tiles, and a search for the rest.

use std::collections::{HashMap, HashSet};

use num_bigint::BigInt;
use shiftadd_circuit::netlist::{Bits, Circuit};
use shiftadd_circuit::{BoundedWord, Datapath};
use shiftadd_spec::{Form, InputFormat, Interval, JobKind, OutputFormat, Result, Spec};

use super::heap::{Tile, TileAdder};
use super::ladder::Coverage;
use super::pieces::{Multiplicand, Tiling, spendable_error};
use crate::products::ProductOrder;

pub fn input_word(spec: &Spec, input: usize) -> BoundedWord {
    let name = if spec.job == JobKind::Filter { format!("x[n-{input}]") } else { spec.job.input_name(input) };
    BoundedWord {
        bits: Bits::of_cell(input, 0..spec.inputs[input].bits().into()),
        range: spec.range(&Form::of(input, 1)),
        name,
    }
}

/// A word for each of the spec's outputs, from its bit 0 up. Its circuit reads the `inputs`.
pub fn searched(
    path: &mut Datapath,
    spec: Spec,
    inputs: &[BoundedWord],
    order: &ProductOrder,
) -> Result<Vec<BoundedWord>> {
    let wires = inputs.iter().zip(spec.port_inputs()).map(|(word, format)| word.window(0..format.bits().into()));
    let outputs =
        path.include(&*order.circuit(spec.clone())?, &Vec::from_iter(wires), |_| "what no block multiplies".into());
    let word = |(bits, form): (Bits, &Form)| {
        let (port, results) = (spec.port(form), &(spec.range(form) + spec.output.offsets()) >> spec.output.low());
        let range = if port.range().includes(&results) { results } else { port.range() };
        BoundedWord::new(&bits, port.signed, range, "the rest").shifted(spec.output.low())
    };
    Ok(outputs.into_iter().zip(&spec.forms).map(word).collect())
}

impl Tiling<'_> {
    /// `longest_cascade` blocks at most follow each other.
    pub fn circuit(&self, coverage: Coverage, longest_cascade: usize, order: &ProductOrder) -> Result<Circuit> {
        let (spec, mut path, covered) = (self.spec, Datapath::new(self.spec), self.covered(coverage));
        let mut tiles = Vec::from_iter(spec.forms.iter().map(|_| Vec::new()));
        let (mut errors, mut rests) = (vec![Interval::default(); tiles.len()], vec![Form::default(); tiles.len()]);
        let mut slices = HashMap::new();
        for (piece, &is_covered) in self.pieces.iter().zip(&covered) {
            let multiplicand = &self.multiplicands[piece.multiplicand];
            for slice in 0..if is_covered { multiplicand.slices() } else { coverage.slices } {
                let words = slices.entry(piece.multiplicand).or_insert_with(|| self.slices(&mut path, multiplicand));
                let (word, shift) = (&words[slice], self.span(piece, slice).start);
                if self.is_negligible(piece, slice) {
                    let left_out = word.range.times(&(BigInt::from(-piece.value) << shift));
                    errors[piece.output] = errors[piece.output].clone() + left_out;
                } else if self.is_needed(piece, slice) {
                    let (source, takes_a_block) = ((piece.multiplicand, slice), self.fills_a_block(piece, slice));
                    tiles[piece.output].push(Tile {
                        slice: word.clone(),
                        source,
                        factor: piece.value,
                        shift,
                        takes_a_block,
                    });
                }
            }
            if !is_covered {
                let factor = BigInt::from(piece.value) << (piece.shift + multiplicand.cuts[coverage.slices]);
                rests[piece.output] =
                    std::mem::take(&mut rests[piece.output]) + multiplicand.form.map(|it| it * &factor);
            }
        }
        let low_bits = self.multiplicands.first().map_or(0, |input| input.cuts[coverage.slices]);
        let rests = self.rests(&mut path, rests, low_bits, &mut errors, order)?;

        let (mut seen, mut shared) = (HashSet::new(), HashMap::new());
        for key in tiles.iter().flatten().map(|tile| (tile.source, tile.factor)).filter(|key| !seen.insert(*key)) {
            shared.insert(key, None);
        }
        let arity = if order.whole.device.has_ternary_adders() { order.whole.style.arity() } else { 2 };
        let (is_signed, adder_bits) = (self.is_signed, self.block.adder_bits);
        let mut adder = TileAdder { path, is_signed, adder_bits, longest_cascade, arity, shared };
        let totals = rests.into_iter().zip(tiles).map(|(rest, tiles)| adder.total(rest, tiles).high(spec.output.low()));
        let results = Vec::from_iter(totals);
        Ok(Circuit { offsets: errors, ..adder.path.finish(spec, &results) })
    }

    fn slices(&self, path: &mut Datapath, multiplicand: &Multiplicand) -> Vec<BoundedWord> {
        let inputs = multiplicand.form.factors().iter();
        let mut terms =
            Vec::from_iter(inputs.map(|(input, sign)| (input_word(self.spec, *input), *sign < BigInt::ZERO)));
        let word = if terms.len() > 1 { path.sum_of(&terms, "a pair of inputs") } else { terms.swap_remove(0).0 };
        let slice = |ends: &[u64]| match ends[1] < multiplicand.range.width() {
            true => word.high(ends[0]).low(ends[1] - ends[0]),
            false => word.high(ends[0]),
        };
        multiplicand.cuts.windows(2).map(slice).collect()
    }

    /// The `forms` of the inputs without their `low_bits`, each with the bias that moves its `errors` to where the rounding allows.
    fn rests(
        &self,
        path: &mut Datapath,
        mut forms: Vec<Form>,
        low_bits: u64,
        errors: &mut [Interval],
        order: &ProductOrder,
    ) -> Result<Vec<BoundedWord>> {
        let spec = self.spec;
        let inputs = Vec::from_iter((0..spec.inputs.len()).map(|input| input_word(spec, input).high(low_bits)));
        let mut formats = Vec::from_iter(inputs.iter().map(|word| InputFormat::holding(&word.range)));
        // A quarter of the error is for the adders, and a quarter for the bits that they drop.
        let quarter = spendable_error(spec).map_or(BigInt::ZERO, |error| error >> 2u8);
        let dropped = quarter.bits().saturating_sub(1);
        let output = match spec.output.end() {
            None if dropped == 0 => OutputFormat::default(),
            end => OutputFormat::of_step(end, dropped, &Interval::new(-&quarter, 0)),
        };
        let mut searches = Vec::new();
        for ((form, wanted), error) in forms.iter_mut().zip(&spec.forms).zip(errors) {
            let range = form.range(&formats);
            let is_searched = range.length() > quarter && !form.is_zero();
            let own = if is_searched { Interval::new(1 - (BigInt::from(1) << dropped) - &quarter, 0) } else { -range };
            let all = error.clone() + own;
            let bias = if dropped > 0 { spec.output.offsets().least - &all.least } else { spec.output.plain_offset() };
            *error = all + Interval::point(bias.clone());
            *form = if is_searched { form.clone() } else { Form::default() }.with_bias(wanted.bias() + bias);
            searches.extend(is_searched.then(|| form.clone()));
        }
        let mut found = Vec::new().into_iter();
        if let Some(first) = searches.first() {
            if spec.job == JobKind::Filter {
                formats.truncate(first.factors().last().map_or(1, |(oldest, _)| oldest + 1));
            }
            let input_max = spec.input_max.clone().filter(|_| low_bits == 0);
            let rest = Spec { output, input_max, ..Spec::new(spec.job, formats, searches) };
            found = searched(path, rest, &inputs, order)?.into_iter();
        }
        let word = |form: &Form| if form.factors().is_empty() { None } else { found.next() };
        Ok(forms
            .iter()
            .map(word)
            .zip(&forms)
            .map(|(word, form)| word.unwrap_or_else(|| BoundedWord::constant(form.bias())))
            .collect())
    }
}
