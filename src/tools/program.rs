//! What we know of each program, and one of them as it was found.

use std::collections::BTreeSet;
use std::path::PathBuf;

use regex::Regex;

use crate::input::programs::Program;
use shiftadd_spec::{Error, Result};

impl Program {
    /// The version of the PyPI package `yowasp-NAME`, where there is one.
    pub fn pinned(self) -> Option<&'static str> {
        match self {
            Self::Yosys => Some("0.71.0.0.post1285"),
            Self::Nextpnr(nextpnr) => Some(&nextpnr.pinned),
            Self::Vivado | Self::Iverilog | Self::Sta | Self::Ghdl => None,
        }
    }

    /// The version in what the program says of itself, when asked or in its logs.
    pub fn version_in(self, text: &str) -> Option<String> {
        let pattern = match self {
            Self::Yosys => r"Yosys (\S+(?: \(git sha1 [0-9a-f]+)?)",
            Self::Iverilog => r"Icarus Verilog version (\S+)",
            Self::Ghdl => r"GHDL (\S+)",
            Self::Sta => r"\A([0-9]\S*)",
            Self::Vivado => r"(?i)vivado v\.?([0-9][0-9a-z._]*)",
            Self::Nextpnr(_) => r"\(Version (?:nextpnr-)?([^)]+)\)",
        };
        Some(Regex::new(pattern).expect("valid").captures(text)?[1].replace(" (git sha1 ", " git "))
    }

    /// The variable that it must run with, as the shell sets it.
    pub fn environment(self) -> Option<&'static str> {
        // Otherwise runs side by side share the Tcl store in the user's home, and can corrupt it.
        (self == Self::Vivado).then_some("XILINX_LOCAL_USER_DATA=no")
    }

    pub(super) fn yowasp_name(self) -> String {
        format!("yowasp-{}", self.name())
    }
}

#[derive(Debug, Clone)]
pub struct Tool {
    pub program: Program,
    pub path: PathBuf,
    /// All that it says of its version, down to the commit.
    pub version: String,
    pub has_tcl: bool,
}

impl Tool {
    /// Refuses a release that is too old for our scripts.
    pub fn usable(self) -> Result<Self> {
        const OLDEST_YOSYS: u32 = 21;
        if self.program == Program::Yosys && self.is_older_than(OLDEST_YOSYS) {
            let mend = "give a newer one with --yosys, such as the one that `shiftadd tools install` installs";
            let cause =
                format!("Yosys {} is too old, and 0.{OLDEST_YOSYS} is the oldest that works; {mend}", self.version);
            return Err(Error::in_file(&self.path, cause));
        }
        Ok(self)
    }

    /// Than the release 0.N.
    pub fn is_older_than(&self, release: u32) -> bool {
        let minor = self.version.strip_prefix("0.").and_then(|rest| rest.split(['+', ' ', '.']).next()?.parse().ok());
        minor.is_some_and(|minor: u32| minor < release)
    }

    /// The name and version of each tool, once.
    pub fn labels<'a>(tools: impl Iterator<Item = &'a Tool>) -> Vec<String> {
        let labels: BTreeSet<_> = tools.map(|tool| format!("{} {}", tool.program.name(), tool.version)).collect();
        labels.into_iter().collect()
    }
}
