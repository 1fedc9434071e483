//! The outputs of a design for one step after another, bit for bit and without its latency.

use std::collections::VecDeque;

use num_bigint::BigInt;
use shiftadd_circuit::netlist::{CellValues, Circuit};
use shiftadd_spec::{Error, Operation, PortShape, Result, Rounding, Spec};

pub struct Evaluator<'a> {
    spec: &'a Spec,
    ports: Vec<PortShape>,
    /// `None` for the language's own arithmetic.
    circuit: Option<&'a Circuit>,
    cells: CellValues,
    /// A value for each of the spec's inputs. Those of a filter are its last samples.
    inputs: VecDeque<BigInt>,
}

fn other_job() -> Error {
    Error::invalid("the circuit was built for another job; give the constants and the flags that built it")
}

impl<'a> Evaluator<'a> {
    pub fn new(spec: &'a Spec, circuit: Option<&'a Circuit>) -> Result<Self> {
        let ports = Vec::from_iter(spec.ports());
        let fits = |circuit: &Circuit| {
            circuit.inputs == spec.port_inputs()
                && circuit.outputs.iter().map(|bits| bits.len()).eq(ports.iter().map(|port| port.width))
        };
        if !circuit.is_none_or(fits) {
            return Err(other_job());
        }
        let inputs = vec![BigInt::ZERO; spec.inputs.len()].into();
        Ok(Self { spec, ports, circuit, cells: CellValues::default(), inputs })
    }

    /// With a value for each port. A result that the spec does not allow is an error.
    pub fn step(&mut self, values: &[BigInt]) -> Result<Vec<BigInt>> {
        values.iter().rev().for_each(|value| self.inputs.push_front(value.clone()));
        self.inputs.truncate(self.spec.inputs.len());
        let allowed = self.spec.evaluate(self.inputs.make_contiguous());
        self.cells = self.circuit.map(|circuit| circuit.evaluate(values, &self.cells)).unwrap_or_default();
        let mut results = Vec::new();
        for (output, (allowed, port)) in allowed.into_iter().zip(&self.ports).enumerate() {
            let operation = self.spec.operation(output);
            let rounds_below = matches!(self.spec.output.rounding(), Rounding::Below(_))
                && !matches!(operation, Operation::Remainder { .. });
            // The language's operators give the floor, wherever there is a choice.
            let pattern = match self.circuit {
                Some(circuit) => self.cells.of(&circuit.outputs[output]),
                None if rounds_below => allowed.greatest.clone(),
                None => allowed.least.clone(),
            };
            if !operation.accepts(&allowed, &pattern, port.width as usize) {
                return Err(other_job());
            }
            let least = port.range().least;
            results.push(((pattern - &least) & ((BigInt::from(1) << port.width) - 1u8)) + least);
        }
        Ok(results)
    }
}
