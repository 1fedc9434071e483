//! `circuit.json`: the cells of a design, which a device's delays are fitted to.

use serde::{Deserialize, Serialize};

use super::bits::{Bits, Source};
use super::netlist::{Circuit, Kind};

const VERSION: u32 = 1;
const WIDEST: u64 = 1 << 20;

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    version: u32,
    #[serde(flatten)]
    content: T,
}

#[derive(Deserialize)]
struct Nothing {}

impl Circuit {
    pub fn to_json(&self) -> String {
        serde_json::to_string(&Versioned { version: VERSION, content: self }).unwrap_or_default()
    }

    /// The cells come back without their labels, so the circuit can be timed and not printed.
    pub fn from_json(text: &str) -> Result<Self, String> {
        let Versioned::<Nothing> { version, .. } = serde_json::from_str(text).map_err(|error| error.to_string())?;
        if version != VERSION {
            return Err(format!("this release reads circuit format {VERSION}, not {version}"));
        }
        let circuit: Self = serde_json::from_str(text).map_err(|error| error.to_string())?;
        let is_sound = |number: usize| {
            let cell = &circuit.cells[number];
            let dropped = cell.sum().map_or(0, |sum| sum.dropped);
            let is_long_enough =
                |bits: &Bits| matches!(cell.kind, Kind::Table { .. }) || bits.len() == cell.width + dropped;
            (1..WIDEST).contains(&cell.width)
                && dropped < WIDEST
                && matches!(cell.kind, Kind::Input) == (number == 0)
                && cell.inputs().iter().all(|bits| circuit.is_within(bits, number) && is_long_enough(bits))
        };
        match (0..circuit.cells.len()).find(|&number| !is_sound(number)) {
            Some(number) => Err(format!("cell {number} does not fit the bits that it reads")),
            None if circuit.cells.is_empty() => Err("there is no input".into()),
            None if circuit.outputs.iter().all(|bits| circuit.is_within(bits, circuit.cells.len())) => Ok(circuit),
            None => Err("an output reads bits that no cell makes".into()),
        }
    }

    /// Whether the first `cells` cells make all these bits.
    fn is_within(&self, bits: &Bits, cells: usize) -> bool {
        bits.runs().all(|run| {
            let is_made = match run.source {
                Source::Constant(_) => true,
                Source::Rising(bit) | Source::Repeated(bit) => bit.cell < cells && bit.index < WIDEST,
            };
            is_made
                && (1..WIDEST).contains(&run.len)
                && run.reads().is_none_or(|(cell, range)| range.end <= self.cells[cell].width)
        })
    }
}
