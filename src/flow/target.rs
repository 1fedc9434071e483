//! A target's name, `FAMILY[:PART]`, and the back end that serves it.

use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use regex::Regex;

use super::Backend;
use super::nextpnr::OpenFlow;
use super::tools::{Program, Toolbox};
use super::yosys::Script;
use crate::error::{Error, Result, excerpt, unknown};

static ECP5_PART: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?i)\A(?:lfe5(?:u-)?)?((?:um-|um5g-)?(?:12|25|45|85))[kf](?:-([a-z]+[0-9]+))?(?:-([678]))?\z")
        .expect("valid")
});

#[derive(Debug, Clone)]
enum Part {
    /// As nextpnr's flags.
    Ecp5(Vec<String>),
}

#[derive(Debug, Clone)]
pub struct Target {
    text: String,
    part: Part,
}

impl fmt::Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl FromStr for Target {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (family, given) = text.split_once(':').map_or((text, None), |(family, part)| (family, Some(part)));
        let (part, form) = match family {
            "ecp5" => (ecp5(given.unwrap_or("85k")), "DEVICE[-PACKAGE][-SPEED], as in 25k, um5g-85k or 45k-CABGA554-8"),
            _ => return Err(unknown("target", family, &["ecp5"])),
        };
        let complaint =
            || Error::invalid(format!("{} is no part of {family}; write {form}", excerpt(given.unwrap_or_default())));
        Ok(Self { text: text.into(), part: part.ok_or_else(complaint)? })
    }
}

fn ecp5(part: &str) -> Option<Part> {
    let found = ECP5_PART.captures(part)?;
    let package = found.get(2).map_or("CABGA381".into(), |package| package.as_str().to_uppercase());
    let mut flags =
        vec![format!("--{}k", found[1].to_lowercase()), "--package".into(), package, "--out-of-context".into()];
    flags.extend(found.get(3).into_iter().flat_map(|speed| ["--speed".into(), speed.as_str().into()]));
    Some(Part::Ecp5(flags))
}

impl Target {
    pub fn folder_name(&self) -> String {
        crate::files::slug(&self.text)
    }

    /// Finds the tools that this target needs, and installs them if it may.
    pub fn backend(&self, toolbox: &Toolbox) -> Result<Box<dyn Backend>> {
        Ok(match &self.part {
            Part::Ecp5(flags) => Box::new(OpenFlow {
                synthesis: Script::new(&toolbox.require(Program::Yosys)?, include_str!("../../tcl/ecp5.tcl")),
                nextpnr: toolbox.require(Program::NextpnrEcp5)?,
                arguments: flags.clone(),
            }),
        })
    }
}
