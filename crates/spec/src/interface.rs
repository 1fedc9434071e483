//! A module's ports besides its data, and the registers around its core.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::job::JobKind;

/// When `rst` clears the valid bits, and a filter's history.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reset {
    /// At a clock edge.
    Sync,
    /// At once.
    Async,
}

/// The default is a clock, and a register on the input and on each output.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Interface {
    pub enable: bool,
    pub valid: bool,
    pub reset: Option<Reset>,
    pub no_input_register: bool,
    pub no_output_register: bool,
    /// Whether synthesis may merge its adders.
    pub no_keep: bool,
    /// The bits of a bus that is only delayed with the data.
    pub pass_through: u32,
}

impl Interface {
    /// The input and the output of that bus.
    pub const PASS_PORTS: [&str; 2] = ["x_pass", "y_pass"];
    const WIDEST_PASS: u32 = 4096;

    pub fn checked(self, job: JobKind) -> Result<Self> {
        if self.pass_through > Self::WIDEST_PASS {
            let (most, bits) = (Self::WIDEST_PASS, self.pass_through);
            return Err(Error::invalid(format!("pass-through must be 0 to {most} bits, not {bits}")));
        }
        if self.reset.is_some() && !self.valid && job != JobKind::Filter {
            return Err(Error::invalid("reset clears only the valid bits, so it needs --valid"));
        }
        Ok(self)
    }

    /// How many of the input's and the outputs' registers it has.
    pub fn outer_registers(self) -> u32 {
        u32::from(!self.no_input_register) + u32::from(!self.no_output_register)
    }

    /// With both, as it is measured.
    pub fn registered(self) -> Self {
        Self { no_input_register: false, no_output_register: false, ..self }
    }

    /// The inputs besides the clock and x.
    pub fn controls(self) -> Vec<&'static str> {
        let ports = [("rst", self.reset.is_some()), ("en", self.enable), ("x_valid", self.valid)];
        ports.into_iter().filter_map(|(port, is_there)| is_there.then_some(port)).collect()
    }

    /// Its flags in a few words. `None` for the default.
    pub fn summary(self) -> Option<String> {
        let words = [
            ("enable", self.enable),
            ("valid", self.valid),
            ("reset=sync", self.reset == Some(Reset::Sync)),
            ("reset=async", self.reset == Some(Reset::Async)),
            ("no-input-register", self.no_input_register),
            ("no-output-register", self.no_output_register),
            ("no-keep", self.no_keep),
            (&format!("pass-through={}", self.pass_through), self.pass_through > 0),
        ];
        let words: Vec<_> = words.into_iter().filter_map(|(word, is_so)| is_so.then_some(word)).collect();
        (!words.is_empty()).then(|| words.join(" "))
    }
}
