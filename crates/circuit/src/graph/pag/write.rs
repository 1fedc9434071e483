//! Writes magnitudes, so a negative factor subtracts. Every operand comes from the stage before.

use std::collections::{BTreeMap, HashSet};

use num_bigint::BigInt;
use num_traits::Signed;

use crate::graph::{Graph, Node, Term};

/// For a graph with one input.
#[doc(hidden)]
impl Graph {
    pub fn pag(&self) -> String {
        let mut writer = PagWriter { stages: BTreeMap::new() };
        // The first stage that has each node.
        let mut made = vec![0];
        for (node, adder) in self.nodes() {
            let (value, operands_stage) = (self.factor(node), adder.terms().iter().map(|term| made[term.node]).max());
            let magnitude = value.abs();
            let is_negation = matches!(adder, Node::Negation { term, .. } if self.factor(term.node).abs() == magnitude);
            let stage = operands_stage.unwrap_or(0) + u32::from(!is_negation);
            made.push(stage);
            if is_negation {
                continue;
            }
            let mut text = format!("'A',[{magnitude}],{stage}");
            for term in adder.terms() {
                let operand = Term { shift: 0, ..term.negated_if(value.is_negative()) }.apply(self.factor(term.node));
                writer.carry(&operand, made[term.node], stage - 1);
                text +=
                    &format!(",[{operand}],{},{}", stage - 1, i64::from(term.shift) - i64::from(adder.right_shift()));
            }
            writer.stages.entry(stage).or_default().entry(magnitude).or_insert(text);
        }
        let last = made.iter().copied().max().unwrap_or(0);
        // FloPoCo names a port after its factor, so none may stand twice.
        let (mut outputs, mut seen) = (Vec::new(), HashSet::new());
        let distinct = self.outputs.iter().filter(|output| seen.insert(output.constant()));
        for (output, node) in distinct.filter_map(|output| Some((output, output.node?))) {
            writer.carry(self.factor(node), made[node], last);
            outputs.push(format!("'O',[{}],{last},[{}],{last},{}", output.constant(), self.factor(node), output.shift));
        }
        let nodes = writer.stages.into_values().flat_map(BTreeMap::into_values).chain(outputs);
        format!("{{{}}}", nodes.map(|node| format!("{{{node}}}")).collect::<Vec<_>>().join(","))
    }

    /// Why FloPoCo would not take that text.
    pub fn pag_remark(&self) -> Option<&'static str> {
        let mut factors = self.values.iter().chain(self.outputs.iter().map(|output| &output.form));
        if self.outputs.iter().all(|output| output.node.is_none()) {
            return Some("FloPoCo and PAGSuite take no empty graph, and every constant is 0");
        }
        factors
            .any(|factor| factor.bits() > 63)
            .then_some("FloPoCo and PAGSuite take no factor of 2^63 or more, so only shiftadd reads this graph")
    }
}

struct PagWriter {
    /// The nodes of each stage, by value.
    stages: BTreeMap<u32, BTreeMap<BigInt, String>>,
}

impl PagWriter {
    /// Adds the registers that bring a factor from one stage to a later one.
    fn carry(&mut self, factor: &BigInt, from: u32, to: u32) {
        let magnitude = factor.abs();
        for stage in (from + 1..=to).rev() {
            let nodes = self.stages.entry(stage).or_default();
            if nodes.contains_key(&magnitude) {
                return;
            }
            nodes.insert(magnitude.clone(), format!("'R',[{magnitude}],{stage},[{magnitude}],{}", stage - 1));
        }
    }
}
