//! Runs a circuit on numbers, one sample after another. The registers of its pipeline pass their bits on at once.

use num_bigint::BigInt;
use num_traits::One;

use super::bits::{Bits, Source};
use super::cell::{Cell, Gate, Kind};
use super::circuit::Circuit;

/// The bits of every cell for one sample, each as a natural number. The default is the state before the first sample.
#[derive(Debug, Clone, Default)]
pub struct CellValues(Vec<BigInt>);

fn ones(len: u64) -> BigInt {
    (BigInt::one() << len) - 1u8
}

impl CellValues {
    /// As a natural number.
    pub fn of(&self, bits: &Bits) -> BigInt {
        let cell = |number: usize| self.0.get(number).unwrap_or(const { &BigInt::ZERO });
        let mut value = BigInt::ZERO;
        for (place, run) in bits.placed() {
            value |= match run.source {
                Source::Rising(bit) => cell(bit.cell) >> bit.index & ones(run.len),
                Source::Repeated(bit) if cell(bit.cell).bit(bit.index) => ones(run.len),
                Source::Constant(true) => ones(run.len),
                Source::Repeated(_) | Source::Constant(false) => continue,
            } << place;
        }
        value
    }

    /// Before it wraps at its width.
    fn next(&self, cell: &Cell, inputs: &[BigInt], before: &Self) -> BigInt {
        match &cell.kind {
            Kind::Input => inputs[self.0.len()].clone(),
            Kind::Register { bits, .. } => self.of(bits),
            Kind::History(bits) => before.of(bits),
            Kind::Gates { gate, operands } => gated(*gate, &Vec::from_iter(operands.iter().map(|bits| self.of(bits)))),
            Kind::Table { address, columns } => {
                let row = u64::try_from(self.of(address)).unwrap_or_default();
                columns.iter().rev().fold(BigInt::ZERO, |value, column| 2 * value + (column >> row & 1))
            }
            Kind::Dsp(product) => {
                let (operand, len) = (self.of(&product.bits), product.bits.len());
                let sign = BigInt::from(u8::from(product.signed && operand.bit(len - 1))) << len;
                (operand - sign) * product.factor + self.of(&product.addend)
            }
            Kind::Sum(sum) => {
                let terms =
                    sum.operands.iter().map(|it| if it.negative { -self.of(&it.bits) } else { self.of(&it.bits) });
                terms.sum::<BigInt>() >> sum.dropped
            }
        }
    }
}

fn gated(gate: Gate, operands: &[BigInt]) -> BigInt {
    let any = operands.iter().fold(BigInt::ZERO, |any, operand| any | operand);
    match gate {
        Gate::Not => !any,
        Gate::Copy | Gate::Replica | Gate::Any => any,
        Gate::All => operands.iter().fold(any, |all, operand| all & operand),
        Gate::Parity => operands.iter().fold(BigInt::ZERO, |parity, operand| parity ^ operand),
        Gate::Carry => {
            let (a, b) = (&operands[0], &operands[1]);
            a & b | (a | b) & operands.get(2).unwrap_or(const { &BigInt::ZERO })
        }
        Gate::Choice => &operands[0] & &operands[1] | !&operands[0] & &operands[2],
    }
}

impl Circuit {
    /// With a value for each input. Only a filter looks at the values `before`.
    pub fn evaluate(&self, inputs: &[BigInt], before: &CellValues) -> CellValues {
        let mut values = CellValues::default();
        for cell in &self.cells {
            values.0.push(values.next(cell, inputs, before) & ones(cell.width));
        }
        values
    }
}
