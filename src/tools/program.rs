//! The programs that we drive, and one of them as it was found.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use regex::Regex;

use crate::error::{Error, Result};
use crate::input::settings::ToolSettings;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Program {
    Yosys,
    NextpnrEcp5,
    NextpnrIce40,
    Vivado,
    Iverilog,
    Sta,
    Ghdl,
}

impl Program {
    pub const ALL: [Self; 7] =
        [Self::Yosys, Self::NextpnrEcp5, Self::NextpnrIce40, Self::Vivado, Self::Iverilog, Self::Sta, Self::Ghdl];

    pub fn name(self) -> &'static str {
        match self {
            Self::Yosys => "yosys",
            Self::NextpnrEcp5 => "nextpnr-ecp5",
            Self::NextpnrIce40 => "nextpnr-ice40",
            Self::Vivado => "vivado",
            Self::Iverilog => "iverilog",
            Self::Sta => "sta",
            Self::Ghdl => "ghdl",
        }
    }

    /// The version of the PyPI package `yowasp-NAME`, where there is one.
    pub fn pinned(self) -> Option<&'static str> {
        match self {
            Self::Yosys => Some("0.71.0.0.post1285"),
            Self::NextpnrEcp5 | Self::NextpnrIce40 => Some("0.11.1.0.post826"),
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
            Self::NextpnrEcp5 | Self::NextpnrIce40 => r"\(Version (?:nextpnr-)?([^)]+)\)",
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

    pub(super) fn set_path(self, settings: &ToolSettings) -> Option<&Path> {
        match self {
            Self::Yosys => settings.yosys.as_deref(),
            Self::NextpnrEcp5 => settings.nextpnr_ecp5.as_deref(),
            Self::NextpnrIce40 => settings.nextpnr_ice40.as_deref(),
            Self::Vivado => settings.vivado.as_deref(),
            Self::Iverilog => settings.iverilog.as_deref(),
            Self::Sta => settings.sta.as_deref(),
            Self::Ghdl => settings.ghdl.as_deref(),
        }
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
        let minor = self.version.strip_prefix("0.").and_then(|rest| rest.split(['+', ' ', '.']).next()?.parse().ok());
        if self.program == Program::Yosys && minor.is_some_and(|minor: u32| minor < OLDEST_YOSYS) {
            let mend = "give a newer one with --yosys, such as the one that `shiftadd tools install` installs";
            let cause =
                format!("Yosys {} is too old, and 0.{OLDEST_YOSYS} is the oldest that works; {mend}", self.version);
            return Err(Error::in_file(&self.path, cause));
        }
        Ok(self)
    }

    /// The name and version of each tool, once.
    pub fn labels<'a>(tools: impl Iterator<Item = &'a Tool>) -> Vec<String> {
        let labels: BTreeSet<_> = tools.map(|tool| format!("{} {}", tool.program.name(), tool.version)).collect();
        labels.into_iter().collect()
    }
}
