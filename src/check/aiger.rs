//! Simulates the and-inverter graph that Yosys makes of a design. Its YoWASP build has no `sim`.

use std::collections::HashMap;

use num_bigint::BigInt;
use num_traits::Zero;

use super::Verdict;
use crate::rtl::Module;
use crate::rtl::testbench::stimuli;

/// Signals are literals: twice a variable's number, plus one if inverted.
pub struct Aiger {
    variables: usize,
    /// Each latch, and its next value.
    latches: Vec<(usize, usize)>,
    gates: Vec<[usize; 3]>,
    /// By port name and bit.
    ports: HashMap<(String, u64), usize>,
}

impl Aiger {
    /// Reads the ASCII format, and the map of its ports.
    pub fn parse(aag: &str, map: &str) -> Option<Self> {
        let mut lines = aag.lines();
        let numbers = |line: &str| line.split(' ').map(|word| word.parse().ok()).collect::<Option<Vec<usize>>>();
        let [variables, inputs, latches, outputs, gates, ..] = numbers(lines.next()?.strip_prefix("aag ")?)?[..] else {
            return None;
        };
        let in_range = |row: &Vec<usize>| row.iter().all(|literal| literal / 2 <= variables);
        let mut section =
            |count| (0..count).map(|_| numbers(lines.next()?).filter(in_range)).collect::<Option<Vec<_>>>();
        let (inputs, latches, outputs, gates) =
            (section(inputs)?, section(latches)?, section(outputs)?, section(gates)?);
        let mut ports = HashMap::new();
        for line in map.lines() {
            if let [kind @ ("input" | "output"), index, bit, name] = line.split(' ').collect::<Vec<_>>()[..] {
                let rows = if kind == "input" { &inputs } else { &outputs };
                ports.insert((name.to_string(), bit.parse().ok()?), rows.get(index.parse::<usize>().ok()?)?[0]);
            }
        }
        Some(Self {
            variables: (variables <= aag.len()).then_some(variables)?,
            latches: latches.iter().map(|row| Some((row[0], *row.get(1)?))).collect::<Option<_>>()?,
            gates: gates.into_iter().map(|row| row.try_into().ok()).collect::<Option<_>>()?,
            ports,
        })
    }

    fn port(&self, name: String, width: u64) -> Vec<Option<usize>> {
        (0..width).map(|bit| self.ports.get(&(name.clone(), bit)).copied()).collect()
    }

    /// Feeds a new input on every clock, and compares each output once the latency has passed.
    pub fn check(&self, module: &Module) -> Verdict {
        let stimuli = stimuli(module.input);
        let input = self.port("x".into(), module.input.bits().into());
        let port = |(index, constant)| self.port(format!("y{index}"), module.input.port_width(constant));
        let outputs: Vec<_> = module.constants.iter().enumerate().map(port).collect();
        let latency = module.latency() as usize;
        let mut state = vec![false; self.variables + 1];
        let value = |state: &[bool], literal: usize| state[literal / 2] != (literal % 2 == 1);
        for cycle in 0..stimuli.len() + latency {
            for (bit, literal) in (0..).zip(&input) {
                if let (Some(literal), Some(x)) = (literal, stimuli.get(cycle)) {
                    state[literal / 2] = x.bit(bit);
                }
            }
            for &[gate, a, b] in &self.gates {
                state[gate / 2] = value(&state, a) & value(&state, b);
            }
            if let Some(x) = cycle.checked_sub(latency).map(|earlier| &stimuli[earlier]) {
                for (index, (constant, bits)) in module.constants.iter().zip(&outputs).enumerate() {
                    let mut got = BigInt::zero();
                    (0..)
                        .zip(bits)
                        .for_each(|(bit, literal)| got.set_bit(bit, literal.is_some_and(|l| value(&state, l))));
                    if module.input.can_be_negative(constant) && got.bits() == bits.len() as u64 {
                        got -= BigInt::from(1) << bits.len();
                    }
                    if got != constant * x {
                        return Err(format!("y{index} is {got} for x = {x}, not {}", constant * x));
                    }
                }
            }
            let next: Vec<bool> = self.latches.iter().map(|&(_, next)| value(&state, next)).collect();
            self.latches.iter().zip(next).for_each(|(&(latch, _), next)| state[latch / 2] = next);
        }
        Ok(())
    }
}
