//! A family of devices, as its file in `families/` describes it. A key that is missing or unknown is an error.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::Deserialize;

use super::delays::Delays;
use super::model::{Device, Fabric};
use super::parts::PartNames;

/// The first is the default.
const DESCRIPTORS: &[&str] = &[
    include_str!("../../families/ecp5.toml"),
    include_str!("../../families/ice40.toml"),
    include_str!("../../families/xilinx.toml"),
    include_str!("../../families/vivado.toml"),
    include_str!("../../families/asic.toml"),
];

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Family {
    /// As `--target` takes it.
    pub name: String,
    /// As its maker writes it.
    pub title: String,
    /// One of its parts, in a sentence.
    in_words: String,
    /// `None` where a library of cells takes the place of a part.
    pub parts: Option<PartNames>,
    fabric: Fabric,
    delays: Delays,
    pub synthesis: SynthesisScript,
    pub flow: Flow,
    /// `None` where its statistics have no FPGA's cells.
    pub cells: Option<CellKinds>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SynthesisScript {
    /// A template in `tcl/`.
    pub script: String,
    /// The command in it that `--flag` adds words to.
    pub command: String,
    /// The folder of Yosys's library that has the models of its cells.
    pub models: Option<String>,
}

/// What follows synthesis.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Flow {
    Nextpnr(Nextpnr),
    /// No router: the LUT sites of AMD's slices are counted in the netlist.
    LutSites,
    Vivado,
    StandardCells,
}

#[derive(Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Nextpnr {
    pub program: String,
    /// The version of its YoWASP package.
    pub pinned: String,
    /// `{name}` is a group of the part's pattern, and `{NAME}` that in capitals. An entry with an empty one is left out.
    pub arguments: Vec<String>,
    /// The template in `hdl/` that fits a design to three pins, where nextpnr has no out-of-context mode.
    pub wrapper: Option<String>,
    /// Further files in `hdl/` that the script reads.
    #[serde(default)]
    pub companions: Vec<String>,
    /// A DSP block whose ports nextpnr takes for registers, so that its frequency leaves the multiplier out.
    pub untimed_dsp: Option<String>,
}

/// Patterns for the names of the cells in Yosys's statistics.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CellKinds {
    pub lut: String,
    pub ff: String,
    pub dsp: String,
    pub carry: String,
    pub ram: String,
    /// Known, and in no count.
    pub free: String,
    /// A LUT's name that no other family has.
    pub telling: Option<String>,
    /// The LUT sites of a carry cell that holds its own LUTs, and of one in which LUT cells may sit.
    #[serde(default)]
    pub own_sites: BTreeMap<String, u64>,
    #[serde(default)]
    pub shared_sites: BTreeMap<String, u64>,
}

/// With `like = "NAME"`, a descriptor takes what it lacks from an earlier one.
fn load(descriptors: &[&str]) -> Result<Vec<Family>, toml::de::Error> {
    let mut tables: Vec<toml::Table> = Vec::new();
    for descriptor in descriptors {
        let mut own: toml::Table = descriptor.parse()?;
        let like = own.remove("like");
        let mut table = tables.iter().find(|other| other.get("name") == like.as_ref()).cloned().unwrap_or_default();
        table.extend(own);
        tables.push(table);
    }
    tables.into_iter().map(toml::Table::try_into).collect()
}

impl Family {
    pub fn all() -> &'static [Self] {
        static ALL: LazyLock<Vec<Family>> = LazyLock::new(|| load(DESCRIPTORS).expect("valid"));
        &ALL
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        Self::all().iter().find(|family| family.name == name)
    }

    pub fn nextpnr(&self) -> Option<&Nextpnr> {
        if let Flow::Nextpnr(nextpnr) = &self.flow { Some(nextpnr) } else { None }
    }

    /// A part whose delays are `slowness` times those of the descriptor.
    pub fn device(&'static self, slowness: f64) -> Device {
        Device::new(&self.in_words, self.fabric, self.delays.scaled(slowness))
    }
}

impl Default for Device {
    fn default() -> Self {
        Family::all()[0].device(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_descriptor_gets_no_default_for_what_it_leaves_out() {
        for key in ["chain_step", "inverter_luts", "carry", "script", "program"] {
            let lines = DESCRIPTORS[0].lines().filter(|line| !line.starts_with(&format!("{key} =")));
            let error = load(&[&Vec::from_iter(lines).join("\n")]).unwrap_err().to_string();
            assert!(error.contains(&format!("missing field `{key}`")), "{error}");
        }
    }

    #[test]
    fn a_part_gives_nextpnr_its_arguments() {
        let arguments = |family, part| {
            let family = Family::named(family).unwrap();
            let part = family.parts.as_ref().unwrap().find(part).unwrap();
            part.filled(&family.nextpnr().unwrap().arguments).join(" ")
        };
        assert_eq!(arguments("ecp5", "LFE5UM5G-85F"), "--um5g-85k --package CABGA381 --out-of-context");
        assert_eq!(arguments("ecp5", "45k-cabga554-8"), "--45k --package CABGA554 --out-of-context --speed 8");
        assert_eq!(arguments("ice40", "UP5K"), "--up5k --package sg48 --pcf-allow-unconstrained");
        for parts in Family::all().iter().filter_map(|family| family.parts.as_ref()) {
            assert!(parts.find(&parts.default).is_some() && parts.find("; rm").is_none(), "{parts:?}");
        }
    }
}
