//! The programs that we drive, and how users say where they are. Each family with a nextpnr adds one.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches, value_parser};
use serde::de::{self, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use shiftadd_circuit::device::{Family, Nextpnr};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Program {
    Yosys,
    Nextpnr(&'static Nextpnr),
    Vivado,
    Iverilog,
    Sta,
    Ghdl,
}

impl Program {
    pub fn all() -> impl Iterator<Item = Self> {
        let routers = Family::all().iter().filter_map(Family::nextpnr).map(Self::Nextpnr);
        [Self::Yosys].into_iter().chain(routers).chain([Self::Vivado, Self::Iverilog, Self::Sta, Self::Ghdl])
    }

    /// Also that of its flag and its key.
    pub fn name(self) -> &'static str {
        match self {
            Self::Yosys => "yosys",
            Self::Nextpnr(nextpnr) => &nextpnr.program,
            Self::Vivado => "vivado",
            Self::Iverilog => "iverilog",
            Self::Sta => "sta",
            Self::Ghdl => "ghdl",
        }
    }

    /// The one that it routes.
    pub fn family(self) -> Option<&'static Family> {
        Family::all().iter().find(|family| family.nextpnr().map(Self::Nextpnr) == Some(self))
    }

    /// Whether `tools install` installs it without being told to.
    pub fn is_standard(self) -> bool {
        !matches!(self, Self::Nextpnr(nextpnr) if !nextpnr.is_standard)
    }

    fn flag(self) -> Arg {
        let help = match self {
            Self::Yosys => "The Yosys to use".into(),
            Self::Nextpnr(_) => format!("The {} to use", self.name()),
            Self::Vivado => "The Vivado to use".into(),
            Self::Iverilog => "The Icarus Verilog to use where no Yosys can be had".into(),
            Self::Sta => "The OpenSTA to use".into(),
            Self::Ghdl => "The GHDL that converts VHDL".into(),
        };
        let variable = format!("SHIFTADD_{}", self.name().to_uppercase().replace('-', "_"));
        let flag = Arg::new(self.name()).long(self.name()).value_name("PATH").value_parser(value_parser!(PathBuf));
        flag.env(variable).global(true).help(help)
    }
}

/// By the programs' names.
#[derive(Debug, Clone, Default, Serialize)]
pub struct ProgramPaths(pub BTreeMap<&'static str, PathBuf>);

#[derive(Debug, Clone, Default, Args, Serialize)]
#[serde(rename_all = "kebab-case")]
#[command(next_help_heading = "Tools")]
pub struct ToolSettings {
    #[command(flatten)]
    #[serde(flatten)]
    pub paths: ProgramPaths,
    /// Use the pinned Yosys and nextpnr, and not those on PATH
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    #[arg(env = "SHIFTADD_PINNED")]
    pub pinned: Option<bool>,
    /// Never install a missing tool
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", value_name = "BOOL")]
    pub no_install: Option<bool>,
}

impl ToolSettings {
    /// These, and `lower` wherever they are silent.
    pub fn over(self, mut lower: Self) -> Self {
        lower.paths.0.extend(self.paths.0);
        Self {
            paths: lower.paths,
            pinned: self.pinned.or(lower.pinned),
            no_install: self.no_install.or(lower.no_install),
        }
    }
}

impl Args for ProgramPaths {
    fn augment_args(command: Command) -> Command {
        command.args(Program::all().map(Program::flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for ProgramPaths {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |program: Program| Some((program.name(), matches.get_one::<PathBuf>(program.name())?.clone()));
        Ok(Self(Program::all().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| self.0.extend(given.0))
    }
}

/// One that is known. It is checked as it is read, so that an error has the key's own line.
struct ToolKey(&'static str);

impl<'de> Deserialize<'de> for ToolKey {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let given = String::deserialize(deserializer)?;
        let known = Vec::from_iter(Program::all().map(Program::name).chain(["pinned", "no-install"]));
        let complaint =
            || de::Error::custom(format!("unknown field `{given}`, expected one of `{}`", known.join("`, `")));
        known.iter().find(|key| **key == given).map(|key| Self(key)).ok_or_else(complaint)
    }
}

impl<'de> Deserialize<'de> for ToolSettings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for ToolSettings {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a table of tools")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut table: A) -> Result<Self, A::Error> {
        while let Some(ToolKey(key)) = table.next_key()? {
            match key {
                "pinned" => self.pinned = table.next_value()?,
                "no-install" => self.no_install = table.next_value()?,
                program => _ = self.paths.0.insert(program, table.next_value()?),
            }
        }
        Ok(self)
    }
}
