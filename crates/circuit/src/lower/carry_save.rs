//! A graph in carry-save form. A node is a heap of bits, and only an output needs a carry chain.
//!
//! A node that is read once joins its reader's heap as it is. One that is shared is brought down to two rows,
//! or to one where it is `resolved`, which costs a chain and halves what each reader has to add.

use super::bias::centred;
use super::heap::{CellMaker, Heap};
use crate::graph::{Graph, Output, Term};
use crate::netlist::{Bits, Cells, Circuit};
use shiftadd_spec::{Form, Interval, Spec};
use std::collections::HashMap;
use std::sync::Arc;

struct Lowering<'a> {
    graph: &'a Graph,
    spec: &'a Spec,
    cells: Cells,
    /// A right shift would need the carries, so a heap holds its node times 2^scale.
    scales: Vec<u64>,
    /// The columns that some output needs.
    widths: Vec<u64>,
    /// By node, and by whether it is the negative.
    heaps: HashMap<(usize, bool), Heap>,
}

/// `None` where the constants that were built leave the rounding no room.
pub fn lower(graph: &Graph, spec: &Spec, resolved: &[bool]) -> Option<Circuit> {
    let (readers, mut scales) = (graph.readers(), vec![0u64; graph.inputs()]);
    for (_, recipe) in graph.nodes() {
        let lacking = recipe.terms().iter().map(|term| scales[term.node].saturating_sub(term.shift.into()));
        scales.push(lacking.max().unwrap_or(0) + u64::from(recipe.right_shift()));
    }
    let (cells, widths) = (Cells::of_spec(spec), vec![0; scales.len()]);
    let mut lowering = Lowering { graph, spec, cells, scales, widths, heaps: HashMap::new() };
    lowering.find_widths();
    for (node, input) in spec.inputs.iter().enumerate() {
        let x = Bits::of_cell(node, 0..input.bits().into());
        let heap = if input.is_signed() { Heap::of_signed(&x, &mut lowering.maker(node)) } else { Heap::of(&x) };
        lowering.heaps.insert((node, false), heap);
    }
    for node in (graph.inputs()..readers.len()).filter(|&node| readers[node] > 1) {
        let (mut heap, width) = (lowering.gather(Term::of(node), 0, lowering.widths[node]), lowering.widths[node]);
        match resolved[node] {
            true => heap.resolve(&mut lowering.maker(node), 0, width),
            false => heap.compress(&mut lowering.maker(node), width),
        }
        lowering.heaps.insert((node, false), heap);
    }
    let (mut outputs, mut offsets, mut made) = (Vec::new(), Vec::new(), HashMap::new());
    let is_plain = spec.is_plain();
    for (output, wanted) in graph.outputs().iter().zip(&spec.forms) {
        // Whole products that differ in a shift share their adder.
        let shift = if is_plain { output.shift } else { 0 };
        let own = Output { form: &output.form >> shift, shift: output.shift - shift, ..*output };
        let key = (own.node, own.shift, wanted >> shift);
        if !made.contains_key(&key) {
            made.insert(key.clone(), lowering.finish(&own, &key.2)?);
        }
        outputs.push(Bits::constant(false, shift.into()).below(&made[&key].0));
        offsets.push(made[&key].1.clone());
    }
    Some(lowering.cells.finish(spec.port_inputs(), outputs, offsets))
}

impl Lowering<'_> {
    fn maker(&mut self, node: usize) -> CellMaker<'_> {
        CellMaker { cells: &mut self.cells, node, toward: Arc::new(self.graph.value(node).clone()) }
    }

    /// How far a term's heap is shifted within that of the node that reads it.
    fn shift_of(&self, term: &Term, reader: usize) -> u64 {
        let right_shift = self.graph.recipe(reader).map_or(0, |recipe| recipe.right_shift());
        u64::from(term.shift) + self.scales[reader] - u64::from(right_shift) - self.scales[term.node]
    }

    fn find_widths(&mut self) {
        for (output, wanted) in self.graph.outputs().iter().zip(&self.spec.forms) {
            let end = self.spec.output.low() + self.spec.port(wanted).width;
            if let Some(node) = output.node {
                self.widths[node] =
                    self.widths[node].max((end + self.scales[node]).saturating_sub(output.shift.into()));
            }
        }
        for (node, recipe) in self.graph.nodes().rev() {
            for term in recipe.terms() {
                let needed = self.widths[node].saturating_sub(self.shift_of(term, node));
                self.widths[term.node] = self.widths[term.node].max(needed);
            }
        }
    }

    /// The heaps that a term comes down to, as one.
    fn gather(&mut self, term: Term, shift: u64, width: u64) -> Heap {
        let (mut total, mut open) = (Heap::default(), vec![(term.node, term.negative, shift)]);
        while let Some((node, negative, shift)) = open.pop() {
            let Some(heap) = self.heaps.get(&(node, false)) else {
                let terms = self.graph.recipe(node).into_iter().flat_map(|recipe| recipe.terms());
                open.extend(
                    terms.map(|term| (term.node, negative != term.negative, shift + self.shift_of(term, node))),
                );
                continue;
            };
            if !self.heaps.contains_key(&(node, negative)) {
                let negated = heap.clone().negated(&mut self.maker(node));
                self.heaps.insert((node, true), negated);
            }
            total.add(&self.heaps[&(node, negative)], shift, width);
        }
        total
    }

    /// An output's bits, and what is added to its result.
    fn finish(&mut self, output: &Output, wanted: &Form) -> Option<(Bits, Interval)> {
        let (spec, node) = (self.spec, output.node.unwrap_or(0));
        let low = spec.output.low() + self.scales[node];
        let end = low + spec.port(wanted).width;
        let mut heap =
            output.node.map_or_else(Heap::default, |node| self.gather(Term::of(node), output.shift.into(), end));
        let (_, used) = centred(Interval::default(), &output.form, wanted, spec)?;
        let dropped = heap.truncate(&((spec.output.offsets().length() - used.length()) << self.scales[node]));
        let (bias, offset) = centred(Interval::new(-dropped >> self.scales[node], 0), &output.form, wanted, spec)?;
        heap.constant += bias << self.scales[node];
        heap.absorb_constant(end);
        heap.resolve(&mut self.maker(node), low, end);
        Some((heap.bits().window(false, 0, low..end), offset))
    }
}
