//! A graph as one carry chain for each node that needs one. All else becomes wires.

use super::bias::centred;
use super::table::{Tables, Wanted};
use super::trim::Trim;
use super::words::{Adder, Word};
use crate::graph::span::Span;
use crate::graph::{Graph, Node, Output};
use crate::netlist::{BitField, Bits, Cell, Cells, Circuit, Kind, Sum, Value};
use num_bigint::BigInt;
use shiftadd_spec::{Interval, Spec};
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CellOrder {
    AsInGraph,
    ShallowFirst,
}

/// Everything is in stage 0. `trims` has one for each node, or none at all. `None` where they leave
/// more error than the rounding allows. `tables` are for a graph with one input.
pub fn lower(graph: &Graph, spec: &Spec, trims: &[Trim], order: CellOrder, tables: Option<Tables>) -> Option<Circuit> {
    let (depths, inputs, mut readers) = (graph.depths(), &spec.inputs[..], graph.readers());
    let is_looked_up = |node: usize| tables.is_some_and(|tables| (1..=tables.levels).contains(&depths[node]));
    let (looked_up, mut nodes): (Vec<_>, Vec<_>) = graph.nodes().partition(|&(node, _)| is_looked_up(node));
    if order == CellOrder::ShallowFirst {
        nodes.sort_by_key(|&(node, _)| depths[node]);
    }
    let (mut cells, mut words) = (Cells::of_spec(spec), vec![Word::default(); depths.len()]);
    let form = |node| Arc::new(graph.value(node).clone());
    let exact = |node, bits| Word {
        bits,
        form: form(node),
        signed: graph.value(node).range(inputs).has_negatives(),
        ..Word::default()
    };
    for (node, input) in inputs.iter().enumerate() {
        words[node] = exact(node, Bits::of_cell(node, 0..input.bits().into()));
    }
    if let Some(tables) = tables {
        let wanted = looked_up.iter().map(|&(node, _)| Wanted::exact(node, graph.factor(node), inputs[0]));
        let products = tables.look_up(&mut cells, inputs[0], &Vec::from_iter(wanted));
        looked_up.iter().zip(products).for_each(|(&(node, _), bits)| words[node] = exact(node, bits));
    }
    for (node, recipe) in nodes {
        words[node] = match recipe {
            Node::Delay(term) => words[term.node].delayed(&mut cells, node, form(node)),
            _ => {
                let (span, copies_signs) = (
                    Span::of(graph, recipe, inputs),
                    !spec.is_proved_as_sums() || spec.output.low() == 0 && trims.is_empty(),
                );
                let adder = Adder { words: &words, recipe, span, inputs, node, form: form(node), copies_signs };
                adder.lower(&mut cells, trims.get(node).copied().unwrap_or_default())
            }
        };
        // Along a chain each word has a run more than the last, so keeping them all is quadratic.
        for term in recipe.terms() {
            readers[term.node] -= 1;
            if readers[term.node] == 0 {
                words[term.node] = Word::default();
            }
        }
    }
    let (mut outputs, mut offsets, nothing) = (Vec::new(), Vec::new(), Word::default());
    for (output, wanted) in graph.outputs().iter().zip(&spec.forms) {
        let word = output.node.map_or(&nothing, |node| &words[node]);
        let (bias, offset) = centred(&word.error << output.shift, &output.form, wanted, spec)?;
        let kept = Kept { word, output, low: spec.output.low(), width: spec.port(wanted).width };
        outputs.push(kept.with(&bias, &mut cells, depths.len() + outputs.len()));
        offsets.push(offset);
    }
    Some(cells.finish(spec.port_inputs(), outputs, offsets))
}

/// The bits of a word that an output takes.
struct Kept<'a> {
    word: &'a Word,
    output: &'a Output,
    low: u64,
    width: u64,
}

impl Kept<'_> {
    /// After `bias` is added, by a cell that goes by the number `node`.
    fn with(&self, bias: &BigInt, cells: &mut Cells, node: usize) -> Bits {
        let Self { word, output, low, width } = *self;
        let (shift, end) = (u64::from(output.shift), low + width);
        let window = |range| word.bits.window(word.signed, shift, range);
        let Some(start) = bias.trailing_zeros().filter(|&start| start < end) else { return window(low..end) };
        let digits =
            |from: u64| (from..end).fold(Bits::default(), |bits, it| bits.below(&Bits::constant(bias.bit(it), 1)));
        if output.node.is_none() {
            return digits(low);
        }
        let (first, dropped) = (start.max(low), low.saturating_sub(start));
        let field = BitField::new(Arc::new(output.form.clone()), first as i64, end - first);
        let value =
            Value::Within(field.clone(), Arc::new((&word.error << output.shift) + Interval::point(bias.clone())));
        let kind = Kind::Sum(Sum::of([(window(start..end), false), (digits(start), false)], dropped));
        window(low..first).below(&cells.add(Cell { value, ..Cell::new(kind, node, field) }))
    }
}
