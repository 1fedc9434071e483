//! What users change about the flow: their own scripts, and further flags.

use std::collections::BTreeMap;

use crate::device::target::FAMILIES;
use crate::error::{Error, Result, excerpt, unknown};
use crate::input::settings::TemplateFile;
use crate::input::text;

const PROGRAMS: [&str; 5] = ["yosys", "nextpnr-ecp5", "nextpnr-ice40", "vivado", "sta"];
const YOSYS_COMMANDS: [&str; 4] = ["synth_ecp5", "synth_ice40", "synth_xilinx", "synth"];
pub const VIVADO_COMMANDS: [&str; 4] = ["synth_design", "opt_design", "place_design", "route_design"];

#[derive(Debug, Clone, Default)]
pub struct Custom {
    templates: BTreeMap<String, String>,
    flags: BTreeMap<String, Vec<String>>,
    pub threads: u32,
    pub clock_buffer: Option<String>,
}

impl Custom {
    pub fn new(threads: u32, clock_buffer: Option<String>) -> Result<Self> {
        let is_site = |name: &str| !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if let Some(name) = clock_buffer.as_deref().filter(|name| !is_site(name)) {
            return Err(Error::invalid(format!(
                "clock-buffer {} is no site; write one such as BUFGCTRL_X0Y0",
                excerpt(name)
            )));
        }
        Ok(Self { threads, clock_buffer, ..Self::default() })
    }

    pub fn add_template(&mut self, template: &TemplateFile) -> Result<()> {
        if !FAMILIES.contains(&template.family.as_str()) {
            return Err(unknown("family of a template", &template.family, &FAMILIES));
        }
        self.templates.insert(template.family.clone(), text::read(&template.path)?);
        Ok(())
    }

    pub fn add_flag(&mut self, flag: &str) -> Result<()> {
        let (place, words) = parse_flag(flag)?;
        self.flags.entry(place.into()).or_default().extend(words);
        Ok(())
    }

    pub fn template(&self, family: &str, built_in: &str) -> String {
        self.templates.get(family).map_or(built_in, String::as_str).into()
    }

    pub fn flags(&self, place: &str) -> Vec<String> {
        self.flags.get(place).cloned().unwrap_or_default()
    }
}

fn parse_flag(flag: &str) -> Result<(&str, Vec<String>)> {
    let (place, text) = flag.split_once('=').unwrap_or((flag, ""));
    let places = [&PROGRAMS[..], &YOSYS_COMMANDS, &VIVADO_COMMANDS].concat();
    if !places.contains(&place) {
        return Err(unknown("place in --flag PLACE=FLAGS", place, &places));
    }
    let complain = |cause: &str| Error::invalid(format!("the flag {} {cause}", excerpt(flag)));
    let words = shlex::split(text)
        .filter(|words| !words.is_empty())
        .ok_or_else(|| complain("is empty or has an open quote"))?;
    // A script's words are not quoted, since Yosys reads them either as Tcl or as its own commands.
    let is_plain = |word: &String| word.chars().all(|c| c.is_ascii_alphanumeric() || "_-+=.,:/".contains(c));
    if !PROGRAMS.contains(&place) && !words.iter().all(is_plain) {
        return Err(complain("has a character that means something in a script; use --template for that"));
    }
    Ok((place, words))
}
