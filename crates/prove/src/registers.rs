//! Yosys's kinds of flip-flop, as one.

use super::netlist::{NetBit, YosysCell};

/// A pin, and whether it acts while low.
pub type Pin = (NetBit, bool);

/// One bit of a register.
pub struct FlipFlop {
    pub clock: Pin,
    pub data: NetBit,
    /// What changes it without the clock, each with the value that it then takes.
    pub overrides: Vec<(Pin, NetBit)>,
}

impl FlipFlop {
    pub fn of(cell: &YosysCell, index: usize) -> Option<Self> {
        let pin = |port: &str, index| (cell.bit(port, index), !cell.flag(&format!("{port}_POLARITY")));
        let [zero, one] = [false, true].map(NetBit::Constant);
        let overrides = match cell.kind.as_str() {
            "$dff" => vec![],
            "$adff" => vec![(pin("ARST", 0), cell.parameter_bit("ARST_VALUE", index))],
            "$aldff" => vec![(pin("ALOAD", 0), cell.bit("AD", index))],
            "$dffsr" => vec![(pin("CLR", index), zero), (pin("SET", index), one)],
            kind => return Self::of_gate(cell, kind.strip_prefix("$_DFF")?.strip_suffix('_')?),
        };
        Some(Self { clock: pin("CLK", 0), data: cell.bit("D", index), overrides })
    }

    /// The models of standard cells have their polarities in their names.
    fn of_gate(cell: &YosysCell, name: &str) -> Option<Self> {
        let pin = |port: &str, polarity: u8| (cell.bit(port, 0), polarity == b'N');
        let (clock, overrides) = match *name.as_bytes() {
            [b'_', clock] => (clock, vec![]),
            [b'_', clock, reset, value] => (clock, vec![(pin("R", reset), NetBit::Constant(value == b'1'))]),
            [b'S', b'R', b'_', clock, set, reset] => {
                (clock, vec![(pin("R", reset), NetBit::Constant(false)), (pin("S", set), NetBit::Constant(true))])
            }
            _ => return None,
        };
        Some(Self { clock: pin("C", clock), data: cell.bit("D", 0), overrides })
    }
}
