//! A graph as one carry chain for each node that needs one. All else becomes wires.

use std::ops::Range;
use std::sync::Arc;

use num_bigint::BigInt;

use super::bits::Bits;
use super::netlist::{Cell, Cells, Circuit, Kind, Label, Multiple, Operand, Sum};
use crate::device::span::Span;
use crate::graph::{Graph, InputFormat, Node, Term};

/// A node's product with the input.
#[derive(Clone, Default)]
struct Word {
    bits: Bits,
    factor: Arc<BigInt>,
    signed: bool,
}

impl Word {
    fn operand(&self, term: Term, range: Range<u64>) -> Operand {
        let multiple = Multiple { factor: self.factor.clone(), first: range.start as i64 - i64::from(term.shift) };
        let bits = self.bits.window(self.signed, term.shift.into(), range);
        Operand { bits, negative: term.negative, multiple: Some(multiple) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CellOrder {
    AsInGraph,
    ShallowFirst,
}

/// Everything is in stage 0.
pub fn lower(graph: &Graph, input: InputFormat, order: CellOrder) -> Circuit {
    let depths = graph.depths();
    let mut nodes: Vec<_> = graph.nodes().collect();
    if order == CellOrder::ShallowFirst {
        nodes.sort_by_key(|&(node, _)| depths[node]);
    }
    let mut readers = vec![0usize; depths.len()];
    let terms = nodes.iter().flat_map(|(_, recipe)| recipe.terms()).map(|term| term.node);
    terms.chain(graph.outputs().iter().filter_map(|output| output.node)).for_each(|node| readers[node] += 1);

    let (mut cells, mut words) = (Cells::default(), vec![Word::default(); depths.len()]);
    let label = |node| {
        let multiple = Multiple { factor: Arc::new(graph.value(node).clone()), first: 0 };
        Label { node, multiple, ..Label::default() }
    };
    let bits = cells.add(Cell { kind: Kind::Input, width: input.bits().into(), stage: 0, label: label(0) });
    words[0] = Word { bits, factor: label(0).multiple.factor, signed: input.is_signed() };
    for (node, recipe) in nodes {
        let label = label(node);
        let factor = label.multiple.factor.clone();
        let bits = add(&mut cells, &words, recipe, &Span::of(graph, recipe, input), label);
        words[node] = Word { bits, signed: input.can_be_negative(&factor), factor };
        // Along a chain each word has a run more than the last, so keeping them all is quadratic.
        for term in recipe.terms() {
            readers[term.node] -= 1;
            if readers[term.node] == 0 {
                words[term.node] = Word::default();
            }
        }
    }
    let outputs = graph.outputs().iter().map(|output| {
        let width = input.port_width(&output.constant);
        let of_word = |word: &Word| word.bits.window(word.signed, output.shift.into(), 0..width);
        output.node.map_or(Bits::constant(false, width), |node| of_word(&words[node]))
    });
    Circuit { input, cells: cells.0, outputs: outputs.collect(), last_stage: 0 }
}

/// The bits of a node, for which it adds a cell unless they are all wires.
fn add(cells: &mut Cells, words: &[Word], recipe: &Node, span: &Span, mut label: Label) -> Bits {
    let operand = |term: Term, range| words[term.node].operand(term, range);
    let right_shift = u64::from(recipe.right_shift());
    let wired = operand(span.low, right_shift.min(span.wired)..span.wired).bits;
    let upper = span.wired..span.width;
    let mut operands = match span.high {
        _ if upper.is_empty() => return wired,
        Some(high) if span.concatenation => return wired.below(&operand(high, upper).bits),
        Some(high) => vec![operand(span.low, upper.clone()), operand(high, upper)],
        None => {
            let zero =
                Operand { bits: Bits::constant(false, upper.end - upper.start), negative: false, multiple: None };
            vec![zero, operand(span.low, upper)]
        }
    };
    operands.sort_by_key(|operand| operand.negative);
    let dropped = right_shift.saturating_sub(span.wired);
    label.multiple.first = wired.len() as i64;
    let width = span.width - span.wired - dropped;
    wired.below(&cells.add(Cell { kind: Kind::Sum(Sum { operands, dropped }), width, stage: 0, label }))
}
