//! Sums as trees of the least depth.

use num_bigint::BigInt;
use num_traits::Signed;

use crate::digits::Digits;
use shiftadd_circuit::graph::{Assembly, Builder, Graph, Node, Output, Term};
use shiftadd_spec::{Form, Result};

fn signed_digits(constant: &BigInt) -> Vec<Term> {
    Digits::Csd.of(constant).into_iter().map(|digit| digit.negated_if(constant.is_negative())).collect()
}

/// No graph is shallower: a level of adders at most doubles or triples the count of non-zero digits, and
/// where all digits are negative one of them passes a negation first.
pub fn least_possible(constants: &[BigInt], arity: usize) -> u32 {
    let of_constant = |constant| {
        let digits = signed_digits(constant);
        let negates = !digits.is_empty() && digits.iter().all(|digit| digit.negative);
        (digits.len() + usize::from(negates)).saturating_sub(1).checked_ilog(arity).map_or(0, |levels| levels + 1)
    };
    constants.iter().map(of_constant).max().unwrap_or(0)
}

/// Level by level, pairs the neighbours among the terms that are ready. Each comes with its depth.
fn pair_up(mut terms: Vec<(Term, u32)>, mut add: impl FnMut(Term, Term) -> Option<Term>) -> Option<Term> {
    let mut level = terms.iter().map(|term| term.1).min()?;
    while terms.len() > 1 {
        terms.sort_unstable();
        let (ready, later): (Vec<_>, Vec<_>) = terms.into_iter().partition(|term| term.1 <= level);
        terms = later;
        level += 1;
        terms.extend(ready.chunks(2).filter_map(|pair| match *pair {
            [low, high] => Some((add(low.0, high.0)?, level)),
            _ => Some(pair[0]),
        }));
    }
    terms.pop().map(|term| term.0)
}

pub fn add_up(builder: &mut Builder, terms: Vec<Term>) -> Option<Term> {
    pair_up(terms.into_iter().map(|term| (term, builder.depth(term.node))).collect(), |a, b| builder.add(a, b))
}

/// A graph of the least possible depth, whatever the signs. It shares nothing.
pub fn graph(constants: &[BigInt]) -> Result<Graph> {
    let mut adders = Vec::new();
    let mut push = |adder: Node, negative: bool| {
        let shift = adder.terms().iter().map(|term| term.shift).min().unwrap_or(0);
        adders.push(adder.map_terms(|term| Term { shift: term.shift - shift, ..term.negated_if(negative) }));
        Term { node: adders.len(), shift, negative }
    };
    let output = |constant: &BigInt| {
        let mut digits: Vec<_> = signed_digits(constant).into_iter().map(|digit| (digit, 0)).collect();
        if !digits.is_empty() && digits.iter().all(|digit| digit.0.negative) {
            digits[0] = (push(Node::Negation { term: digits[0].0, right_shift: 0 }, false), 1);
        }
        let sum = pair_up(digits, |a, b| Some(push(Node::sum([a, b]), a.negative && b.negative)));
        Output {
            form: Form::of(0, constant.clone()),
            node: sum.map(|sum| sum.node),
            shift: sum.map_or(0, |sum| sum.shift),
        }
    };
    let outputs = constants.iter().map(output).collect();
    Graph::new(1, adders, outputs)
}

/// The same of ternary adders.
pub fn ternary_graph(constants: &[BigInt]) -> Result<Graph> {
    let mut assembly = Assembly::new();
    for constant in constants {
        let mut digits = signed_digits(constant);
        if !digits.is_empty() && digits.iter().all(|digit| digit.negative) {
            // -1 is 1 - 2, which has something to subtract from.
            let lowest = digits[0];
            digits.splice(..1, [lowest.negated_if(true), lowest.shifted(1)]);
        }
        let mut terms: Vec<_> = digits.into_iter().map(Some).collect();
        while terms.len() > 1 {
            terms = terms.chunks(3).map(|group| assembly.add(group, false)).collect();
        }
    }
    assembly.finish(constants)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_graph_has_the_least_possible_depth() {
        for constants in (-700..700).map(|constant| [BigInt::from(constant)]) {
            assert_eq!(graph(&constants).unwrap().depth(), least_possible(&constants, 2), "{constants:?}");
            assert_eq!(ternary_graph(&constants).unwrap().depth(), least_possible(&constants, 3), "{constants:?}");
        }
    }
}
