//! Takes each product's sign from the first that has it, since all factors of one sign give the same.

use std::collections::HashMap;

use num_traits::Signed;

use crate::netlist::{Cell, Circuit};

pub fn share(circuit: &Circuit) -> Circuit {
    let mut signs = HashMap::new();
    circuit.rewritten(|cells, _, cell| {
        let (kind, width) = (kind_of_sign(circuit, &cell), cell.width);
        let bits = cells.add(cell);
        let Some(kind) = kind else { return bits };
        let sign = signs.entry(kind).or_insert(bits.slice(width - 1..width));
        bits.slice(0..width - 1).below(sign)
    })
}

/// If the cell's top bit is the sign of a product: the input, and whether the factor is negative.
fn kind_of_sign(circuit: &Circuit, cell: &Cell) -> Option<(usize, bool)> {
    let field = cell.value.exact().filter(|field| field.slice.is_none() && field.width() == cell.width)?;
    let (input, factor) = field.form.single()?;
    let range = circuit.inputs.get(input)?.range(factor);
    (range.has_negatives() && field.bits.end == range.width() as i64).then_some((input, factor.is_negative()))
}

#[cfg(test)]
mod tests {
    use crate::passes::Pass;

    #[test]
    fn a_product_takes_the_sign_of_its_own_input() {
        Pass::ShareSigns.turns(
            "c0 = input s2
             c1 = input s3
             c2 = sum {c1[2]*3,c1[2]} + {c1[2]*1,c1[2:0]}; is (5*x1)[5:2]
             output {c2[3:0]}",
            "c0 = input s2
             c1 = input s3
             c2 = sum {c1[2]*3,c1[2]} + {c1[2]*1,c1[2:0]}; is (5*x1)[5:2]
             output {c1[2],c2[2:0]}",
        );
    }

    #[test]
    fn a_value_that_is_only_near_keeps_its_sign() {
        Pass::ShareSigns.turns(
            "c0 = input s3
             c1 = sum {c0[2]*4} + {c0[2]*1,c0[2:0]}; near (5*x0)[5:2] by -3..0
             output {c1[3:0]}",
            "c0 = input s3
             c1 = sum {c0[2]*4} + {c0[2]*1,c0[2:0]}; near (5*x0)[5:2] by -3..0
             output {c1[3:0]}",
        );
    }
}
