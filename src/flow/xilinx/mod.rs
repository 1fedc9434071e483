//! Area on AMD's parts from Yosys alone, counted in LUT sites, and the delay of the cells.

use std::collections::{BTreeMap, HashSet};

use serde::Deserialize;

use super::backend::{Backend, DesignSource, Router, Synthesised};
use super::figures::Figures;
use super::yosys::{self, NETLIST};
use crate::rtl::ModuleName;
use crate::tools::Tool;
use crate::tools::job::{Attempted, Fault, Workspace};
use crate::tools::yosys::Script;

pub struct AreaOnly {
    pub synthesis: Script,
    pub models: &'static str,
}

impl Backend for AreaOnly {
    fn synthesise(&self, workspace: &Workspace, design: &DesignSource) -> Attempted<Synthesised> {
        let inputs = workspace.write_design(&design.verilog)?;
        let yosys::Synthesis { area, netlist, log } =
            yosys::synthesise(&self.synthesis, workspace, design.traits(true), inputs)?;
        let unreadable = || Fault::Failed { cause: format!("synth: {NETLIST} has no flat top module"), log: None };
        let logic_delay_ns = logic_delay_ns(&log);
        Ok(Synthesised {
            area: Figures { luts: Some(lut_sites(&netlist).ok_or_else(unreadable)?), logic_delay_ns, ..area },
            files: vec![],
            mapped: Some(yosys::mapped(&self.synthesis, &netlist, self.models, false)),
        })
    }

    fn router(&self) -> Option<&dyn Router> {
        None
    }

    fn tools(&self) -> Vec<&Tool> {
        vec![&self.synthesis.yosys]
    }
}

/// From Yosys's `sta`. A path through a cell without delays is not seen, so then there is none.
fn logic_delay_ns(log: &str) -> Option<f64> {
    let (_, pass) = log.rsplit_once("Executing STA pass")?;
    let is_incomplete =
        ["no timing arcs", "not recognised", "not a black- nor white-box"].iter().any(|it| pass.contains(it));
    let (_, arrival) = pass.split_once("Latest arrival time in").filter(|_| !is_incomplete)?.1.split_once("' is ")?;
    Some(arrival.split_once(':')?.0.parse::<f64>().ok()? / 1000.0)
}

#[derive(Deserialize)]
struct MappedNetlist<'a> {
    /// Most of them are the cell library, and are skipped.
    #[serde(borrow)]
    modules: BTreeMap<String, &'a serde_json::value::RawValue>,
}

#[derive(Deserialize)]
struct MappedModule {
    cells: BTreeMap<String, MappedCell>,
}

#[derive(Deserialize)]
struct MappedCell {
    #[serde(rename = "type")]
    kind: String,
    /// A bit is a net's number, or a constant as text.
    connections: BTreeMap<String, Vec<serde_json::Value>>,
}

impl MappedCell {
    fn nets(&self, port: &str) -> impl Iterator<Item = Option<u64>> {
        self.connections.get(port).into_iter().flatten().map(serde_json::Value::as_u64)
    }
}

/// Each carry bit in use takes a site, and each LUT that does not sit in one of those.
fn lut_sites(netlist: &str) -> Option<u64> {
    let netlist: MappedNetlist = serde_json::from_str(netlist).ok()?;
    let top: MappedModule =
        serde_json::from_str(netlist.modules.get(&ModuleName::standard().to_string())?.get()).ok()?;
    let of_kind =
        |kinds: &'static [&str]| top.cells.values().filter(|cell| kinds.iter().any(|kind| cell.kind.starts_with(kind)));
    let inputs = |cell: &MappedCell| {
        let ports = cell.connections.keys().filter(|port| !["O", "O5", "O6", "CO", "Q"].contains(&port.as_str()));
        ports.flat_map(|port| cell.nets(port)).flatten().collect::<Vec<_>>()
    };
    let read: HashSet<u64> = top.cells.values().flat_map(inputs).collect();
    let (mut sites, mut selects) = (0, HashSet::new());
    for carry in of_kind(&["CARRY"]) {
        let outputs = carry.nets("O").zip(carry.nets("CO")).enumerate();
        let in_use =
            outputs.filter(|(_, (sum, out))| [sum, out].iter().any(|net| net.is_some_and(|net| read.contains(&net))));
        let bits = in_use.last().map_or(0, |(bit, _)| bit + 1);
        sites += bits;
        selects.extend(carry.nets("S").take(bits).flatten());
    }
    let elsewhere = of_kind(&["LUT", "INV", "SRL"])
        .filter(|lut| !lut.nets("O").chain(lut.nets("O6")).flatten().any(|net| selects.contains(&net)));
    Some((sites + elsewhere.count()) as u64)
}
