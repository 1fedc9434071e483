//! Cuts a filter's history into narrow cells. The slices of a chain between two of those can then stay in their own stages.

use crate::netlist::{Bits, Circuit, Kind};

pub fn split(circuit: &Circuit, widest: u64) -> Circuit {
    circuit.rewritten(|cells, _, cell| {
        let Kind::History(held) = &cell.kind else { return cells.add(cell) };
        let pieces = (0..cell.width).step_by(widest as usize).map(|start| start..cell.width.min(start + widest));
        pieces.fold(Bits::default(), |bits, range| {
            bits.below(&cells.add(cell.piece(Kind::History(held.slice(range.clone())), range)))
        })
    })
}

#[cfg(test)]
mod tests {
    use crate::passes::Pass;

    #[test]
    fn each_piece_holds_its_own_bits() {
        Pass::SplitHistory(3).turns(
            "c0 = input u4
             c1 = history {c0[3:0]}; is (1*x1)[3:0]
             output {c1[3:0]}",
            "c0 = input u4
             c1 = history {c0[2:0]}; is (1*x1)[2:0]
             c2 = history {c0[3]}; is (1*x1)[3:3]; node 1
             output {c2[0],c1[2:0]}",
        );
    }
}
