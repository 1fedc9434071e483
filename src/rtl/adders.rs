//! A graph as one adder of exact width per node, with registers between the pipeline's stages.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::Serialize;

use super::{Body, Wire, factor_comment, output_width, shape};
use crate::error::Result;
use crate::graph::{Adder, Graph, InputFormat, Term};
use crate::template;

const TEMPLATE: &str = include_str!("../../hdl/adders.v.hbs");

/// How many pipeline registers lie before a node of this depth.
pub fn stage(depth: u32, pipeline: Option<u32>) -> u32 {
    pipeline.map_or(0, |levels| depth.saturating_sub(1) / levels)
}

#[derive(Serialize)]
struct Declaration {
    name: String,
    shape: String,
    factor: String,
    source: String,
    registered: bool,
    /// The range of the zeros that a right shift drops.
    dropped: Option<String>,
}

struct Netlist<'a> {
    graph: &'a Graph,
    input: InputFormat,
    stages: Vec<u32>,
    declarations: Vec<Declaration>,
    /// For each node and delay, how many of its low bits are read.
    read: BTreeMap<(usize, u32), u64>,
}

pub(super) fn body(graph: &Graph, input: InputFormat, pipeline: Option<u32>) -> Result<Body> {
    let stages = graph.depths().into_iter().map(|depth| stage(depth, pipeline)).collect();
    let mut netlist = Netlist { graph, input, stages, declarations: Vec::new(), read: [((0, 0), 0)].into() };
    for (node, adder) in graph.nodes() {
        netlist.add(node, adder);
    }
    let last = stage(graph.depth(), pipeline);
    let sources = graph.outputs().iter().map(|output| match output.node {
        Some(node) => {
            netlist.bits(Term::of(node).shifted(output.shift), last, 0..output_width(&output.constant, input))
        }
        None => "1'b0".into(),
    });
    let sources = sources.collect();
    let data = serde_json::json!({ "unread": netlist.unread().join(", "), "wires": netlist.declarations });
    Ok(Body { text: template::render(TEMPLATE, &data)?, sources })
}

impl Netlist<'_> {
    fn wire(&self, node: usize, delay: u32) -> Wire {
        let name = if delay == 0 { format!("n{node}") } else { format!("n{node}_d{delay}") };
        Wire::new(name, self.graph.value(node), self.input)
    }

    fn declare(&mut self, node: usize, delay: u32, source: String, dropped: u32) {
        let factor = self.graph.value(node);
        self.declarations.push(Declaration {
            name: self.wire(node, delay).name,
            shape: shape(factor, self.input),
            factor: factor_comment(factor),
            source,
            registered: delay > 0,
            dropped: dropped.checked_sub(1).map(|top| format!("[{top}:0]")),
        });
        self.read.insert((node, delay), 0);
    }

    /// Some bits of a term as `stage` sees them, through as many registers as that takes.
    fn bits(&mut self, term: Term, stage: u32, range: Range<u64>) -> String {
        let delay = stage - self.stages[term.node];
        let made = (0..=delay).rev().find(|&earlier| self.read.contains_key(&(term.node, earlier))).unwrap_or(0);
        for earlier in made..delay {
            let source = self.wire(term.node, earlier);
            self.read.insert((term.node, earlier), source.width);
            self.declare(term.node, earlier + 1, source.name, 0);
        }
        let read = self.read.entry((term.node, delay)).or_default();
        *read = range.end.saturating_sub(term.shift.into()).max(*read);
        self.wire(term.node, delay).bits(term.shift.into(), range)
    }

    fn add(&mut self, node: usize, adder: &Adder) {
        let layout = self.graph.layout(adder, self.input);
        let stage = self.stages[node];
        let mut parts = Vec::new();
        if layout.wired < layout.width {
            let mut upper = |term| self.bits(term, stage, layout.wired..layout.width);
            parts.push(match layout.high {
                None => format!("-{}", upper(layout.low)),
                Some(high) if layout.concatenation => upper(high),
                Some(high) if layout.low.negative => format!("{} - {}", upper(high), upper(layout.low)),
                Some(high) => {
                    format!("{} {} {}", upper(layout.low), if high.negative { '-' } else { '+' }, upper(high))
                }
            });
        }
        if layout.wired > 0 {
            parts.push(self.bits(layout.low, stage, 0..layout.wired));
        }
        let source = if parts.len() == 1 { parts.remove(0) } else { format!("{{{}}}", parts.join(", ")) };
        self.declare(node, 0, source, adder.right_shift);
    }

    fn unread(&self) -> Vec<String> {
        let top_bits = |(&(node, delay), &read): (&(usize, u32), &u64)| {
            let wire = self.wire(node, delay);
            (read < wire.width).then(|| wire.bits(0, read..wire.width))
        };
        self.read.iter().filter_map(top_bits).collect()
    }
}
