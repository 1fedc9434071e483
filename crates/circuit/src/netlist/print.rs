//! A circuit as text, with a line for each cell and output. `docs/architecture.md` has an example.

use std::fmt::{self, Display, Formatter};

use super::bits::{Bit, Bits, Source};
use super::cell::{Cell, DspProduct, Gate, Kind};
use super::circuit::Circuit;
use super::value::{BitField, Value};

pub(super) const GATES: [(&str, Gate); 8] = [
    ("not", Gate::Not),
    ("parity", Gate::Parity),
    ("carry", Gate::Carry),
    ("copy", Gate::Copy),
    ("replica", Gate::Replica),
    ("any", Gate::Any),
    ("all", Gate::All),
    ("choice", Gate::Choice),
];

/// As in Verilog, the most significant come first. `*` repeats a bit.
impl Display for Bits {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        let runs = self.runs().rev().map(|run| match (run.source, run.len) {
            (Source::Constant(one), 1) => u8::from(one).to_string(),
            (Source::Constant(one), len) => format!("{}*{len}", u8::from(one)),
            (Source::Rising(Bit { cell, index }), 1) => format!("c{cell}[{index}]"),
            (Source::Rising(Bit { cell, index }), len) => format!("c{cell}[{}:{index}]", index + len - 1),
            (Source::Repeated(Bit { cell, index }), len) => format!("c{cell}[{index}]*{len}"),
        });
        write!(formatter, "{{{}}}", Vec::from_iter(runs).join(","))
    }
}

/// `(5*x0@4u3)[6:2]` is bits 6 to 2 of 5 times the three unsigned bits of x0 from bit 4 up.
impl Display for BitField {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        let slice = self.slice.map_or(String::new(), |(low, format)| format!("@{low}{format}"));
        write!(formatter, "({}{slice})[{}:{}]", self.form, self.bits.end - 1, self.bits.start)
    }
}

/// With a space in front, or nothing.
fn value_text(value: &Value) -> String {
    match value {
        Value::Exact(field) => format!(" is {field}"),
        Value::Within(field, error) => format!(" near {field} by {error}"),
        Value::Opaque => String::new(),
    }
}

/// What a label works toward unless the text says otherwise.
pub(super) fn usual_aim(value: &Value, width: u64) -> BitField {
    match value {
        Value::Exact(field) | Value::Within(field, _) => field.clone(),
        Value::Opaque => BitField::new(Default::default(), 0, width),
    }
}

/// Each clause is left out where it has its usual value.
fn cell_text(cell: &Cell, number: usize) -> String {
    let mut text = match &cell.kind {
        Kind::Input => "input".into(),
        Kind::Sum(sum) => {
            let operands = sum.operands.iter().map(|operand| {
                format!(" {} {}{}", if operand.negative { '-' } else { '+' }, operand.bits, value_text(&operand.value))
            });
            format!("sum{}", String::from_iter(operands).trim_start_matches(" +"))
        }
        Kind::Gates { gate, operands } => {
            let name = GATES.iter().find(|(_, own)| own == gate).map_or("", |(name, _)| name);
            operands.iter().fold(name.into(), |text, bits| format!("{text} {bits}"))
        }
        Kind::Table { address, columns } => {
            columns.iter().fold(format!("table {address}"), |text, column| format!("{text} {column:#x}"))
        }
        Kind::Register { bits, cycles } => format!("delay {bits} {cycles}"),
        Kind::History(bits) => format!("history {bits}"),
        Kind::Dsp(DspProduct { bits, signed, factor, addend }) => {
            format!("dsp {}{bits} * {factor} + {addend}", if *signed { "signed " } else { "" })
        }
    };
    let (dropped, label) = (cell.sum().map_or(0, |sum| sum.dropped), &cell.label);
    let clauses = [
        (dropped > 0).then(|| format!(" drop {dropped}")),
        (cell.stage > 0).then(|| format!(" stage {}", cell.stage)),
        (cell.value != Value::Opaque).then(|| value_text(&cell.value)),
        (label.toward != usual_aim(&cell.value, cell.width)).then(|| format!(" toward {}", label.toward)),
        (label.node != number).then(|| format!(" node {}", label.node)),
        (label.delay > 0).then(|| format!(" age {}", label.delay)),
        label.output.map(|output| format!(" for {output}")),
    ];
    text.extend(clauses.into_iter().flatten().map(|clause| format!(";{clause}")));
    text
}

impl Display for Circuit {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        for (number, cell) in self.cells.iter().enumerate() {
            match self.inputs.get(number) {
                Some(format) => writeln!(formatter, "c{number} = input {format}")?,
                None => writeln!(formatter, "c{number} = {}", cell_text(cell, number))?,
            }
        }
        for (number, bits) in self.outputs.iter().enumerate() {
            let stage = if self.last_stage > 0 { format!("; stage {}", self.last_stage) } else { String::new() };
            let offset = self.offsets.get(number).filter(|offset| !offset.is_zero());
            writeln!(formatter, "output {bits}{stage}{}", offset.map_or(String::new(), |it| format!("; offset {it}")))?;
        }
        Ok(())
    }
}
