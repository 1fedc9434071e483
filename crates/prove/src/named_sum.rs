//! The wire that a module of ours names as an output's sum. It is only a hint, and all that follows from it is proved.

use rustc_hash::FxHashSet;

use super::netlist::{NetBit, NetDriver, Netlist};
use super::ports::Selection;
use super::registers::FlipFlop;

/// With the registers between it and the output.
pub fn find(netlist: &Netlist, output: &Selection) -> Option<(Selection, u32)> {
    let sum = Selection::whole(format!("{}_sum", output.name));
    let net = |bit: &NetBit| if let NetBit::Net(net) = bit { Some(*net) } else { None };
    let wanted = FxHashSet::from_iter(netlist.selected(&sum).ok()?.0.iter().filter_map(net));
    let mut open = Vec::from_iter(netlist.selected(output).ok()?.0.iter().filter_map(net));
    let (mut nets, mut cells, mut lag) = (FxHashSet::default(), FxHashSet::default(), 0);
    while !open.is_empty() {
        let mut earlier = Vec::new();
        while let Some(own) = open.pop() {
            if wanted.contains(&own) {
                return Some((sum, lag));
            }
            let Some(&NetDriver::Cell(place, index)) = netlist.drivers.get(&own).filter(|_| nets.insert(own)) else {
                continue;
            };
            match FlipFlop::of(&netlist.cells[place], index) {
                Some(flip_flop) => earlier.extend(net(&flip_flop.data)),
                None if cells.insert(place) => open.extend(netlist.cells[place].inputs().filter_map(net)),
                None => {}
            }
        }
        (open, lag) = (earlier, lag + 1);
    }
    Some((sum, 0))
}
