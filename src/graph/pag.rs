//! The pipelined adder graph syntax of FloPoCo and PAGSuite.
//!
//! It holds magnitudes: a negative factor subtracts. Every operand comes from the stage before.

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use num_bigint::BigInt;
use num_traits::Signed;
use regex::Regex;

use super::json::factor;
use super::{Graph, MAX_VALUE_BITS, Node, Term};
use crate::error::{Error, Result, excerpt};

static NODE: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\A\s*\{([^{}]*)\}\s*,?").expect("valid"));

impl Graph {
    pub(crate) fn pag(&self) -> String {
        let mut writer = Writer { stages: BTreeMap::new() };
        // The first stage that has each node.
        let mut made = vec![0];
        for (node, adder) in self.nodes() {
            let (value, operands_stage) = (self.value(node), adder.terms().iter().map(|term| made[term.node]).max());
            let magnitude = value.abs();
            let is_negation = matches!(adder, Node::Negation { term, .. } if self.value(term.node).abs() == magnitude);
            let stage = operands_stage.unwrap_or(0) + u32::from(!is_negation);
            made.push(stage);
            if is_negation {
                continue;
            }
            let mut text = format!("'A',[{magnitude}],{stage}");
            for term in adder.terms() {
                let operand = Term { shift: 0, ..term.negated_if(value.is_negative()) }.apply(self.value(term.node));
                writer.carry(&operand, made[term.node], stage - 1);
                text +=
                    &format!(",[{operand}],{},{}", stage - 1, i64::from(term.shift) - i64::from(adder.right_shift()));
            }
            writer.stages.entry(stage).or_default().entry(magnitude).or_insert(text);
        }
        let last = made.iter().copied().max().unwrap_or(0);
        let mut outputs = Vec::new();
        for (output, node) in self.outputs.iter().filter_map(|output| Some((output, output.node?))) {
            writer.carry(self.value(node), made[node], last);
            outputs.push(format!("'O',[{}],{last},[{}],{last},{}", output.constant, self.value(node), output.shift));
        }
        let nodes = writer.stages.into_values().flat_map(BTreeMap::into_values).chain(outputs);
        format!("{{{}}}", nodes.map(|node| format!("{{{node}}}")).collect::<Vec<_>>().join(","))
    }

    /// The graph that the text gives for `constants`. Its registers are left out.
    pub(crate) fn from_pag(text: &str, constants: &[BigInt]) -> Result<Self> {
        let mut nodes = parse(text)?;
        nodes.sort_by_key(|node| (node.stage, node.kind == 'O'));
        let (mut adders, mut claims) = (Vec::new(), Vec::new());
        let mut known: HashMap<BigInt, Term> = [(1.into(), Term::INPUT)].into();
        for PagNode { kind, value, operands, .. } in nodes {
            let wrong = |cause: &str| Error::failed(format!("the node for {} {cause}", excerpt(&value.to_string())));
            let right_shift = operands.iter().map(|operand| -operand.1).max().unwrap_or(0).max(0);
            let mut terms = Vec::new();
            let mut sum = BigInt::ZERO;
            for (factor, shift) in &operands {
                let term = known.get(&factor.abs()).ok_or_else(|| wrong("reads a factor that no node makes"))?;
                terms.push(term.shifted((shift + right_shift) as u32).negated_if(factor.is_negative()));
                sum += factor << (shift + right_shift);
            }
            if sum != &value << right_shift && (kind == 'A' || sum.abs() != (&value << right_shift).abs()) {
                return Err(wrong("is not the sum of its operands"));
            }
            if kind == 'A' {
                adders.push(Node::from_terms(&terms, right_shift as u32).map_err(wrong)?);
                known.insert(value.abs(), Term::of(adders.len()).negated_if(value.is_negative()));
                claims.push(value);
            }
        }
        Self::for_constants(adders, &claims, constants)
    }
}

struct Writer {
    /// The nodes of each stage, by value.
    stages: BTreeMap<u32, BTreeMap<BigInt, String>>,
}

impl Writer {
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

struct PagNode {
    kind: char,
    value: BigInt,
    stage: i64,
    /// Factors with their shifts.
    operands: Vec<(BigInt, i64)>,
}

fn parse(text: &str) -> Result<Vec<PagNode>> {
    let inside = text.trim().strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
    let mut rest = inside.ok_or_else(|| Error::invalid("a graph is JSON, or a list of nodes in { and }"))?;
    let mut nodes = Vec::new();
    while !rest.trim().is_empty() {
        let here = |error: Error| error.at(format!("node {}", nodes.len() + 1));
        let no_node = || here(Error::invalid(format!("{} is no node in {{ and }}", excerpt(rest.trim()))));
        let found = NODE.captures(rest).ok_or_else(no_node)?;
        let node = parse_node(&found[1]).map_err(here)?;
        nodes.push(node);
        rest = &rest[found[0].len()..];
    }
    Ok(nodes)
}

fn parse_node(text: &str) -> Result<PagNode> {
    let fields: Vec<_> = text.split(',').map(str::trim).collect();
    let bracketed = |field: &str| {
        let inner = field.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        factor(inner.ok_or_else(|| Error::invalid(format!("{} is not one factor in [ and ]", excerpt(field))))?.trim())
    };
    let small = |field: &str| {
        let number = field.parse().ok().filter(|number: &i64| number.unsigned_abs() <= MAX_VALUE_BITS);
        number.ok_or_else(|| Error::invalid(format!("{} is no stage or shift", excerpt(field))))
    };
    let kind = match (fields[0], fields.len()) {
        ("'A'", 6 | 9) => 'A',
        ("'R'", 5 | 6) => 'R',
        ("'O'", 5 | 6) => 'O',
        _ => return Err(Error::invalid(format!("{} is no 'A' with two operands, 'R' or 'O'", excerpt(text)))),
    };
    let operand = |fields: &[&str]| {
        small(fields[1])?;
        Ok((bracketed(fields[0])?, fields.get(2).map_or(Ok(0), |shift| small(shift))?))
    };
    let operands = fields[3..].chunks(3).map(operand).collect::<Result<_>>()?;
    Ok(PagNode { kind, value: bracketed(fields[1])?, stage: small(fields[2])?, operands })
}
