//! `circuit.json`: the cells of a design, which a device's delays are fitted to.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use shiftadd_spec::InputFormat;

use super::bits::Bits;
use super::cell::Cell;
use super::circuit::Circuit;

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct CircuitFile<'a> {
    version: u32,
    input: InputFormat,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    further_inputs: Vec<InputFormat>,
    cells: Cow<'a, [Cell]>,
    outputs: Cow<'a, [Bits]>,
    last_stage: u32,
}

/// A later format may have other keys.
#[derive(Deserialize)]
struct CircuitVersion {
    version: u32,
}

impl Circuit {
    pub fn to_json(&self) -> String {
        let file = CircuitFile {
            version: VERSION,
            input: self.inputs[0],
            further_inputs: self.inputs[1..].into(),
            cells: Cow::Borrowed(&self.cells),
            outputs: Cow::Borrowed(&self.outputs),
            last_stage: self.last_stage,
        };
        serde_json::to_string(&file).unwrap_or_default()
    }

    /// The cells come back without their values and labels, so the circuit can be timed and not printed.
    pub fn from_json(text: &str) -> Result<Self, String> {
        let CircuitVersion { version } = serde_json::from_str(text).map_err(|error| error.to_string())?;
        if version != VERSION {
            return Err(format!("this release reads circuit format {VERSION}, not {version}"));
        }
        let file: CircuitFile = serde_json::from_str(text).map_err(|error| error.to_string())?;
        let circuit = Self {
            steps: Vec::new(),
            inputs: [vec![file.input], file.further_inputs].concat(),
            cells: file.cells.into_owned(),
            outputs: file.outputs.into_owned(),
            last_stage: file.last_stage,
            offsets: Vec::new(),
        };
        circuit.checked()
    }
}
