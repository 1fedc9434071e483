//! A design as Yosys has read it, and the questions that can be put to it.

use shiftadd_spec::{Cancel, Error, JobKind, Result, unknown};

use super::claim::{Claim, Verdict};
use super::judge::judge;
use super::netlist::{Direction, Netlist, Wire, YosysCell};
use super::ports::{Selection, Tie};
use super::stimulus::Stimulus;
use super::unroll::{Origin, Unrolled, Unroller};
use super::verdict::{find_unknown, sample_products};
use super::{drivers, filter};

pub struct Elaborated {
    pub netlist: Netlist,
    wire_with_several_drivers: Option<String>,
}

impl Elaborated {
    /// From Yosys's JSON. Only its RTLIL keeps every driver of a wire.
    pub fn parse(json: &str, rtlil: Option<&str>, top: &str) -> std::result::Result<Self, String> {
        let wire_with_several_drivers = rtlil.and_then(|rtlil| drivers::wire_with_several(rtlil, top));
        Ok(Self { netlist: Netlist::parse(json, top)?, wire_with_several_drivers })
    }

    fn port(&self, name: &str, direction: Direction, what: &str) -> Result<&Wire> {
        let (ports, is_meant) = (&self.netlist.ports, |port: &Wire| port.direction == Some(direction));
        let known = || Vec::from_iter(ports.iter().filter(|(_, port)| is_meant(port)).map(|(name, _)| name.as_str()));
        ports.get(name).filter(|port| is_meant(port)).ok_or_else(|| unknown(what, name, &known()))
    }

    /// The width of an input port, and whether it is signed.
    pub fn input(&self, name: &str) -> Result<(u32, bool)> {
        self.port(name, Direction::Input, "input").map(|port| (port.bits.len() as u32, port.is_signed()))
    }

    /// Refuses a claim about ports that are not there. Returns the declared range of each output's port.
    pub fn check_ports(&self, claim: &Claim) -> Result<Vec<[i64; 2]>> {
        let mut in_use: Vec<&str> = claim.interface.controls();
        in_use.extend(claim.input_ports.iter().map(String::as_str));
        let passed = claim.of_pass_through();
        in_use.extend(passed.iter().map(|passed| passed.input_ports[0].as_str()));
        passed.iter().try_for_each(|passed| self.output(&passed.outputs[0].port).map(drop))?;
        in_use.iter().try_for_each(|port| self.input(port).map(drop))?;
        in_use.push(&claim.clock);
        self.check_ties(&claim.ties, &in_use)?;
        claim.outputs.iter().map(|output| self.output(&output.port)).collect()
    }

    fn output(&self, selection: &Selection) -> Result<[i64; 2]> {
        let port = self.port(&selection.name, Direction::Output, "output")?;
        self.netlist.selected(selection).map(|_| port.range()).map_err(Error::invalid)
    }

    /// Refuses a tie of what is no input, is among those `in_use`, or is too narrow for the value.
    fn check_ties(&self, ties: &[Tie], in_use: &[&str]) -> Result<()> {
        for (place, Tie { port, value }) in ties.iter().enumerate() {
            let (width, _) = self.input(port)?;
            let fault = match () {
                () if in_use.contains(&port.as_str()) => {
                    "is the input, the clock or flow control, so it can't be tied".into()
                }
                () if ties[..place].iter().any(|earlier| earlier.port == *port) => "is tied twice".into(),
                () if value.bits() > width.into() => format!("has {width} bit(s), too few for {value}"),
                () => continue,
            };
            return Err(Error::invalid(format!("`{port}` {fault}")));
        }
        Ok(())
    }

    /// A kind of cell that Yosys has no model of.
    pub fn unmodelled_cell(&self) -> Option<&str> {
        self.netlist.cells.iter().find_map(YosysCell::module)
    }

    /// The outer error is for a check that was cut short, which says nothing.
    pub fn judge(&self, claim: &Claim, cancel: &Cancel) -> Result<Verdict> {
        let verdict = match &self.wire_with_several_drivers {
            Some(wire) => Err(format!("`{wire}` has several drivers")),
            None => judge(&self.netlist, claim, cancel).and_then(|proof| match claim.of_pass_through() {
                Some(passed) => judge(&self.netlist, &passed, cancel)
                    .map(|_| proof)
                    .map_err(|cause| format!("`y_pass` is not `x_pass`, delayed: {cause}")),
                None => Ok(proof),
            }),
        };
        cancel.check().map(|()| verdict)
    }

    /// Tries a few hundred inputs soon after power-up. Returns how many, or the fault.
    pub fn sample(&self, claim: &Claim) -> std::result::Result<usize, String> {
        if claim.job == JobKind::Filter {
            return filter::sample(&self.netlist, claim);
        }
        sample_products(&self.netlist, claim, &self.flowing(claim)?)
    }

    /// Inputs for which an undriven net makes an output unknown, as `x = 5`, and the names of that net.
    pub fn undriven_cause(&self, claim: &Claim, cancel: &Cancel) -> Option<(String, Vec<&str>)> {
        let (inputs, Origin::Undriven(net)) = find_unknown(&self.netlist, claim, &self.flowing(claim).ok()?, cancel)?
        else {
            return None;
        };
        Some((inputs, self.netlist.names_of(net)))
    }

    fn flowing(&self, claim: &Claim) -> std::result::Result<Unrolled, String> {
        Unroller::new(&self.netlist, claim, Stimulus::flowing_from_power_up(claim.latency()))?.outputs()
    }
}
