//! Takes each product's sign from the first that has it, since all factors of one sign give the same.

use num_traits::Signed;

use super::bits::Bits;
use super::netlist::Circuit;

pub fn share(circuit: &Circuit) -> Circuit {
    // For positive factors, and for negative ones.
    let mut signs: [Option<Bits>; 2] = [None, None];
    circuit.rewritten(|cells, _, cell| {
        let (multiple, width) = (cell.label.multiple.clone(), cell.width);
        let is_product = !cell.label.is_inexact && cell.label.slice.is_none();
        let bits = cells.add(cell);
        let is_top = width.checked_add_signed(multiple.first) == Some(circuit.input.product_width(&multiple.factor));
        if !is_product || !is_top || !circuit.input.can_be_negative(&multiple.factor) {
            return bits;
        }
        let sign = signs[usize::from(multiple.factor.is_negative())].get_or_insert(bits.slice(width - 1..width));
        bits.slice(0..width - 1).below(sign)
    })
}
