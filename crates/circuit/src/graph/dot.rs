//! The graph for Graphviz.

use shiftadd_spec::{Form, JobKind};

use super::{Graph, Term, spelled};

impl Term {
    pub fn label(self) -> String {
        let sign = if self.negative { "-" } else { "" };
        if self.shift == 0 { sign.into() } else { format!("{sign}<<{}", self.shift) }
    }
}

#[doc(hidden)]
impl Graph {
    /// An input's name, or an adder's value.
    pub fn label(&self, node: usize) -> String {
        let job = if self.inputs == 1 { JobKind::Products } else { JobKind::Matrix };
        if node < self.inputs { job.input_name(node) } else { self.short(self.value(node)) }
    }

    /// With the middle of a long value left out.
    fn short(&self, value: &Form) -> String {
        let text = spelled(value, self.inputs);
        if text.len() <= 16 { text } else { format!("{}..{}", &text[..7], &text[text.len() - 7..]) }
    }

    pub fn dot(&self, title: &str) -> String {
        let title = title.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
        let mut text = format!("digraph {{\n  label=\"{title}\";\n");
        let readers = self.readers();
        for node in (0..self.inputs).filter(|&node| node == 0 || readers[node] > 0) {
            text += &format!("  n{node} [label=\"{}\", shape=box];\n", self.label(node));
        }
        for (node, adder) in self.nodes() {
            let shift = match adder.right_shift() {
                _ if adder.is_delay() => "\\ndelay".into(),
                0 => String::new(),
                shift => format!("\\n>>{shift}"),
            };
            text += &format!("  n{node} [label=\"{}{shift}\"];\n", self.label(node));
            for term in adder.terms() {
                text += &format!("  n{} -> n{node} [label=\"{}\"];\n", term.node, term.label());
            }
        }
        for (index, output) in self.outputs.iter().enumerate() {
            text += &format!("  y{index} [label=\"y{index} = {}\", shape=box];\n", self.short(&output.form));
            if let Some(node) = output.node {
                text +=
                    &format!("  n{node} -> y{index} [label=\"{}\"];\n", Term::of(node).shifted(output.shift).label());
            }
        }
        text + "}\n"
    }
}
