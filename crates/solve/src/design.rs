//! What a generator gives, and the design that is made of that.

use shiftadd_circuit::device::Device;
use shiftadd_circuit::netlist::Circuit;
use shiftadd_circuit::{Budget, Counts, Estimate, Request, Structure};
use shiftadd_spec::{Result, Spec};

use crate::solution::Solution;

/// It has no registers yet.
pub enum Draft {
    Graph(Solution),
    /// Alternatives, of which the best is taken.
    Circuits(Vec<Circuit>),
    /// The language's own arithmetic.
    Operator {
        allows_dsp: bool,
    },
}

#[derive(Debug)]
pub enum Design {
    Circuit { circuit: Box<Circuit>, counts: Counts, solution: Option<Solution> },
    Operator { allows_dsp: bool },
}

impl Draft {
    pub fn finish(self, request: &Request, budget: &Budget) -> Result<Design> {
        Ok(match self {
            Self::Graph(solution) => Design::Circuit {
                circuit: request.build(Structure::Graph(&solution.graph), budget)?.into(),
                counts: Counts::of_graph(&solution.graph, &request.spec),
                solution: Some(solution),
            },
            Self::Circuits(circuits) => {
                let circuit = request.build(Structure::Circuits(&circuits), budget)?;
                Design::Circuit { counts: Counts::of_circuit(&circuit), circuit: circuit.into(), solution: None }
            }
            Self::Operator { allows_dsp } => Design::Operator { allows_dsp },
        })
    }
}

impl Design {
    pub fn solution(&self) -> Option<&Solution> {
        if let Self::Circuit { solution, .. } = self { solution.as_ref() } else { None }
    }

    pub fn counts(&self) -> Option<Counts> {
        if let Self::Circuit { counts, .. } = *self { Some(counts) } else { None }
    }

    /// As it is measured: with the registers of the inputs and the outputs, the valid bits and any bus that passes through.
    pub fn estimate(&self, spec: &Spec, device: &Device) -> Option<Estimate> {
        let Self::Circuit { circuit, .. } = self else { return None };
        let (estimate, latency) =
            (circuit.estimate(device), circuit.last_stage + spec.interface.registered().outer_registers());
        let (latency, passed) = (u64::from(latency), u64::from(spec.interface.pass_through));
        let (luts, ffs) = match device.shift_registers().filter(|lines| latency >= lines.shortest) {
            Some(lines) => (passed * latency.div_ceil(lines.longest), 0),
            None => (0, passed * latency),
        };
        let ffs = ffs + if spec.interface.valid { latency } else { 0 };
        Some(Estimate { luts: estimate.luts + luts, ffs: estimate.ffs + ffs, ..estimate })
    }

    /// Bounds on each result less its exact value, in units of its lowest bit. They hold ahead of any overflow. `None` for whole results and for quotients.
    pub fn error_bounds(&self, spec: &Spec) -> Option<[f64; 2]> {
        let output = Some(spec.output).filter(|output| !spec.divides() && (output.low() > 0 || !output.is_exact()))?;
        if output.breaks_ties() {
            return Some([-0.5, 0.5]);
        }
        let Self::Circuit { circuit, .. } = self else { return Some(output.errors([&output.plain_offset(); 2])) };
        let least = circuit.offsets.iter().map(|offset| &offset.least).min()?;
        Some(output.errors([least, circuit.offsets.iter().map(|offset| &offset.greatest).max()?]))
    }
}
