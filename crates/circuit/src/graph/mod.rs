//! Words: which sums of multiples of the inputs are made from which. A graph is valid by construction.

mod builder;
pub mod dot;
pub mod json;
mod node;
mod pag;
mod polarity;
mod signed;
pub mod span;
mod ternary;

use std::collections::HashMap;
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{One, Signed};
use shiftadd_spec::{Error, Form, Result, excerpt};

pub use builder::Builder;
pub use node::{Node, Term};
pub use signed::Assembly;

/// No value or shift in a graph is longer, which bounds what a graph file can allocate.
const MAX_VALUE_BITS: u64 = 1 << 17;
/// The same for all values together.
const MAX_TOTAL_BITS: u64 = 1 << 33;

/// A result, as the left shift of a node. Zero has no node.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Output {
    pub form: Form,
    pub node: Option<usize>,
    pub shift: u32,
}

impl Output {
    /// Of a graph with one input.
    pub fn constant(&self) -> &BigInt {
        self.form.factor(0)
    }
}

/// A shift-and-add circuit that multiplies by several constants.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Graph {
    /// The first nodes are the inputs, and the adders follow.
    inputs: usize,
    adders: Vec<Node>,
    /// Shared between copies, since those of a long chain take megabytes.
    values: Arc<Vec<Form>>,
    outputs: Vec<Output>,
}

impl Graph {
    /// The number of adders, subtractors and negations.
    pub fn adders(&self) -> usize {
        self.adders.iter().filter(|node| !node.is_delay()).count()
    }

    /// The most adders on any path from the input to an output.
    pub fn depth(&self) -> u32 {
        self.depths().into_iter().max().unwrap_or(0)
    }
}

/// For our own crates.
#[doc(hidden)]
impl Graph {
    /// Evaluates every node, checks every output and drops the nodes that no output needs.
    pub fn new(inputs: usize, adders: Vec<Node>, outputs: Vec<Output>) -> Result<Self> {
        Self::with_claims(inputs, adders, &[], outputs)
    }

    /// Like `new`, and each node must be worth what a file claims for it.
    fn with_claims(inputs: usize, adders: Vec<Node>, claims: &[Form], outputs: Vec<Output>) -> Result<Self> {
        let mut values = Vec::from_iter((0..inputs).map(|input| Form::of(input, 1)));
        let mut total_bits = 0;
        for adder in &adders {
            let value = evaluate(adder, &values, inputs)
                .map_err(|cause| Error::failed(format!("node {} {cause}", values.len())))?;
            if let Some(claim) = claims.get(values.len() - inputs).filter(|claim| **claim != value) {
                let [value, claim] = [&value, claim].map(|form| excerpt(&spelled(form, inputs)));
                return Err(Error::failed(format!("node {} is {value}, not {claim}", values.len())));
            }
            total_bits += value.factors().iter().map(|(_, factor)| factor.bits()).sum::<u64>();
            if total_bits > MAX_TOTAL_BITS {
                return Err(Error::failed("the graph's values take more than 1 GB"));
            }
            values.push(value);
        }
        for (index, output) in outputs.iter().enumerate() {
            let right = match output.node {
                None => output.form.is_zero(),
                Some(_) if u64::from(output.shift) > output.form.bits() => false,
                Some(node) => values.get(node).is_some_and(|value| value << output.shift == output.form),
            };
            if !right {
                return Err(Error::failed(format!("output {index} is not its constant")));
            }
        }
        Ok(Self { inputs, adders, values: Arc::new(values), outputs }.pruned())
    }

    /// Someone else's nodes on one input, with an output for each of our constants. A wrong sign costs a negation.
    pub fn for_constants(adders: Vec<Node>, claims: &[BigInt], constants: &[BigInt]) -> Result<Self> {
        let forms = Vec::from_iter(claims.iter().map(|claim| Form::of(0, claim.clone())));
        Self::with_claims(1, adders.clone(), &forms, Vec::new())?;
        let one = BigInt::one();
        let mut by_odd_part: HashMap<BigInt, Vec<Term>> = HashMap::new();
        for (node, value) in [&one].into_iter().chain(claims).enumerate() {
            if let Some((odd, shift)) = odd_part(value) {
                by_odd_part.entry(odd).or_default().push(Term { node, shift, negative: value.is_negative() });
            }
        }
        let term = |constant: &BigInt| {
            let Some((odd, shift)) = odd_part(constant) else { return Ok(None) };
            let fitting = by_odd_part.get(&odd).into_iter().flatten().filter_map(|made| {
                Some(Term { shift: shift.checked_sub(made.shift)?, ..made.negated_if(constant.is_negative()) })
            });
            let missing = || Error::failed(format!("no node makes the constant {}", excerpt(&constant.to_string())));
            fitting.min_by_key(|term| term.negative).map(Some).ok_or_else(missing)
        };
        polarity::connect(adders, &constants.iter().map(term).collect::<Result<Vec<_>>>()?, constants)
    }

    /// `node_of` finds a constant's odd magnitude. Signs are then changed so that few outputs need a negation.
    pub fn of_magnitudes(
        adders: Vec<Node>,
        constants: &[BigInt],
        node_of: impl Fn(&BigInt) -> Option<usize>,
    ) -> Result<Self> {
        let output = |constant: &BigInt| {
            let (node, shift) = odd_part(constant).map_or((None, 0), |(odd, shift)| (node_of(&odd), shift));
            Output { form: Form::of(0, constant.abs()), node, shift }
        };
        polarity::with_signs(Self::new(1, adders, constants.iter().map(output).collect())?, constants)
    }

    fn pruned(self) -> Self {
        let mut needed = vec![false; self.values.len()];
        needed[..self.inputs].fill(true);
        self.outputs.iter().filter_map(|output| output.node).for_each(|node| needed[node] = true);
        for (node, adder) in self.nodes().rev() {
            if needed[node] {
                adder.terms().iter().for_each(|term| needed[term.node] = true);
            }
        }
        let Self { inputs, mut adders, mut values, mut outputs } = self;
        let mut renumbered = Vec::with_capacity(needed.len());
        let mut next = 0;
        for &keep in &needed {
            renumbered.push(next);
            next += usize::from(keep);
        }
        let mut keep = needed.iter();
        Arc::make_mut(&mut values).retain(|_| keep.next() == Some(&true));
        let mut keep = needed.iter().skip(inputs);
        adders.retain(|_| keep.next() == Some(&true));
        for adder in &mut adders {
            *adder = adder.map_terms(|term| Term { node: renumbered[term.node], ..term });
        }
        for node in outputs.iter_mut().filter_map(|output| output.node.as_mut()) {
            *node = renumbered[*node];
        }
        Self { inputs, adders, values, outputs }
    }

    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// With the inputs.
    pub fn size(&self) -> usize {
        self.values.len()
    }

    pub fn has_delays(&self) -> bool {
        self.adders.iter().any(Node::is_delay)
    }

    /// A path starts again at a delay.
    pub fn depths(&self) -> Vec<u32> {
        let mut depths = vec![0; self.inputs];
        for adder in &self.adders {
            let depth = 1 + adder.terms().iter().map(|term| depths[term.node]).max().unwrap_or(0);
            depths.push(if adder.is_delay() { 0 } else { depth });
        }
        depths
    }

    /// Adders plus word registers, with a register after every adder and all outputs in the last stage.
    pub fn operations(&self) -> u64 {
        let depths = self.depths();
        let mut last_stages = depths.clone();
        for (node, adder) in self.nodes().filter(|(_, adder)| !adder.is_delay()) {
            adder.terms().iter().for_each(|term| last_stages[term.node] = last_stages[term.node].max(depths[node] - 1));
        }
        let depth = self.depth();
        self.outputs.iter().filter_map(|output| output.node).for_each(|node| last_stages[node] = depth);
        let registers = last_stages.iter().zip(&depths).map(|(last, first)| u64::from(last - first));
        self.adders.len() as u64 + registers.sum::<u64>()
    }

    /// For each node, how many terms and outputs read it.
    pub fn readers(&self) -> Vec<usize> {
        let mut readers = vec![0; self.values.len()];
        let terms = self.adders.iter().flat_map(Node::terms).map(|term| term.node);
        terms.chain(self.outputs.iter().filter_map(|output| output.node)).for_each(|node| readers[node] += 1);
        readers
    }

    /// Every node but the inputs, with its number.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = (usize, &Node)> {
        self.adders.iter().enumerate().map(|(index, adder)| (self.inputs + index, adder))
    }

    /// `None` for an input.
    pub fn recipe(&self, node: usize) -> Option<&Node> {
        self.adders.get(node.checked_sub(self.inputs)?)
    }

    pub fn value(&self, node: usize) -> &Form {
        &self.values[node]
    }

    /// The value of a node, in a graph with one input.
    pub fn factor(&self, node: usize) -> &BigInt {
        self.values[node].factor(0)
    }

    pub fn outputs(&self) -> &[Output] {
        &self.outputs
    }
}

/// A value as graph files hold it. With one input, that is just its factor.
fn spelled(form: &Form, inputs: usize) -> String {
    if inputs == 1 { form.factor(0).to_string() } else { form.to_string() }
}

fn evaluate(adder: &Node, values: &[Form], inputs: usize) -> std::result::Result<Form, &'static str> {
    match adder {
        Node::Delay(term) if *term != Term::of(term.node) => return Err("is a delay with a shift or a sign"),
        Node::Delay(term) => {
            let value = values.get(term.node).ok_or("reads a later node")?.delayed();
            return value
                .factors()
                .iter()
                .all(|(age, _)| *age < inputs)
                .then_some(value)
                .ok_or("is older than the last tap");
        }
        Node::Negation { term, .. } if !term.negative => return Err("has one term and is no negation"),
        Node::Sum { terms: [a, b], .. } if a.negative && b.negative => return Err("subtracts both of its terms"),
        Node::Triple { terms, .. } if terms.iter().all(|term| term.negative) => {
            return Err("subtracts all of its terms");
        }
        _ => {}
    }
    let mut sum = Form::default();
    for term in adder.terms() {
        let value = values.get(term.node).ok_or("reads a later node")?;
        if value.bits() + u64::from(term.shift) > MAX_VALUE_BITS {
            return Err("is longer than 131072 bits");
        }
        sum = sum + term.of_form(value);
    }
    match sum.trailing_zeros() {
        None => Err("is zero"),
        Some(zeros) if zeros < u64::from(adder.right_shift()) => Err("shifts bits out to the right"),
        Some(_) if adder.right_shift() == 0 => Ok(sum),
        Some(_) => Ok(&sum >> adder.right_shift()),
    }
}

/// The odd magnitude of a value and the left shift that restores its size; `None` for zero.
pub fn odd_part(value: &BigInt) -> Option<(BigInt, u32)> {
    let zeros = value.trailing_zeros()?;
    Some((BigInt::from(value.magnitude() >> zeros), zeros as u32))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn three() -> Node {
        Node::sum([Term::INPUT.shifted(1), Term::INPUT])
    }

    fn output(constant: i32, node: usize, shift: u32) -> Vec<Output> {
        vec![Output { form: Form::of(0, constant), node: Some(node), shift }]
    }

    #[test]
    fn unused_nodes_are_dropped() {
        let graph = Graph::new(1, vec![three(), three()], output(6, 2, 1)).unwrap();
        assert_eq!((graph.adders(), graph.depth()), (1, 1));
    }

    #[test]
    fn a_wrong_graph_cannot_be_made() {
        let cases = [
            (three(), output(5, 1, 0), "output 0"),
            (Node::from_terms(three().terms(), 1).unwrap(), output(1, 1, 0), "shifts bits out"),
            (three().map_terms(|term| term.negated_if(true)), output(-3, 1, 0), "subtracts both"),
            (Node::sum([Term::of(1), Term::INPUT]), vec![], "later node"),
        ];
        for (adder, outputs, complaint) in cases {
            let error = Graph::new(1, vec![adder], outputs).unwrap_err().to_string();
            assert!(error.contains(complaint), "{error}");
        }
    }
}
