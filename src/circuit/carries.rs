//! Ends a chain where its carry dies for every input. The bits above are those of one operand.

use num_bigint::BigInt;

use super::netlist::{Cell, Circuit, Multiple};
use super::residue::agree_from;
use crate::graph::InputFormat;

pub fn cut(circuit: &Circuit) -> Circuit {
    circuit.rewritten(|cells, _, cell| {
        let dropped = cell.chain().saturating_sub(cell.width);
        let added = cell.sum().into_iter().flat_map(|sum| &sum.operands).filter(|operand| !operand.negative);
        let reaches = added.filter_map(|operand| {
            let reach = reach(&cell, &operand.multiple.as_ref()?.skipping(dropped), circuit.input)?;
            Some((reach, operand.bits.slice(dropped + reach..cell.chain())))
        });
        match reaches.min_by_key(|(reach, _)| *reach) {
            Some((reach, wires)) => cells.add(cell.narrowed(reach)).below(&wires),
            None => cells.add(cell),
        }
    })
}

/// How many of the cell's bits can differ from those of `operand`, unless that is all of them.
fn reach(cell: &Cell, operand: &Multiple, input: InputFormat) -> Option<u64> {
    let own = &cell.label.multiple;
    let first = own.first.max(operand.first);
    let [total, part]: [BigInt; 2] = [own, operand].map(|multiple| &*multiple.factor << (first - multiple.first));
    let dies_at = |width: u64| agree_from(&total, &part, first as u64 + width, input);
    let (mut lives, mut dies) = ((&total - &part).bits().saturating_sub(first as u64 + 1), cell.width - 1);
    if lives >= dies || !dies_at(dies) {
        return None;
    }
    while dies - lives > 1 {
        let middle = lives.midpoint(dies);
        *(if dies_at(middle) { &mut dies } else { &mut lives }) = middle;
    }
    Some(dies)
}
