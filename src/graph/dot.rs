//! The graph for Graphviz.

use super::{Graph, Term};

/// A value as a label, with the middle of a long one left out.
pub(crate) fn short(value: &num_bigint::BigInt) -> String {
    let text = value.to_string();
    if text.len() <= 16 { text } else { format!("{}..{}", &text[..7], &text[text.len() - 7..]) }
}

impl Term {
    pub(crate) fn label(self) -> String {
        let sign = if self.negative { "-" } else { "" };
        if self.shift == 0 { sign.into() } else { format!("{sign}<<{}", self.shift) }
    }
}

impl Graph {
    pub(crate) fn dot(&self, title: &str) -> String {
        let title = title.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
        let mut text = format!("digraph {{\n  label=\"{title}\";\n  n0 [label=\"x\", shape=box];\n");
        for (node, adder) in self.nodes() {
            let shift = if adder.right_shift() > 0 { format!("\\n>>{}", adder.right_shift()) } else { String::new() };
            text += &format!("  n{node} [label=\"{}{shift}\"];\n", short(self.value(node)));
            for term in adder.terms() {
                text += &format!("  n{} -> n{node} [label=\"{}\"];\n", term.node, term.label());
            }
        }
        for (index, output) in self.outputs.iter().enumerate() {
            text += &format!("  y{index} [label=\"y{index} = {}\", shape=box];\n", short(&output.constant));
            if let Some(node) = output.node {
                text +=
                    &format!("  n{node} -> y{index} [label=\"{}\"];\n", Term::of(node).shifted(output.shift).label());
            }
        }
        text + "}\n"
    }
}
