//! A target's name, `FAMILY[:PART]`.

use std::fmt;

use shiftadd_circuit::device::{Delays, Device, DevicePart, Family};
use shiftadd_spec::{Error, Result, excerpt, unknown};

use super::liberty::Liberty;
use crate::files::{self, InputFiles};

#[derive(Debug, Clone)]
pub enum Hardware {
    Part(DevicePart),
    Library(Liberty),
}

#[derive(Debug, Clone)]
pub struct Target {
    text: String,
    pub family: &'static Family,
    pub hardware: Hardware,
    /// In place of the family's delays.
    pub fitted: Option<Delays>,
}

pub fn family_names() -> Vec<&'static str> {
    Family::all().iter().map(|family| family.name.as_str()).collect()
}

/// For a flag's help.
pub fn choices() -> String {
    let (parts, libraries): (Vec<_>, Vec<_>) = Family::all().iter().partition(|family| family.parts.is_some());
    let parts = Vec::from_iter(parts.iter().map(|family| family.name.as_str())).join(", ");
    let libraries = libraries.iter().map(|family| format!("; or {}:LIBERTY_FILE", family.name));
    format!("{parts}, with an optional :PART{}", String::from_iter(libraries))
}

/// The family's name and the file, where a target's text names a library of cells.
pub fn library_of(text: &str) -> Option<(&str, &str)> {
    text.split_once(':')
        .filter(|(name, file)| !file.is_empty() && Family::named(name).is_some_and(|it| it.parts.is_none()))
}

/// Takes the cells that match a pattern out of each library. A pattern that matches none is a mistake.
pub fn leave_out_cells(targets: &mut [Target], patterns: &[String]) -> Result<()> {
    let mut matchers = Vec::new();
    for text in patterns {
        let complaint = |cause: &str| Error::invalid(format!("dont-use {} {cause}", excerpt(text)));
        let matcher = glob::Pattern::new(text).map_err(|error| complaint(&format!("is no pattern: {}", error.msg)))?;
        if !targets.iter().filter_map(Target::library).flat_map(Liberty::cells).any(|cell| matcher.matches(cell)) {
            return Err(complaint("matches no standard cell of a target; write a name, or one with `*`"));
        }
        matchers.push(matcher);
    }
    for target in targets {
        if let Hardware::Library(library) = &mut target.hardware {
            *library = library.without(|cell| matchers.iter().any(|matcher| matcher.matches(cell)))?;
        }
    }
    Ok(())
}

impl Target {
    pub fn default_name() -> &'static str {
        &Family::all()[0].name
    }

    pub fn parse(text: &str, read: &InputFiles) -> Result<Self> {
        let (name, given) = text.split_once(':').map_or((text, None), |(name, part)| (name, Some(part)));
        let family = Family::named(name).ok_or_else(|| unknown("target", name, &family_names()))?;
        let hardware = match &family.parts {
            None => Hardware::Library(Liberty::open(given.unwrap_or_default(), read)?),
            Some(parts) => {
                let part = given.unwrap_or(&parts.default);
                let complaint =
                    || Error::invalid(format!("{} is no part of {name}; write {}", excerpt(part), parts.form));
                Hardware::Part(parts.find(part).ok_or_else(complaint)?)
            }
        };
        Ok(Self { text: text.into(), family, hardware, fitted: None })
    }

    pub fn device(&self) -> Device {
        let device = match &self.hardware {
            Hardware::Part(part) => self.family.device_of(part),
            Hardware::Library(library) => self.family.device(library.slowness()),
        };
        self.fitted.map_or(device, |delays| device.with_delays(delays))
    }

    pub fn library(&self) -> Option<&Liberty> {
        if let Hardware::Library(library) = &self.hardware { Some(library) } else { None }
    }

    pub fn folder_name(&self) -> String {
        match self.hardware {
            Hardware::Library(_) => format!("{}_{}", self.family.name, &files::digest([&self.text])[..10]),
            Hardware::Part(_) => self.text.replace([':', '/'], "_"),
        }
    }
}

impl PartialEq for Target {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl fmt::Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}
