//! Starts each chain above the low bits in which it adds only zeros. Those are wires.

use crate::netlist::{Circuit, Kind, Source};

/// Without `copies_signs`, a chain starts no higher than at the other operand's sign.
pub fn skip(circuit: &Circuit, copies_signs: bool) -> Circuit {
    circuit.rewritten(|cells, _, cell| {
        let Some((sum, (start, copied))) = cell.sum().and_then(|sum| Some((sum, sum.idle_from(0)?))) else {
            return cells.add(cell);
        };
        let mut signs = sum.operands[copied].bits.placed().filter(|(_, run)| matches!(run.source, Source::Repeated(_)));
        let start =
            signs.next().filter(|_| !copies_signs).map_or(start, |(place, _)| start.min(place.saturating_sub(1)));
        let wires = sum.operands[copied].bits.slice(sum.dropped.min(start)..start);
        if start == cell.chain() {
            return wires;
        }
        let kind = Kind::Sum(sum.part(start..cell.chain(), sum.dropped.saturating_sub(start)));
        let rest = cells.add(cell.piece(kind, wires.len()..cell.width));
        wires.below(&rest)
    })
}

#[cfg(test)]
mod tests {
    use crate::passes::Pass;

    #[test]
    fn low_bits_that_add_zeros_become_wires() {
        Pass::SkipZeros.turns(
            "c0 = input u4
             c1 = sum {0*3,c0[3:0]} + {0,c0[3:0],0*2}; is (5*x0)[6:0]
             output {c1[6:0]}",
            "c0 = input u4
             c1 = sum {0*3,c0[3:2]} + {0,c0[3:0]}; is (5*x0)[6:2]
             output {c1[4:0],c0[1:0]}",
        );
    }

    #[test]
    fn a_subtraction_from_zeros_stays() {
        Pass::SkipZeros.turns(
            "c0 = input u2
             c1 = sum {c0[1:0],0*2} - {0*2,c0[1:0]}
             output {c1[3:0]}",
            "c0 = input u2
             c1 = sum {c0[1:0],0*2} - {0*2,c0[1:0]}
             output {c1[3:0]}",
        );
    }
}
