//! AMD's `LUT6_2` and `CARRY4`: as gates, and as one sum where they are wired as a ternary adder.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::logic::{Logic, Signal, WordTerm};
use super::netlist::{Net, NetBit, NetDriver, Netlist, YosysCell};

/// What a design may instantiate. Their behaviour is in this file.
pub const DECLARATIONS: &str = include_str!("primitives.v");

/// What a `LUT6_2` holds, with its `INIT` as 64 bits.
pub const LUT: &str = "LUT6_2_sized";

/// `a ± b ± c + offset`, modulo 2^places.
pub struct Ternary {
    /// Each with whether its LUTs invert it.
    pub operands: [(Vec<NetBit>, bool); 3],
    /// What enters at the lowest place.
    pub carries: [NetBit; 3],
    pub outputs: Vec<NetBit>,
}

/// The `CARRY4` that each one hands its carry to, by that carry's net.
pub struct Chains(FxHashMap<Net, usize>);

fn init(lut: &YosysCell) -> u64 {
    lut.number("INIT").unwrap_or(0)
}

/// A LUT's output, from its inputs. O5 reads five, and O6 six.
pub fn look_up(logic: &mut Logic, lut: &YosysCell, inputs: &[Signal]) -> Signal {
    let rows = Vec::from_iter((0..1 << inputs.len()).map(|row| Signal::constant(init(lut) >> row & 1 == 1)));
    let halve = |rows: Vec<Signal>, &select: &Signal| {
        rows.chunks(2).map(|pair| logic.choose(select, pair[1], pair[0])).collect()
    };
    inputs.iter().fold(rows, halve)[0]
}

/// Where the low two places of a longer sum hold only constants and copies of one bit, they let a carry in. Gives their two
/// bits, and the terms of the sum above them.
pub fn above_carry_in(terms: &[WordTerm]) -> Option<(Vec<Signal>, Vec<WordTerm>)> {
    const PLACES: usize = 2;
    let low = |term: &WordTerm| Vec::from_iter(term.bits.iter().copied().take(PLACES));
    let varying = Vec::from_iter(terms.iter().flat_map(low).filter(|bit| !bit.is_constant()));
    let carry = *varying.first()?;
    if varying.len() < 2 * PLACES || varying.iter().any(|&bit| bit != carry) || terms[0].bits.len() <= PLACES {
        return None;
    }
    let [without, with] = [false, true].map(|is_set| {
        let value = |bits: Vec<Signal>| {
            bits.iter().rev().fold(0, |value, &bit| 2 * value + u8::from(bit == Signal::ONE || bit == carry && is_set))
        };
        terms.iter().map(|term| &term.factor * value(low(term))).sum::<BigInt>()
    });
    let bit = |place| match without.bit(place) {
        own if own == with.bit(place) => Signal::constant(own),
        own => carry.inverted_if(own),
    };
    let bits = (0..PLACES as u64).map(bit).collect();
    let (without, with) = (without >> PLACES, with >> PLACES);
    let upper = terms.iter().filter(|term| term.bits.len() > PLACES);
    let upper = upper.map(|term| WordTerm { factor: term.factor.clone(), bits: term.bits[PLACES..].into() });
    let carries =
        [(with - &without, carry), (without, Signal::ONE)].map(|(factor, bit)| WordTerm { factor, bits: vec![bit] });
    Some((bits, upper.chain(carries.into_iter().filter(|term| term.factor != BigInt::ZERO)).collect()))
}

/// Which of I0 to I2 are inverted, if O5 is their carry and O6 their sum plus I3.
fn inversions(lut: &YosysCell) -> Option<u64> {
    let tied = [lut.bit("I4", 0), lut.bit("I5", 0)] == [NetBit::Constant(false), NetBit::Constant(true)];
    let holds = |inverted: &u64| {
        (0..16).all(|row: u64| {
            let ones = u64::from(((row & 7) ^ inverted).count_ones());
            init(lut) >> row & 1 == ones / 2 && init(lut) >> (32 + row) & 1 == (ones + row / 8) % 2
        })
    };
    (0..8).find(holds).filter(|_| tied && lut.kind == LUT)
}

fn driver<'a>(netlist: &'a Netlist, bit: NetBit, port: &str, index: usize) -> Option<&'a YosysCell> {
    let NetBit::Net(net) = bit else { return None };
    let &NetDriver::Cell(cell, _) = netlist.drivers.get(&net)? else { return None };
    Some(&netlist.cells[cell]).filter(|cell| cell.bit(port, index) == bit)
}

impl Chains {
    pub fn new(netlist: &Netlist) -> Self {
        let carries = netlist
            .cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| cell.kind == "CARRY4" && cell.bit("CYINIT", 0) == NetBit::Constant(false));
        Self(
            carries
                .filter_map(
                    |(place, cell)| if let NetBit::Net(net) = cell.bit("CI", 0) { Some((net, place)) } else { None },
                )
                .collect(),
        )
    }

    /// The adder that starts at the bottom of this cell's chain, as far up as each place is wired as one.
    pub fn ternary(&self, netlist: &Netlist, cell: &YosysCell) -> Option<Ternary> {
        let below = |cell: &&YosysCell| driver(netlist, cell.bit("CI", 0), "CO", 3).filter(|it| it.kind == "CARRY4");
        let lowest = std::iter::successors(Some(cell), below).take(self.0.len() + 1).last()?;
        let above = |cell: &&YosysCell| {
            let NetBit::Net(net) = cell.bit("CO", 3) else { return None };
            driver(netlist, NetBit::Net(net), "CO", 3).and(self.0.get(&net)).map(|&place| &netlist.cells[place])
        };
        let places = std::iter::successors(Some(lowest), above)
            .take(self.0.len() + 1)
            .flat_map(|cell| (0..4).map(move |index| (cell, index)));
        let inverted = inversions(driver(netlist, lowest.bit("S", 0), "O6", 0)?)?;
        let mut ternary = Ternary {
            operands: [0, 1, 2].map(|side| (Vec::new(), inverted >> side & 1 == 1)),
            carries: [lowest.bit("DI", 0), lowest.bit("CI", 0), lowest.bit("CYINIT", 0)],
            outputs: Vec::new(),
        };
        let mut saved = ternary.carries[0];
        for (carry, index) in places {
            let is_wired = |lut: &&YosysCell| {
                inversions(lut) == Some(inverted) && lut.bit("I3", 0) == saved && carry.bit("DI", index) == saved
            };
            let Some(lut) = driver(netlist, carry.bit("S", index), "O6", 0).filter(is_wired) else { break };
            ternary
                .operands
                .iter_mut()
                .zip(["I0", "I1", "I2"])
                .for_each(|((bits, _), port)| bits.push(lut.bit(port, 0)));
            ternary.outputs.push(carry.bit("O", index));
            saved = lut.bit("O5", 0);
            if driver(netlist, saved, "O5", 0).is_none() {
                break;
            }
        }
        ternary.carries.iter().all(|bit| matches!(bit, NetBit::Constant(_))).then_some(ternary)
    }
}
