//! The bit-level model of an adder graph, for MCM and for reconstruction.

use num_bigint::BigInt;

use super::{Formula, Literal, is_affordable};
use crate::paper::question::{Answer, Question};
use shiftadd_circuit::Budget;

/// Bits, the lowest first.
type WordLiterals = Vec<Literal>;

pub fn find(question: &Question, adders: usize, budget: &mut Budget) -> Answer {
    let width = question.value_bits() as usize;
    let per_bit = 2 * question.given.len() + 4 * adders + question.targets.len() + 12 * width.ilog2() as usize + 40;
    if !is_affordable((adders * width * per_bit) as u64, budget) {
        return Answer::Unknown;
    }
    let mut formula = Formula::new();
    let mut nodes: Vec<WordLiterals> = question.usable().map(|value| constant(value, width)).collect();
    let first = nodes.len();
    for _ in 0..adders {
        nodes.push(formula.adder(&nodes, width));
    }
    let made = &nodes[first..];
    let mut last_is_target = Vec::new();
    for target in question.targets {
        let places = formula.variables(adders);
        formula.require(places.iter().copied());
        for (&place, node) in places.iter().zip(made) {
            constant(target, width).iter().zip(node).for_each(|(&wanted, &bit)| formula.implies(place, wanted, bit));
        }
        last_is_target.extend(places.last());
    }
    formula.require(last_is_target);
    match formula.solve(budget) {
        None => Answer::Unknown,
        Some(false) => Answer::Impossible,
        Some(true) => Answer::Found(made.iter().map(|node| formula.value(node)).collect()),
    }
}

fn constant(value: &BigInt, width: usize) -> WordLiterals {
    (0..width as u64).map(|bit| if value.bit(bit) { Formula::TRUE } else { Formula::FALSE }).collect()
}

impl Formula {
    /// The odd part of `(a << s) + b`, `(a << s) - b` or `b - (a << s)`, for two of the nodes.
    fn adder(&mut self, nodes: &[WordLiterals], width: usize) -> WordLiterals {
        let [shifted, plain] = [(); 2].map(|()| self.select(nodes, width));
        let shifted = self.shift_left(shifted);
        let [minus_shifted, minus_plain] = [self.variable(), self.variable()];
        self.require([-minus_shifted, -minus_plain]);
        let subtracts = self.choose(minus_shifted, Self::TRUE, minus_plain);
        let mut carry = subtracts;
        let mut sum = WordLiterals::new();
        for (a, b) in shifted.into_iter().zip(plain) {
            let (a, b) = (self.choose(minus_shifted, -a, a), self.choose(minus_plain, -b, b));
            let differ = self.choose(a, -b, b);
            sum.push(self.choose(differ, -carry, carry));
            carry = self.choose(differ, carry, a);
        }
        // A sum does not overflow, and a difference does not borrow.
        self.equal_if(Self::TRUE, carry, subtracts);
        sum.reverse();
        let mut result = self.shift_left(sum);
        result.reverse();
        self.require([result[0]]);
        self.require([-result[width]]);
        result.truncate(width);
        result
    }

    /// One of the nodes, with a spare bit on top.
    fn select(&mut self, nodes: &[WordLiterals], width: usize) -> WordLiterals {
        let selectors = self.variables(nodes.len());
        self.exactly_one(&selectors);
        let mut word = self.variables(width);
        for (place, &bit) in word.iter().enumerate() {
            let choices = || selectors.iter().zip(nodes).map(|(&selector, node)| (selector, node[place]));
            choices().for_each(|(selector, source)| self.implies(selector, source, bit));
            // Redundant, and lets a known bit rule on the selectors.
            for (literal, never) in [(-bit, Self::FALSE), (bit, Self::TRUE)] {
                self.require(choices().filter(|choice| choice.1 != never).map(|choice| choice.0).chain([literal]));
            }
        }
        word.push(Self::FALSE);
        word
    }

    /// `bit` equals `source`, which may be a constant, wherever `condition` holds.
    fn implies(&mut self, condition: Literal, source: Literal, bit: Literal) {
        match source {
            Self::TRUE | Self::FALSE => self.require([-condition, bit * source]),
            _ => self.equal_if(condition, source, bit),
        }
    }

    /// A barrel shifter that loses no set bit.
    fn shift_left(&mut self, mut word: WordLiterals) -> WordLiterals {
        for stage in 0..=(word.len() - 1).ilog2() {
            let (active, distance) = (self.variable(), 1 << stage);
            word[word.len() - distance..].iter().for_each(|&lost| self.require([-active, -lost]));
            let moved = std::iter::repeat_n(&Self::FALSE, distance).chain(&word);
            word = moved.zip(&word).map(|(&moved, &kept)| self.choose(active, moved, kept)).collect();
        }
        word
    }

    fn choose(&mut self, condition: Literal, then: Literal, otherwise: Literal) -> Literal {
        let result = self.variable();
        self.equal_if(condition, then, result);
        self.equal_if(-condition, otherwise, result);
        if then != -otherwise {
            self.require([-then, -otherwise, result]);
            self.require([then, otherwise, -result]);
        }
        result
    }

    fn value(&self, word: &WordLiterals) -> BigInt {
        word.iter().rev().fold(BigInt::ZERO, |high, &bit| high * 2 + u8::from(self.holds(bit)))
    }
}
