//! A target's name, `FAMILY[:PART]`.

use std::fmt;
use std::str::FromStr;

use regex::{Captures, Regex};

use super::liberty::Liberty;
use crate::error::{Error, Result, excerpt, unknown};

pub const FAMILIES: [&str; 5] = ["ecp5", "ice40", "xilinx", "vivado", "asic"];

/// Of an ECP5. The 5G parts come in one grade alone.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Speed {
    Grade6,
    Grade7,
    Grade8,
    Grade8With5G,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Part {
    /// The speed grade, and nextpnr's flags.
    Ecp5 {
        speed: Speed,
        flags: Vec<String>,
    },
    /// Yosys's name for the kind of device, and nextpnr's flags.
    Ice40(&'static str, Vec<String>),
    /// Yosys's name for the family.
    Xilinx(&'static str),
    Vivado(String),
    Asic(Liberty),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Target {
    text: String,
    pub part: Part,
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
            "ice40" => (ice40(given.unwrap_or("hx8k")), "DEVICE[-PACKAGE], as in hx8k, lp1k or up5k-sg48"),
            "xilinx" => (xilinx(given.unwrap_or("xcup")), "xc7, xcu, xcup, or a part of one of them"),
            "vivado" => (vivado(given.unwrap_or("xcvu9p-flga2104-2L-e")), "Vivado's name, as in xc7a100tcsg324-1"),
            "asic" => (Some(Part::Asic(Liberty::open(given.unwrap_or_default())?)), ""),
            _ => return Err(unknown("target", family, &FAMILIES)),
        };
        let complaint =
            || Error::invalid(format!("{} is no part of {family}; write {form}", excerpt(given.unwrap_or_default())));
        Ok(Self { text: text.into(), part: part.ok_or_else(complaint)? })
    }
}

fn whole<'a>(pattern: &str, text: &'a str) -> Option<Captures<'a>> {
    Regex::new(&format!(r"(?i-u)\A(?:{pattern})\z")).expect("valid").captures(text)
}

fn ecp5(part: &str) -> Option<Part> {
    let found = whole("(?:lfe5(?:u-)?)?(12|(?:um-|um5g-)?(?:25|45|85))[kf](?:-([a-z]+[0-9]+))?(?:-([678]))?", part)?;
    let package = found.get(2).map_or("CABGA381".into(), |package| package.as_str().to_uppercase());
    let mut flags =
        vec![format!("--{}k", found[1].to_lowercase()), "--package".into(), package, "--out-of-context".into()];
    flags.extend(found.get(3).into_iter().flat_map(|speed| ["--speed".into(), speed.as_str().into()]));
    let speed = match found.get(3).map(|speed| speed.as_str()) {
        _ if found[1].to_lowercase().starts_with("um5g") => Speed::Grade8With5G,
        Some("8") => Speed::Grade8,
        Some("7") => Speed::Grade7,
        _ => Speed::Grade6,
    };
    Some(Part::Ecp5 { speed, flags })
}

fn ice40(part: &str) -> Option<Part> {
    let part = part.to_lowercase();
    let found = whole("(?:ice40)?(lp384|(?:lp|hx)[148]k|up[35]k|u[124]k)(?:-([a-z]+[0-9]+))?", &part)?;
    let usual_package = match &found[1] {
        "lp384" => "qn32",
        "hx8k" => "ct256",
        "hx1k" | "hx4k" => "tq144",
        device if device.starts_with("lp") => "cm81",
        _ => "sg48",
    };
    let package = found.get(2).map_or(usual_package, |package| package.as_str());
    let flags = [&format!("--{}", &found[1]), "--package", package, "--pcf-allow-unconstrained"];
    let kind = ["lp", "hx", "u"].into_iter().find(|kind| found[1].starts_with(kind))?;
    Some(Part::Ice40(kind, flags.map(String::from).to_vec()))
}

fn xilinx(part: &str) -> Option<Part> {
    let families = [
        ("xc7[a-z0-9-]*", "xc7"),
        ("xcup|(?:xczu|xc[akv]u[0-9]+p)[a-z0-9-]*", "xcup"),
        ("xcu|xc[kv]u[a-z0-9-]*", "xcu"),
    ];
    families.into_iter().find(|(pattern, _)| whole(pattern, part).is_some()).map(|(_, family)| Part::Xilinx(family))
}

fn vivado(part: &str) -> Option<Part> {
    whole("[a-z0-9][a-z0-9_-]*", part).map(|_| Part::Vivado(part.into()))
}

impl Target {
    pub fn folder_name(&self) -> String {
        match self.part {
            Part::Asic(_) => format!("asic_{}", &crate::files::digest([&self.text])[..10]),
            _ => self.text.replace(':', "_"),
        }
    }
}
