//! Starts each chain above the low bits in which it adds only zeros. Those are wires.

use super::netlist::{Cell, Circuit, Kind, Label};

pub fn skip(circuit: &Circuit) -> Circuit {
    circuit.rewritten(|cells, _, cell| {
        let Some((sum, (start, copied))) = cell.sum().and_then(|sum| Some((sum, sum.idle_from(0)?))) else {
            return cells.add(cell);
        };
        let wires = sum.operands[copied].bits.slice(sum.dropped.min(start)..start);
        if start == cell.chain() {
            return wires;
        }
        let kind = Kind::Sum(sum.part(start..cell.chain(), sum.dropped.saturating_sub(start)));
        let (width, multiple) = (cell.width - wires.len(), cell.label.multiple.skipping(wires.len()));
        wires.below(&cells.add(Cell { kind, width, stage: cell.stage, label: Label { multiple, ..cell.label } }))
    })
}
