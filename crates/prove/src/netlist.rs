//! A flat module in Yosys's JSON.

use std::collections::BTreeMap;
use std::fmt;

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde::de::{self, Deserializer, Visitor};
use serde_json::Value;
use serde_json::value::RawValue;

use crate::ports::Selection;

pub type Net = u32;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NetBit {
    Constant(bool),
    /// Verilog's `x` or `z`.
    Unknown,
    Net(Net),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    Input,
    Output,
    Inout,
}

/// A port or a named wire.
#[derive(Debug, Deserialize)]
pub struct Wire {
    pub bits: Vec<NetBit>,
    pub direction: Option<Direction>,
    #[serde(default)]
    signed: u8,
    /// The least index of its range, and whether that is on the left.
    #[serde(default)]
    offset: i64,
    #[serde(default)]
    upto: u8,
    #[serde(default)]
    attributes: Attributes,
}

#[derive(Debug, Default, Deserialize)]
struct Attributes {
    init: Option<Value>,
}

#[derive(Debug, Deserialize)]
pub struct YosysCell {
    #[serde(rename = "type")]
    pub kind: String,
    #[serde(default)]
    parameters: BTreeMap<String, Value>,
    #[serde(default)]
    port_directions: BTreeMap<String, Direction>,
    connections: BTreeMap<String, Vec<NetBit>>,
}

#[derive(Deserialize)]
struct YosysModule {
    ports: BTreeMap<String, Wire>,
    cells: BTreeMap<String, YosysCell>,
    netnames: BTreeMap<String, Wire>,
}

#[derive(Debug, Clone, Copy)]
pub enum NetDriver {
    /// The cell's place in `cells`, and the bit's place in its output.
    Cell(usize, usize),
    Port,
    Several,
}

pub struct Netlist {
    pub ports: BTreeMap<String, Wire>,
    pub wires: BTreeMap<String, Wire>,
    pub cells: Vec<YosysCell>,
    pub drivers: FxHashMap<Net, NetDriver>,
}

impl Wire {
    pub fn is_signed(&self) -> bool {
        self.signed != 0
    }

    pub fn set_signed(&mut self) {
        self.signed = 1;
    }

    /// The left and the right index, as it is declared.
    pub fn range(&self) -> [i64; 2] {
        let greatest = self.offset.saturating_add(self.bits.len() as i64 - 1);
        if self.upto == 0 { [greatest, self.offset] } else { [self.offset, greatest] }
    }

    /// The bits from the right index to the left one, if the wire has them in that order.
    pub fn slice(&self, range: [i64; 2]) -> Option<&[NetBit]> {
        let right = self.range()[1];
        let place = |index: i64| if self.upto == 0 { index.checked_sub(right) } else { right.checked_sub(index) };
        let [high, low] = range.map(|index| usize::try_from(place(index)?).ok());
        self.bits.get(low?..=high?).filter(|bits| !bits.is_empty())
    }
}

impl YosysCell {
    /// The module that it is an instance of, unless it is one of Yosys's own cells.
    pub fn module(&self) -> Option<&str> {
        match self.kind.strip_prefix("$paramod") {
            Some(derived) => derived.split('\\').nth(1),
            None => (!self.kind.starts_with('$')).then_some(&self.kind),
        }
    }

    pub fn port(&self, name: &str) -> &[NetBit] {
        self.connections.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn bit(&self, port: &str, index: usize) -> NetBit {
        self.port(port).get(index).copied().unwrap_or(NetBit::Unknown)
    }

    /// Whether a parameter is other than 0.
    pub fn flag(&self, name: &str) -> bool {
        let is_set = |value: &Value| value.as_str().map_or(*value != 0, |digits| digits.contains('1'));
        self.parameters.get(name).is_some_and(is_set)
    }

    /// A parameter's low 64 bits, unless one is unknown.
    pub fn number(&self, name: &str) -> Option<u64> {
        let value = self.parameters.get(name)?;
        value.as_str().map_or(value.as_u64(), |digits| {
            u64::from_str_radix(digits.get(digits.len().saturating_sub(64)..)?, 2).ok()
        })
    }

    pub fn parameter_bit(&self, name: &str, index: usize) -> NetBit {
        let digits = self.parameters.get(name).and_then(Value::as_str).unwrap_or_default();
        match digits.as_bytes().iter().rev().nth(index) {
            Some(&digit @ (b'0' | b'1')) => NetBit::Constant(digit == b'1'),
            _ => NetBit::Unknown,
        }
    }

    pub fn inputs(&self) -> impl Iterator<Item = &NetBit> {
        let ports = self.port_directions.iter().filter(|(_, direction)| **direction == Direction::Input);
        ports.flat_map(|(name, _)| self.port(name))
    }

    fn outputs(&self) -> impl Iterator<Item = (usize, NetBit)> {
        let ports = self.port_directions.iter().filter(|(_, direction)| **direction != Direction::Input);
        ports.flat_map(|(name, _)| self.port(name).iter().copied().enumerate())
    }
}

impl Netlist {
    pub fn parse(json: &str, top: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct YosysDesign<'a> {
            #[serde(borrow)]
            modules: BTreeMap<String, &'a RawValue>,
        }
        let unreadable = |error| format!("Yosys wrote a netlist that can't be read: {error}");
        let design: YosysDesign = serde_json::from_str(json).map_err(unreadable)?;
        let module = design.modules.get(top).ok_or_else(|| format!("the netlist has no module `{top}`"))?;
        let YosysModule { ports, cells, netnames } = serde_json::from_str(module.get()).map_err(unreadable)?;
        let cells: Vec<_> = cells.into_values().collect();

        let inputs = ports.values().filter(|port| port.direction == Some(Direction::Input));
        let by_ports = inputs.flat_map(|port| &port.bits).map(|&bit| (bit, NetDriver::Port));
        let by_cells = cells.iter().enumerate();
        let by_cells =
            by_cells.flat_map(|(at, cell)| cell.outputs().map(move |(i, bit)| (bit, NetDriver::Cell(at, i))));
        let mut drivers = FxHashMap::default();
        for (bit, driver) in by_ports.chain(by_cells) {
            if let NetBit::Net(net) = bit {
                drivers.entry(net).and_modify(|first| *first = NetDriver::Several).or_insert(driver);
            }
        }
        Ok(Self { ports, wires: netnames, cells, drivers })
    }

    pub fn input(&self, name: &str) -> Option<&Wire> {
        self.ports.get(name).filter(|port| port.direction == Some(Direction::Input))
    }

    /// The bits of a port or a wire, and whether they are signed.
    pub fn selected(&self, selection: &Selection) -> Result<(&[NetBit], bool), String> {
        let name = &selection.name;
        let wire =
            self.ports.get(name).or(self.wires.get(name)).ok_or_else(|| format!("there is no output `{name}`"))?;
        let Some(range) = selection.range else { return Ok((&wire.bits, wire.is_signed())) };
        let [left, right] = wire.range();
        let outside = || format!("`{selection}` is no slice of `{name}`, whose bits are [{left}:{right}]");
        Ok((wire.slice(range).ok_or_else(outside)?, false))
    }

    /// The value of each register bit that has one at power-up.
    pub fn initial_values(&self) -> FxHashMap<Net, bool> {
        let mut values = FxHashMap::default();
        for wire in self.wires.values() {
            let digits = wire.attributes.init.as_ref().and_then(Value::as_str).unwrap_or_default();
            for (bit, digit) in wire.bits.iter().zip(digits.bytes().rev()) {
                if let (NetBit::Net(net), b'0' | b'1') = (bit, digit) {
                    values.insert(*net, digit == b'1');
                }
            }
        }
        values
    }

    pub fn names_of(&self, net: Net) -> Vec<&str> {
        let holders = self.wires.iter().filter(|(_, wire)| wire.bits.contains(&NetBit::Net(net)));
        holders.map(|(name, _)| name.as_str()).collect()
    }

    /// A net as its author would know it. Names that Yosys made up come last.
    pub fn name_of(&self, net: Net) -> String {
        let holders = self.wires.iter().filter_map(|(name, wire)| {
            Some((name, wire.bits.len(), wire.bits.iter().position(|&bit| bit == NetBit::Net(net))?))
        });
        match holders.min_by_key(|(name, ..)| (name.contains('$'), !name.contains('.'), name.len())) {
            Some((name, 1, _)) => format!("`{name}`"),
            Some((name, _, place)) => format!("bit {place} of `{name}`"),
            None => "a wire without a name".into(),
        }
    }
}

impl<'de> Deserialize<'de> for NetBit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(BitVisitor)
    }
}

struct BitVisitor;

impl Visitor<'_> for BitVisitor {
    type Value = NetBit;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a net's number or a constant")
    }

    fn visit_u64<E: de::Error>(self, net: u64) -> Result<NetBit, E> {
        net.try_into().map(NetBit::Net).map_err(E::custom)
    }

    fn visit_str<E: de::Error>(self, digit: &str) -> Result<NetBit, E> {
        Ok(if digit == "0" || digit == "1" { NetBit::Constant(digit == "1") } else { NetBit::Unknown })
    }
}
