//! A graph as one carry chain for each node that needs one. All else becomes wires.

use std::sync::Arc;

use num_bigint::BigInt;

use super::bias::centred;
use super::bits::Bits;
use super::netlist::{Cell, Cells, Circuit, Kind, Label, Multiple, Sum};
use super::table::{Tables, Wanted};
use super::trim::Trim;
use super::words::{Adder, Word};
use crate::device::span::Span;
use crate::graph::{Graph, Output, Products};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CellOrder {
    AsInGraph,
    ShallowFirst,
}

/// Everything is in stage 0. `trims` has one for each node, or none at all. `None` where they leave
/// more error than the rounding allows.
pub fn lower(
    graph: &Graph,
    products: &Products,
    trims: &[Trim],
    order: CellOrder,
    tables: Option<Tables>,
) -> Option<Circuit> {
    let (depths, input, mut readers) = (graph.depths(), products.input, graph.readers());
    let is_looked_up = |node: usize| tables.is_some_and(|tables| (1..=tables.levels).contains(&depths[node]));
    let (looked_up, mut nodes): (Vec<_>, Vec<_>) = graph.nodes().partition(|&(node, _)| is_looked_up(node));
    if order == CellOrder::ShallowFirst {
        nodes.sort_by_key(|&(node, _)| depths[node]);
    }
    let (mut cells, mut words) = (Cells::of_input(input), vec![Word::default(); depths.len()]);
    let label = |node| Label::of(node, graph.value(node));
    let exact = |node, bits| Word {
        bits,
        factor: label(node).multiple.factor,
        signed: input.can_be_negative(graph.value(node)),
        ..Word::default()
    };
    words[0] = exact(0, Bits::of_cell(0, 0..input.bits().into()));
    if let Some(tables) = tables {
        let wanted = looked_up.iter().map(|&(node, _)| Wanted::exact(node, graph.value(node), input));
        let products = tables.look_up(&mut cells, input, &Vec::from_iter(wanted));
        looked_up.iter().zip(products).for_each(|(&(node, _), bits)| words[node] = exact(node, bits));
    }
    for (node, recipe) in nodes {
        let adder = Adder { words: &words, recipe, span: Span::of(graph, recipe, input), input, label: label(node) };
        words[node] = adder.lower(&mut cells, trims.get(node).copied().unwrap_or_default());
        // Along a chain each word has a run more than the last, so keeping them all is quadratic.
        for term in recipe.terms() {
            readers[term.node] -= 1;
            if readers[term.node] == 0 {
                words[term.node] = Word::default();
            }
        }
    }
    let (mut outputs, mut offsets, nothing) = (Vec::new(), Vec::new(), Word::default());
    for (output, constant) in graph.outputs().iter().zip(products.constants) {
        let word = output.node.map_or(&nothing, |node| &words[node]);
        let (bias, offset) =
            centred(&word.error.clone().map(|error| error << output.shift), &output.constant, constant, products)?;
        let kept = Kept { word, output, low: products.output.low(), width: products.port(constant).width };
        outputs.push(kept.with(&bias, &mut cells, depths.len() + outputs.len()));
        offsets.push(offset);
    }
    Some(Circuit { input, cells: cells.0, outputs, last_stage: 0, offsets })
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
        let multiple = Multiple { factor: Arc::new(output.constant.clone()), first: first as i64 };
        let label = Label { node, multiple, is_inexact: true, ..Label::default() };
        let kind = Kind::Sum(Sum::of([(window(start..end), false), (digits(start), false)], dropped));
        window(low..first).below(&cells.add(Cell { kind, width: end - first, stage: 0, label }))
    }
}
