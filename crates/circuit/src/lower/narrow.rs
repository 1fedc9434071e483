//! Drops the top bits of adders that only inputs above the promised maximum would need.

use shiftadd_spec::Spec;

use crate::netlist::Circuit;

pub fn narrowed(circuit: &Circuit, spec: &Spec) -> Circuit {
    circuit.rewritten(|cells, _, cell| {
        let field = cell.value.exact().filter(|field| cell.sum().is_some() && field.slice.is_none());
        let Some((values, first)) = field.map(|field| (spec.range(&field.form), field.bits.start)) else {
            return cells.add(cell);
        };
        let (width, signed, needed) = (cell.width, values.has_negatives(), values.width() as i64 - first);
        let bits = cells.add(cell);
        // The proof can't bound a dropped tail that has a copied sign.
        match signed && (needed < 1 || spec.output.low() > 0 || !spec.output.is_exact()) {
            true => bits,
            false => bits.slice(0..width.min(needed.max(0) as u64)).window(signed, 0, 0..width),
        }
    })
}
