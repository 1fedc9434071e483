//! What users change about the flow: their own scripts, and further flags.

use std::collections::BTreeMap;

use super::scripts;
use crate::files::InputFiles;
use crate::input::programs::Program;
use crate::input::settings::TemplateFile;
use crate::input::target::family_names;
use crate::input::text;
use crate::template::Template;
use shiftadd_circuit::device::Family;
use shiftadd_spec::{Error, Result, excerpt, unknown};

pub const VIVADO_COMMANDS: [&str; 4] = ["synth_design", "opt_design", "place_design", "route_design"];

#[derive(Debug, Clone, Default)]
pub struct Custom {
    templates: BTreeMap<String, String>,
    flags: BTreeMap<String, Vec<String>>,
    pub threads: u32,
    /// Whether each flow ends after synthesis.
    pub no_route: bool,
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

    pub fn add_template(&mut self, template: &TemplateFile, read: &InputFiles) -> Result<()> {
        if Family::named(&template.family).is_none() {
            return Err(unknown("family of a template", &template.family, &family_names()));
        }
        self.templates.insert(template.family.clone(), text::read(&template.path, read)?);
        Ok(())
    }

    pub fn add_flag(&mut self, flag: &str) -> Result<()> {
        let (place, words) = parse_flag(flag)?;
        self.flags.entry(place.into()).or_default().extend(words);
        Ok(())
    }

    /// The user's, or else ours.
    pub fn template(&self, family: &Family) -> Result<Template> {
        match self.templates.get(&family.name) {
            Some(text) => Ok(Template::of(text.clone())),
            None => scripts::built_in(&family.synthesis.script).map(Template::new),
        }
    }

    pub fn flags(&self, place: &str) -> Vec<String> {
        self.flags.get(place).cloned().unwrap_or_default()
    }
}

fn parse_flag(flag: &str) -> Result<(&str, Vec<String>)> {
    let (place, text) = flag.split_once('=').unwrap_or((flag, ""));
    let programs = Program::all().filter(|program| !matches!(program, Program::Iverilog | Program::Ghdl));
    let programs = Vec::from_iter(programs.map(Program::name));
    let commands = Family::all().iter().map(|family| family.synthesis.command.as_str());
    let commands = commands.filter(|command| !VIVADO_COMMANDS.contains(command)).chain(VIVADO_COMMANDS);
    let places = Vec::from_iter(programs.iter().copied().chain(commands));
    if !places.contains(&place) {
        return Err(unknown("place in --flag PLACE=FLAGS", place, &places));
    }
    let complain = |cause: &str| Error::invalid(format!("the flag {} {cause}", excerpt(flag)));
    let words = shlex::split(text)
        .filter(|words| !words.is_empty())
        .ok_or_else(|| complain("is empty or has an open quote"))?;
    // A script's words are not quoted, since Yosys reads them either as Tcl or as its own commands.
    let is_plain = |word: &String| word.chars().all(|c| c.is_ascii_alphanumeric() || "_-+=.,:/".contains(c));
    if !programs.contains(&place) && !words.iter().all(is_plain) {
        return Err(complain("has a character that means something in a script; use --template for that"));
    }
    Ok((place, words))
}
