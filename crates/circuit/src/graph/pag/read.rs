//! Reads a graph without its registers. An adder of three operands becomes two.

use std::collections::{HashMap, VecDeque};
use std::sync::LazyLock;

use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use regex::Regex;

use crate::graph::json::factor;
use crate::graph::{Graph, MAX_VALUE_BITS, Node, Term};
use shiftadd_spec::{Error, Result, excerpt};

static NODE: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\A\s*\{([^{}]*)\}\s*,?").expect("valid"));

#[doc(hidden)]
impl Graph {
    /// The graph that the text gives for `constants`.
    pub fn from_pag(text: &str, constants: &[BigInt]) -> Result<Self> {
        let mut nodes = parse(text)?;
        nodes.sort_by_key(|node| (node.kind == 'O', node.stage));
        let mut reader = PagReader { adders: Vec::new(), claims: Vec::new(), known: [(1.into(), Term::INPUT)].into() };
        // A node without a stage may stand before those that it reads.
        let (mut ready, mut waiting) = (VecDeque::from(nodes), HashMap::<BigInt, Vec<PagNode>>::new());
        while let Some(node) = ready.pop_front() {
            match node.operands.iter().map(|(factor, _)| factor.abs()).find(|it| !reader.known.contains_key(it)) {
                Some(missing) => waiting.entry(missing).or_default().push(node),
                None => {
                    reader.add(&node)?;
                    let made = Some(node.value.abs()).filter(|made| reader.known.contains_key(made));
                    ready.extend(made.and_then(|made| waiting.remove(&made)).into_iter().flatten());
                }
            }
        }
        match waiting.values().flatten().min_by_key(|node| (node.stage, &node.value)) {
            Some(node) => Err(node.wrong("reads a factor that no node makes")),
            None => Self::for_constants(reader.adders, &reader.claims, constants),
        }
    }
}

struct PagReader {
    adders: Vec<Node>,
    claims: Vec<BigInt>,
    /// By magnitude.
    known: HashMap<BigInt, Term>,
}

impl PagReader {
    fn add(&mut self, node: &PagNode) -> Result<()> {
        let right_shift = node.operands.iter().map(|operand| -operand.1).max().unwrap_or(0).max(0) as u32;
        let part = |(factor, shift): &(BigInt, i64)| {
            let shift = (shift + i64::from(right_shift)) as u32;
            (self.known[&factor.abs()].shifted(shift).negated_if(factor.is_negative()), factor << shift)
        };
        let mut parts: Vec<_> = node.operands.iter().map(part).collect();
        let (sum, claim) = (parts.iter().map(|(_, value)| value).sum::<BigInt>(), &node.value << right_shift);
        if sum != claim && (node.kind == 'A' || sum.abs() != claim.abs()) {
            return Err(node.wrong("is not the sum of its operands"));
        }
        if node.kind != 'A' || sum.is_zero() {
            return Ok(());
        }
        if let [(first, a), (second, b), _] = &parts[..] {
            let inner = Some(a + b).filter(|inner| !inner.is_zero());
            let inner = inner.map(|inner| (self.sum([*first, *second], 0, &inner), inner));
            parts.splice(..2, inner);
        }
        let term = match parts[..] {
            [(first, _), (second, _)] => self.sum([first, second], right_shift, &node.value),
            [(only, _)] if only.shift >= right_shift => Term { shift: only.shift - right_shift, ..only },
            [(only, _)] => {
                let value = if only.negative { node.value.clone() } else { -&node.value };
                self.push(Node::Negation { term: Term { negative: true, ..only }, right_shift }, value)
                    .negated_if(!only.negative)
            }
            _ => return Err(node.wrong("has no operand")),
        };
        self.known.insert(node.value.abs(), term.negated_if(node.value.is_negative()));
        Ok(())
    }

    /// The term that is worth `value`. Two subtracted terms are added instead, and their sum is subtracted.
    fn sum(&mut self, terms: [Term; 2], right_shift: u32, value: &BigInt) -> Term {
        let is_turned = terms.iter().all(|term| term.negative);
        let node = Node::Sum { terms: terms.map(|term| term.negated_if(is_turned)), right_shift };
        self.push(node, if is_turned { -value } else { value.clone() }).negated_if(is_turned)
    }

    fn push(&mut self, node: Node, value: BigInt) -> Term {
        self.adders.push(node);
        self.claims.push(value);
        Term::of(self.adders.len())
    }
}

struct PagNode {
    kind: char,
    value: BigInt,
    stage: Option<i64>,
    /// Factors but 0, with their shifts.
    operands: Vec<(BigInt, i64)>,
}

impl PagNode {
    fn wrong(&self, cause: &str) -> Error {
        Error::failed(format!("the node for {} {cause}", excerpt(&self.value.to_string())))
    }
}

/// The list may stand in quotes, or within a command, as in `graph="{...}"`.
fn parse(text: &str) -> Result<Vec<PagNode>> {
    let inside = text.split_once('{').and_then(|(before, rest)| {
        let (inside, after) = rest.rsplit_once('}')?;
        [before, after].iter().all(|outside| !outside.contains(['{', '}', '[', ']'])).then_some(inside)
    });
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
    let stage = |field: &str| (field != "-").then(|| small(field)).transpose();
    let kind = match (fields[0], fields.len()) {
        ("'A'", 6 | 9 | 12) => 'A',
        ("'R'", 5 | 6) => 'R',
        ("'O'", 5 | 6) => 'O',
        _ => return Err(Error::invalid(format!("{} is no 'A' with up to three operands, 'R' or 'O'", excerpt(text)))),
    };
    let operand = |fields: &[&str]| {
        stage(fields[1])?;
        Ok((bracketed(fields[0])?, fields.get(2).map_or(Ok(0), |shift| small(shift))?))
    };
    let mut operands: Vec<(BigInt, i64)> = fields[3..].chunks(3).map(operand).collect::<Result<_>>()?;
    operands.retain(|(factor, _)| !factor.is_zero());
    Ok(PagNode { kind, value: bracketed(fields[1])?, stage: stage(fields[2])?, operands })
}
