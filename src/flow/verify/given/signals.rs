//! Which names in a text are signals that can change, as its netlist tells.

use std::collections::HashMap;

use shiftadd_prove::netlist::{NetBit, Netlist};

/// By the last part of each name, with the least and the greatest index. An array has none.
pub struct Signals<'a>(HashMap<&'a str, Option<[i64; 2]>>);

impl<'a> Signals<'a> {
    pub fn of(netlist: &'a Netlist) -> Self {
        let changes = |bits: &[NetBit]| {
            bits.iter().any(|bit| matches!(bit, NetBit::Net(net) if netlist.drivers.contains_key(net)))
        };
        let mut signals = HashMap::new();
        for (path, wire) in netlist.wires.iter().filter(|(path, wire)| !path.contains('$') && changes(&wire.bits)) {
            let name = path.rsplit('.').next().unwrap_or(path);
            let [left, right] = wire.range();
            let whole = (name, Some([left.min(right), left.max(right)]));
            let (name, range) = name.split_once('[').map_or(whole, |(array, _)| (array, None));
            // Two modules may use one name.
            signals
                .entry(name)
                .and_modify(|known: &mut Option<_>| *known = known.filter(|_| *known == range))
                .or_insert(range);
        }
        Self(signals)
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn range(&self, name: &str) -> Option<[i64; 2]> {
        self.0.get(name).copied().flatten()
    }
}
