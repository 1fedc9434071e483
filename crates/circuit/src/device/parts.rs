//! The parts of a family, by their names.

use std::collections::BTreeMap;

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
    /// Speed grades that all kinds share. The first that fits counts, if one does.
    #[serde(default)]
    grades: Vec<SpeedGrade>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct SpeedGrade {
    when: String,
    slowness: f64,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct PartKind {
    /// A pattern that is found in the name.
    when: String,
    slowness: f64,
    has_dsps: bool,
    /// One of the family's `blocks`, if not `main`.
    block: Option<String>,
    device: Option<String>,
    /// One of the family's `other_delays`.
    delays: Option<String>,
    #[serde(default)]
    lacks_ternary_adders: bool,
    /// For the groups of the pattern that the name leaves out, and for further words of the arguments.
    #[serde(default)]
    with: BTreeMap<String, String>,
}

#[derive(Debug, Clone)]
pub struct DevicePart {
    /// As it was typed.
    pub name: String,
    /// Its delays, as a multiple of its family's.
    pub slowness: f64,
    pub has_dsps: bool,
    pub(super) block: String,
    /// What the script calls this kind of part.
    pub device: String,
    /// Which of its family's tables of delays it scales. `None` is the main one.
    pub delays: Option<String>,
    pub(super) lacks_ternary_adders: bool,
    /// The named groups of the pattern, and its kind's further words.
    words: BTreeMap<String, String>,
}

impl PartNames {
    pub fn find(&self, name: &str) -> Option<DevicePart> {
        let compiled = |pattern: &str| Regex::new(pattern).expect("valid");
        let (lower, whole) = (name.to_ascii_lowercase(), compiled(&format!(r"\A(?:{})\z", self.pattern)));
        let found = whole.captures(&lower)?;
        let kind = self.kinds.iter().find(|kind| compiled(&kind.when).is_match(&lower))?;
        let grade = self.grades.iter().find(|grade| compiled(&grade.when).is_match(&lower));
        let group = |group: &str| Some((group.into(), found.name(group)?.as_str().into()));
        Some(DevicePart {
            name: name.into(),
            slowness: kind.slowness * grade.map_or(1.0, |grade| grade.slowness),
            has_dsps: kind.has_dsps,
            block: kind.block.clone().unwrap_or_else(|| "main".into()),
            device: kind.device.clone().unwrap_or_default(),
            delays: kind.delays.clone(),
            lacks_ternary_adders: kind.lacks_ternary_adders,
            words: kind.with.clone().into_iter().chain(whole.capture_names().flatten().filter_map(group)).collect(),
        })
    }
}

impl DevicePart {
    /// With this part's word for each `{name}`, and that in capitals for `{NAME}`.
    pub fn fill(&self, text: &str) -> String {
        self.words.iter().fold(text.into(), |text, (name, word)| {
            let text = text.replace(&format!("{{{name}}}"), word);
            text.replace(&format!("{{{}}}", name.to_uppercase()), &word.to_uppercase())
        })
    }

    /// The words of a tool's arguments for this part.
    pub fn filled(&self, arguments: &[String]) -> Vec<String> {
        let whole = arguments.iter().map(|argument| self.fill(argument)).filter(|argument| !argument.contains('{'));
        whole.flat_map(|argument| Vec::from_iter(argument.split(' ').map(String::from))).collect()
    }
}
