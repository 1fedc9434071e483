//! The gates between an output's sum and its port: they send a tie to the even side, and clamp.

use std::sync::Arc;

use shiftadd_spec::{Form, PortShape, Spec};

use crate::netlist::{BitField, Bits, Cell, Cells, Circuit, Gate, Kind, Label};

/// Every family's LUT has so many inputs.
const WIDEST_GATE: usize = 4;

/// `sums` meets the spec `before_gates`.
pub fn finished(sums: Circuit, spec: &Spec) -> Circuit {
    if !spec.gates().has_gates() {
        return sums;
    }
    let first_node = 1 + sums.cells.iter().map(|cell| cell.label.node).max().unwrap_or(0);
    let (mut cells, mut outputs) = (Cells(sums.cells.clone()), Vec::new());
    for (number, (shape, port)) in spec.before_gates().ports().zip(spec.ports()).enumerate() {
        let (form, sum) = (&spec.forms[number], &sums.outputs[number]);
        let mut gates = ResultGates { cells: &mut cells, node: first_node + number, form: Arc::new(form.linear()) };
        let mut word = gates.named(sum, number);
        if spec.gates().breaks_ties() {
            word = gates.break_tie(&word, shape.signed, spec.output.low());
        }
        outputs.push(match spec.output.clamps() {
            true => gates.clamped(&word, shape.signed, port),
            false => word.window(shape.signed, 0, 0..port.width),
        });
    }
    sums.with_cells(cells, outputs)
}

struct ResultGates<'a> {
    cells: &'a mut Cells,
    node: usize,
    form: Arc<Form>,
}

impl ResultGates<'_> {
    fn cell(&self, gate: Gate, operands: Vec<Bits>) -> Cell {
        let toward = BitField::new(self.form.clone(), 0, operands[0].len());
        Cell::new(Kind::Gates { gate, operands }, self.node, toward)
    }

    fn add(&mut self, gate: Gate, operands: Vec<Bits>) -> Bits {
        self.cells.add(self.cell(gate, operands))
    }

    fn named(&mut self, sum: &Bits, output: usize) -> Bits {
        let cell = self.cell(Gate::Copy, vec![sum.clone()]);
        self.cells.add(Cell { label: Label { output: Some(output), ..cell.label.clone() }, ..cell })
    }

    /// One bit for all of a word's, by a tree of gates.
    fn reduced(&mut self, gate: Gate, word: &Bits) -> Bits {
        let mut word = word.clone();
        while word.len() > 1 {
            let size = word.len().min(WIDEST_GATE as u64);
            let count = word.len() / size;
            let made = self.add(gate, (0..size).map(|part| word.slice(part * count..(part + 1) * count)).collect());
            word = word.slice(size * count..word.len()).below(&made);
        }
        word
    }

    /// Half a unit has been added, so a tie shows as zeros.
    fn break_tie(&mut self, sum: &Bits, signed: bool, low: u64) -> Bits {
        // One more bit keeps the sign apart from the lowest.
        let word = sum.window(signed, 0, 0..sum.len().max(low + 2));
        let is_no_tie = self.reduced(Gate::Any, &word.slice(0..low));
        self.add(Gate::All, vec![word.slice(low..low + 1), is_no_tie]).below(&word.slice(low + 1..word.len()))
    }

    fn clamped(&mut self, word: &Bits, signed: bool, port: PortShape) -> Bits {
        let (size, top) = (port.width - u64::from(port.signed), word.len() - u64::from(signed));
        let sign = word.window(signed, 0, top..top + 1);
        if top <= size && (port.signed || !signed) {
            return word.window(signed, 0, 0..port.width);
        }
        let above = word.window(signed, 0, size.min(top)..word.len());
        let mut is_outside = self.reduced(Gate::Any, &above);
        if port.signed {
            let is_small_negative = self.reduced(Gate::All, &above);
            is_outside = self.add(Gate::Parity, vec![is_outside, is_small_negative]);
        }
        let (limit, made) = (self.add(Gate::Not, vec![sign.clone()]), size.min(top));
        let [is_outside, limit] = [is_outside, limit].map(|bit| bit.window(true, 0, 0..made));
        let low = if made == 0 {
            Bits::default()
        } else {
            self.add(Gate::Choice, vec![is_outside, limit, word.slice(0..made)])
        };
        low.window(false, 0, 0..size).below(&sign.slice(0..port.signed.into()))
    }
}
