//! The graph as JSON. Big numbers are strings.

use std::num::NonZeroU16;

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use super::{Graph, MAX_VALUE_BITS, Node, Output, Term, spelled};
use shiftadd_spec::{Error, Form, JobKind, Result, Spec, excerpt};

pub const VERSION: u32 = 1;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct GraphJson {
    /// Left out where there is one. With more, each value is a sum such as `3*x0-5*x1`.
    #[serde(skip_serializing_if = "Option::is_none")]
    inputs: Option<NonZeroU16>,
    nodes: Vec<NodeJson>,
    outputs: Vec<OutputJson>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct NodeJson {
    value: String,
    right_shift: u32,
    terms: Vec<TermJson>,
    /// In a filter, it is its one term as that was a sample earlier.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    delay: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct TermJson {
    node: usize,
    shift: u32,
    sign: i8,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct OutputJson {
    constant: String,
    node: Option<usize>,
    shift: u32,
}

impl From<&Graph> for GraphJson {
    fn from(graph: &Graph) -> Self {
        let term =
            |term: &Term| TermJson { node: term.node, shift: term.shift, sign: if term.negative { -1 } else { 1 } };
        let nodes = graph.nodes().map(|(node, adder)| NodeJson {
            value: spelled(graph.value(node), graph.inputs),
            right_shift: adder.right_shift(),
            terms: adder.terms().iter().map(term).collect(),
            delay: adder.is_delay(),
        });
        let outputs = graph.outputs().iter().map(|output| OutputJson {
            constant: spelled(&output.form, graph.inputs),
            node: output.node,
            shift: output.shift,
        });
        let inputs = NonZeroU16::new(graph.inputs as u16).filter(|inputs| inputs.get() > 1);
        Self { inputs, nodes: nodes.collect(), outputs: outputs.collect() }
    }
}

impl GraphJson {
    /// The graph, if every node and output is what it says it is.
    pub fn to_graph(&self) -> Result<Graph> {
        let (adders, claims) = self.nodes()?;
        let mut outputs = Vec::new();
        for output in &self.outputs {
            outputs.push(Output { form: self.form(&output.constant)?, node: output.node, shift: output.shift });
        }
        Graph::with_claims(self.inputs.map_or(1, |inputs| inputs.get().into()), adders, &claims, outputs)
    }

    fn form(&self, text: &str) -> Result<Form> {
        match self.inputs {
            None => Ok(Form::of(0, factor(text)?)),
            Some(_) => Form::parse(text).ok_or_else(|| Error::invalid(format!("{} is no linear form", excerpt(text)))),
        }
    }

    /// The adders, and what each claims to be worth.
    fn nodes(&self) -> Result<(Vec<Node>, Vec<Form>)> {
        let mut adders = Vec::new();
        let mut claims = Vec::new();
        for (index, node) in self.nodes.iter().enumerate() {
            if node.terms.iter().any(|term| !matches!(term.sign, 1 | -1)) {
                return Err(Error::invalid(format!("node {}: a sign must be 1 or -1", index + 1)));
            }
            let term = |term: &TermJson| Term { node: term.node, shift: term.shift, negative: term.sign < 0 };
            let adder = match (node.delay, &node.terms[..], node.right_shift) {
                (true, [only], 0) => Ok(Node::Delay(term(only))),
                (true, ..) => Err("is a delay, which has one term and no shift"),
                (false, terms, right_shift) => Node::from_terms(&Vec::from_iter(terms.iter().map(term)), right_shift),
            };
            adders.push(adder.map_err(|cause| Error::failed(format!("node {} {cause}", index + 1)))?);
            claims.push(self.form(&node.value)?);
        }
        Ok((adders, claims))
    }
}

#[doc(hidden)]
impl Graph {
    /// The graph that a file gives for a spec's forms: a bare one, or what `solve` printed.
    pub fn from_json(text: &str, instance: &str, spec: &Spec) -> Result<Self> {
        let mut file: serde_json::Value = serde_json::from_str(text).map_err(Error::invalid)?;
        if file.get("version").is_some_and(|version| *version != VERSION) {
            return Err(Error::invalid(format!("this release reads graph format {VERSION}")));
        }
        if let Some(designs) = file.get_mut("designs").and_then(|designs| designs.as_array_mut()) {
            let several = designs.len() > 1;
            designs.retain(|design| !several || design["instance"] == instance);
            let [design] = &mut designs[..] else {
                return Err(Error::invalid(format!(
                    "{} designs are for {}, and one must be",
                    designs.len(),
                    excerpt(instance)
                )));
            };
            file = design.take();
        }
        let given = GraphJson::deserialize(file).map_err(Error::invalid)?;
        let (has, wanted) = (given.inputs.map_or(1, |inputs| inputs.get().into()), spec.inputs.len());
        if has != wanted {
            return Err(Error::invalid(format!("this graph has {has} input(s), and the constants multiply {wanted}")));
        }
        let graph = given.to_graph()?;
        if graph.has_delays() && spec.job != JobKind::Filter {
            return Err(Error::invalid("this graph has delays, so it is that of a filter"));
        }
        if graph.outputs.iter().map(|output| output.form.clone()).eq(spec.forms.iter().map(Form::linear)) {
            return Ok(graph);
        }
        let (_, constants) = spec.scalar().map_err(|_| Error::failed("the graph's outputs are other sums"))?;
        let (adders, claims) = given.nodes()?;
        Self::for_constants(adders, &Vec::from_iter(claims.iter().map(|claim| claim.factor(0).clone())), &constants)
    }
}

/// A decimal factor in a graph file.
pub(super) fn factor(text: &str) -> Result<BigInt> {
    let short_enough = text.len() as u64 <= MAX_VALUE_BITS / 3;
    let value = short_enough.then(|| text.parse().ok()).flatten();
    value.ok_or_else(|| Error::invalid(format!("{} is not a decimal integer within the limits", excerpt(text))))
}
