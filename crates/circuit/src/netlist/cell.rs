//! The kinds of cell.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::bits::{Bits, Source};
use super::value::{BitField, Label, Value};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Operand {
    pub bits: Bits,
    pub negative: bool,
    #[serde(skip)]
    pub value: Value,
}

/// One carry chain. Its two or three operands are equally long, and the total wraps at that length.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Sum {
    /// The first is never negative.
    pub operands: Vec<Operand>,
    /// The low bits of the total that only give their carry.
    pub dropped: u64,
}

impl Sum {
    /// Of operands whose values are opaque, each with whether it is subtracted. One at least is not.
    pub fn of(operands: impl IntoIterator<Item = (Bits, bool)>, dropped: u64) -> Self {
        let mut operands = Vec::from_iter(operands.into_iter().map(|(bits, negative)| Operand {
            bits,
            negative,
            value: Value::Opaque,
        }));
        operands.sort_by_key(|operand| operand.negative);
        Self { operands, dropped }
    }

    pub fn subtracts(&self) -> bool {
        self.operands.iter().any(|operand| operand.negative)
    }

    /// If a chain from `start` would at first only copy one operand: where that ends, and which.
    pub fn idle_from(&self, start: u64) -> Option<(u64, usize)> {
        let zeros_end = |operand: &Operand| {
            let &(place, run) = operand.bits.placed_in(start..start + 1).first()?;
            (run.source == Source::Constant(false)).then_some(place + run.len)
        };
        let copying = |copied: usize| {
            let others = self.operands.iter().enumerate().filter(|(place, _)| *place != copied);
            Some((others.map(|(_, other)| zeros_end(other)).min()??, copied))
        };
        (0..self.operands.len()).filter(|&place| !self.operands[place].negative).filter_map(copying).max()
    }

    /// A part of the chain, which starts without a carry.
    pub fn part(&self, range: Range<u64>, dropped: u64) -> Self {
        let part = |operand: &Operand| Operand {
            bits: operand.bits.slice(range.clone()),
            negative: operand.negative,
            value: operand.value.part(range.clone()),
        };
        Self { operands: self.operands.iter().map(part).collect(), dropped }
    }
}

/// One DSP block: `bits * factor + addend`, which wraps at the cell's width.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct DspProduct {
    pub bits: Bits,
    /// Whether `bits` is two's complement. Else the factor is positive too.
    pub signed: bool,
    pub factor: i32,
    /// As wide as the cell.
    pub addend: Bits,
}

impl DspProduct {
    /// With a sign bit, if the product is signed.
    pub fn factor_bits(&self) -> u64 {
        let magnitude = if self.factor < 0 { !self.factor } else { self.factor };
        u64::from(i32::BITS - magnitude.leading_zeros()) + u64::from(self.signed)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Gate {
    Not,
    /// The low bit of the sum of two or three bits.
    Parity,
    /// Its high bit.
    Carry,
    /// Only a name for its operand.
    Copy,
    Any,
    All,
    /// The second operand where the first is 1, and else the third.
    Choice,
    /// Its operand again, which is read only through a register of its own.
    Replica,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// An input's register. Those are the first cells.
    Input,
    Sum(Sum),
    /// A gate for each place of the operands, which are equally long.
    Gates {
        gate: Gate,
        operands: Vec<Bits>,
    },
    /// Bit `a` of each column is its value at the address `a`.
    Table {
        address: Bits,
        columns: Vec<u64>,
    },
    /// Its bits, some clock cycles later.
    Register {
        bits: Bits,
        cycles: u32,
    },
    /// A filter's memory: its bits as they were for the last valid sample, and 0 before the first. That is no stage.
    History(Bits),
    Dsp(DspProduct),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Cell {
    pub kind: Kind,
    pub width: u64,
    /// The clock cycles from the inputs' registers to this cell's bits.
    pub stage: u32,
    #[serde(skip)]
    pub value: Value,
    #[serde(skip)]
    pub label: Label,
}

impl Cell {
    /// In stage 0, and as wide as the field that it works toward. Its value is opaque.
    pub fn new(kind: Kind, node: usize, toward: BitField) -> Self {
        Self {
            kind,
            width: toward.width(),
            stage: 0,
            value: Value::Opaque,
            label: Label { node, delay: 0, toward, output: None, note: None },
        }
    }

    /// Like `new`, and its bits are just those of the field.
    pub fn exact(kind: Kind, node: usize, field: BitField) -> Self {
        Self { value: Value::Exact(field.clone()), ..Self::new(kind, node, field) }
    }

    /// A cell of another kind that makes a range of this one's bits.
    pub fn piece(&self, kind: Kind, range: Range<u64>) -> Self {
        let label = Label { toward: self.label.toward.part(range.clone()), ..self.label.clone() };
        Self { kind, width: range.end - range.start, stage: self.stage, value: self.value.part(range), label }
    }

    pub fn sum(&self) -> Option<&Sum> {
        if let Kind::Sum(sum) = &self.kind { Some(sum) } else { None }
    }

    /// The length of its carry chain.
    pub fn chain(&self) -> u64 {
        self.sum().map_or(0, |sum| sum.dropped + self.width)
    }

    /// Whether it is logic without a chain, all of whose bits are ready at once.
    pub fn is_flat(&self) -> bool {
        matches!(self.kind, Kind::Gates { .. } | Kind::Table { .. } | Kind::Dsp(_))
    }

    pub fn is_dsp(&self) -> bool {
        matches!(self.kind, Kind::Dsp(_))
    }

    /// An inverter or a name, which becomes part of its readers.
    pub fn is_free(&self) -> bool {
        matches!(self.kind, Kind::Gates { gate: Gate::Not | Gate::Copy | Gate::Replica, .. })
    }

    pub fn is_replica(&self) -> bool {
        matches!(self.kind, Kind::Gates { gate: Gate::Replica, .. })
    }

    pub fn is_history(&self) -> bool {
        matches!(self.kind, Kind::History(_))
    }

    pub fn is_ternary(&self) -> bool {
        self.sum().is_some_and(|sum| sum.operands.len() == 3)
    }

    /// The places that a path may pass within it.
    pub fn places(&self) -> u64 {
        self.chain() + u64::from(self.is_flat())
    }

    pub fn inputs(&self) -> Vec<&Bits> {
        match &self.kind {
            Kind::Input => Vec::new(),
            Kind::Sum(sum) => sum.operands.iter().map(|operand| &operand.bits).collect(),
            Kind::Gates { operands, .. } => operands.iter().collect(),
            Kind::Dsp(product) => vec![&product.bits, &product.addend],
            Kind::Register { bits, .. } | Kind::Table { address: bits, .. } | Kind::History(bits) => vec![bits],
        }
    }

    fn inputs_mut(&mut self) -> Vec<&mut Bits> {
        match &mut self.kind {
            Kind::Input => Vec::new(),
            Kind::Sum(sum) => sum.operands.iter_mut().map(|operand| &mut operand.bits).collect(),
            Kind::Gates { operands, .. } => operands.iter_mut().collect(),
            Kind::Dsp(product) => vec![&mut product.bits, &mut product.addend],
            Kind::Register { bits, .. } | Kind::Table { address: bits, .. } | Kind::History(bits) => vec![bits],
        }
    }

    /// The same cell on other wires.
    pub fn rewired(&self, mut rewire: impl FnMut(&Bits) -> Bits) -> Self {
        let mut cell = self.clone();
        cell.inputs_mut().into_iter().for_each(|bits| *bits = rewire(bits));
        cell
    }

    /// The cell that makes only the low `width` bits. An input keeps all of its own.
    pub fn narrowed(self, width: u64) -> Self {
        let kind = match &self.kind {
            Kind::Input => return self,
            Kind::Sum(sum) => Kind::Sum(sum.part(0..sum.dropped + width, sum.dropped)),
            Kind::Gates { gate, operands } => {
                Kind::Gates { gate: *gate, operands: operands.iter().map(|bits| bits.slice(0..width)).collect() }
            }
            Kind::Table { address, columns } => {
                Kind::Table { address: address.clone(), columns: columns[..width as usize].into() }
            }
            Kind::Register { bits, cycles } => Kind::Register { bits: bits.slice(0..width), cycles: *cycles },
            Kind::History(bits) => Kind::History(bits.slice(0..width)),
            Kind::Dsp(product) => Kind::Dsp(DspProduct { addend: product.addend.slice(0..width), ..product.clone() }),
        };
        self.piece(kind, 0..width)
    }
}
