//! The parts of a family, by their names.

use regex::Regex;
use serde::Deserialize;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PartNames {
    pub default: String,
    /// How a name is written, for a message.
    pub form: String,
    /// Of a whole name, in lower case.
    pattern: String,
    /// The first that fits counts.
    kinds: Vec<PartKind>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct PartKind {
    /// A pattern that is found in the name.
    when: String,
    slowness: f64,
    has_dsps: bool,
    device: Option<String>,
    /// Where the name has none.
    package: Option<String>,
}

#[derive(Debug, Clone)]
pub struct DevicePart {
    /// As it was typed.
    pub name: String,
    /// Its delays, as a multiple of its family's.
    pub slowness: f64,
    pub has_dsps: bool,
    /// What the script calls this kind of part.
    pub device: String,
    /// The named groups of the pattern.
    groups: Vec<(String, String)>,
}

impl PartNames {
    pub fn find(&self, name: &str) -> Option<DevicePart> {
        let compiled = |pattern: &str| Regex::new(pattern).expect("valid");
        let (lower, whole) = (name.to_ascii_lowercase(), compiled(&format!(r"\A(?:{})\z", self.pattern)));
        let found = whole.captures(&lower)?;
        let kind = self.kinds.iter().find(|kind| compiled(&kind.when).is_match(&lower))?;
        let group = |group: &str| {
            let usual = kind.package.as_deref().filter(|_| group == "package");
            Some((group.into(), found.name(group).map(|text| text.as_str()).or(usual)?.into()))
        };
        Some(DevicePart {
            name: name.into(),
            slowness: kind.slowness,
            has_dsps: kind.has_dsps,
            device: kind.device.clone().unwrap_or_default(),
            groups: whole.capture_names().flatten().filter_map(group).collect(),
        })
    }
}

impl DevicePart {
    /// The words of a tool's arguments for this part.
    pub fn filled(&self, arguments: &[String]) -> Vec<String> {
        let mut words = Vec::new();
        for mut argument in arguments.iter().cloned() {
            for (group, text) in &self.groups {
                argument = argument.replace(&format!("{{{group}}}"), text);
                argument = argument.replace(&format!("{{{}}}", group.to_uppercase()), &text.to_uppercase());
            }
            if !argument.contains('{') {
                words.extend(argument.split(' ').map(String::from));
            }
        }
        words
    }
}
