//! Ends a chain where its carry dies for every input. The bits above are those of one operand.

use num_bigint::BigInt;

use super::residue::agree_from;
use crate::netlist::{BitField, Cell, Circuit};

pub fn cut(circuit: &Circuit) -> Circuit {
    circuit.rewritten(|cells, _, cell| {
        let dropped = cell.chain().saturating_sub(cell.width);
        let added = cell.sum().into_iter().flat_map(|sum| &sum.operands).filter(|operand| !operand.negative);
        let reaches = added.filter_map(|operand| {
            let reach = reach(circuit, &cell, &operand.value.exact()?.part(dropped..cell.chain()))?;
            Some((reach, operand.bits.slice(dropped + reach..cell.chain())))
        });
        match reaches.min_by_key(|(reach, _)| *reach) {
            Some((reach, wires)) => cells.add(cell.narrowed(reach)).below(&wires),
            None => cells.add(cell),
        }
    })
}

/// How many of the cell's bits can differ from those of `operand`, unless that is all of them.
fn reach(circuit: &Circuit, cell: &Cell, operand: &BitField) -> Option<u64> {
    let own = cell.value.exact().filter(|own| own.width() == cell.width && own.slice == operand.slice)?;
    let (input, factor) = circuit.multiplicand(own)?;
    let (_, operand_factor) = operand.form.single().filter(|(read, _)| own.form.factor(*read) == factor)?;
    let first = own.bits.start.max(operand.bits.start);
    let [total, part]: [BigInt; 2] =
        [(factor, own), (operand_factor, operand)].map(|(factor, field)| factor << (first - field.bits.start));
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

#[cfg(test)]
mod tests {
    use crate::passes::Pass;

    #[test]
    fn a_chain_ends_where_its_carry_dies() {
        Pass::CutCarries.turns(
            "c0 = input u2
             c1 = sum {c0[1:0],0*6,c0[1]} is (257*x0)[9:1] + {0*7,c0[1:0]} is (1*x0)[8:0]; is (259*x0)[9:1]
             output {c1[8:0]}",
            "c0 = input u2
             c1 = sum {0*2,c0[1]} is (257*x0)[3:1] + {0,c0[1:0]} is (1*x0)[2:0]; is (259*x0)[3:1]
             output {c0[1:0],0*4,c1[2:0]}",
        );
    }

    #[test]
    fn a_label_is_no_ground_for_a_cut() {
        Pass::CutCarries.turns(
            "c0 = input u2
             c1 = sum {c0[1:0],0*6,c0[1]} is (257*x0)[9:1] + {0*7,c0[1:0]} is (1*x0)[8:0]; toward (259*x0)[9:1]
             output {c1[8:0]}",
            "c0 = input u2
             c1 = sum {c0[1:0],0*6,c0[1]} is (257*x0)[9:1] + {0*7,c0[1:0]} is (1*x0)[8:0]; toward (259*x0)[9:1]
             output {c1[8:0]}",
        );
    }
}
