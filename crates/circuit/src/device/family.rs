//! A family of devices, as its file in `families/` describes it. A key that is missing or unknown is an error.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::Deserialize;

use super::delays::Delays;
use super::model::{Device, DspBlock, Fabric};
use super::parts::{DevicePart, PartNames};

/// The first is the default.
const DESCRIPTORS: &[&str] = &[
    include_str!("../../families/ecp5.toml"),
    include_str!("../../families/ice40.toml"),
    include_str!("../../families/gowin.toml"),
    include_str!("../../families/nexus.toml"),
    include_str!("../../families/machxo.toml"),
    include_str!("../../families/gatemate.toml"),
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
    /// For kinds of part that are more than a multiple of those.
    #[serde(default)]
    other_delays: BTreeMap<String, Delays>,
    /// Its kinds of DSP block. Without any, `--dsps` uses none.
    #[serde(default)]
    blocks: BTreeMap<String, DspBlock>,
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
    /// The file in Yosys's library that has the models of its cells.
    pub models: Option<String>,
    /// A Yosys on PATH that is older than 0.N gives way to the pinned one.
    pub oldest_yosys: Option<u32>,
}

/// What follows synthesis.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Flow {
    Nextpnr(Box<Nextpnr>),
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
    /// Whether `tools install` installs it without being told to. Else it comes with its first use.
    pub is_standard: bool,
    /// About what one run takes.
    pub megabytes: u64,
    /// Whether the clock target changes its result.
    pub follows_target: bool,
    /// Where nextpnr has no out-of-context mode.
    pub wrapper: Option<Wrapper>,
    /// Further files in `hdl/` that the script reads.
    #[serde(default)]
    pub companions: Vec<String>,
    /// The DSP blocks whose multipliers nextpnr leaves out of its timing.
    #[serde(default)]
    pub untimed_dsps: Vec<String>,
}

/// The cells that fit a design to three pins, as Verilog instances.
#[derive(Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Wrapper {
    /// From `{d}` to `{q}`, on `clk`.
    pub flip_flop: String,
    /// From `{a}`, `{b}`, `{c}` and `{d}` to `parity`.
    pub parity: String,
    /// Further cells that only keep nextpnr from using their sites. They have the attribute `placeholder`.
    #[serde(default)]
    pub placeholders: String,
    /// The text of the file `pins.txt`. It and the placeholders are filled in as the arguments are.
    pub pins: Option<String>,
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
    /// The LUT sites of a cell that holds its own LUTs, and of a carry cell in which LUT cells may sit.
    #[serde(default)]
    pub own_sites: BTreeMap<String, u64>,
    #[serde(default)]
    pub shared_sites: BTreeMap<String, u64>,
}

/// With `like = "NAME"`, a descriptor takes the tables that it lacks from an earlier one, and the keys of `parts`.
fn load(descriptors: &[&str]) -> Result<Vec<Family>, toml::de::Error> {
    let mut tables: Vec<toml::Table> = Vec::new();
    for descriptor in descriptors {
        let mut own: toml::Table = descriptor.parse()?;
        let like = own.remove("like");
        let mut table = tables.iter().find(|other| other.get("name") == like.as_ref()).cloned().unwrap_or_default();
        if let (Some(toml::Value::Table(parts)), Some(toml::Value::Table(known))) =
            (own.get_mut("parts"), table.get("parts"))
        {
            *parts = known.clone().into_iter().chain(parts.clone()).collect();
        }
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

    pub fn device_of(&'static self, part: &DevicePart) -> Device {
        let delays = part.delays.as_ref().map_or(self.delays, |name| self.other_delays[name]);
        let mut device = Device::new(&self.in_words, self.fabric, delays.scaled(part.slowness));
        device.dsp = self.blocks.get(&part.block).copied().filter(|_| part.has_dsps);
        if part.lacks_ternary_adders { device.without_ternary_adders() } else { device }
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
