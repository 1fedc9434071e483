//! The experiment file: inputs and settings in TOML.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use toml::{Spanned, Value};

use super::number::Notation;
use super::settings::{DesignSettings, FlowSettings, Settings, ToolSettings};
use super::text::{line_of, place};
use super::{Instance, list};
use crate::error::{Error, Result};

const VERSION: u32 = 1;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct Document {
    version: Option<u32>,
    /// Files of constants and suites.
    inputs: Vec<PathBuf>,
    instances: Vec<InlineInstance>,
    design: DesignSettings,
    flow: FlowSettings,
    tools: ToolSettings,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct InlineInstance {
    name: String,
    suite: Option<String>,
    constants: Spanned<Value>,
}

#[derive(Debug)]
pub struct Experiment {
    path: PathBuf,
    text: String,
    instances: Vec<InlineInstance>,
    pub inputs: Vec<PathBuf>,
    pub settings: Settings,
}

impl Experiment {
    pub fn parse(text: String, path: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            version: Option<Spanned<u32>>,
        }
        let located = |error: toml::de::Error| {
            let line = line_of(&text, error.span().map_or(0, |span| span.start));
            Error::invalid(error.message()).at(place(path, line))
        };
        // A later format may have other keys, so the version is looked at first.
        let versioned: Versioned = toml::from_str(&text).map_err(located)?;
        if let Some(version) = versioned.version.filter(|version| *version.get_ref() != VERSION) {
            let cause = format!("this release reads experiment format {VERSION}, not {}", version.get_ref());
            return Err(Error::invalid(cause).at(place(path, line_of(&text, version.span().start))));
        }
        let Document { version: _, mut inputs, instances, design, flow, tools } =
            toml::from_str(&text).map_err(located)?;
        let mut settings = Settings { design, flow, tools };
        let folder = path.parent().unwrap_or(Path::new(""));
        for relative in inputs.iter_mut().chain(settings.paths_mut()) {
            *relative = folder.join(&relative);
        }
        Ok(Self { path: path.into(), text, instances, inputs, settings })
    }

    pub fn instances(&self, notation: Notation) -> Result<Vec<Instance>> {
        let read = |inline: &InlineInstance| {
            // TOML would take a real through a float, so the numbers come from the file's own text.
            let span = inline.constants.span();
            let line = line_of(&self.text, span.start);
            let source = inline.constants.get_ref().as_str().unwrap_or(&self.text[span]);
            let numbers = list::parse(source, notation)
                .map_err(|(within, error)| error.at(place(&self.path, line + within - 1)))?;
            Ok(Instance {
                suite: inline.suite.clone(),
                ..Instance::new(&inline.name, numbers, place(&self.path, line))
            })
        };
        self.instances.iter().map(read).collect()
    }

    /// The first line that holds `word` outside a comment.
    pub fn place_of(&self, word: &str) -> Option<String> {
        let holds = |line: &str| line.split('#').next().is_some_and(|code| code.contains(word));
        self.text.lines().position(holds).map(|index| place(&self.path, index + 1))
    }
}

/// An experiment file that holds these instances and settings, and needs no other input.
pub fn resolved(instances: &[Instance], settings: &Settings) -> Result<String> {
    let inline = |instance: &Instance| InlineInstance {
        name: instance.name.clone(),
        suite: instance.suite.clone(),
        constants: Spanned::new(0..0, Value::Array(instance.constants.iter().map(|c| c.to_string().into()).collect())),
    };
    let mut settings = settings.clone();
    for path in settings.paths_mut() {
        *path = std::path::absolute(&path).unwrap_or(path.clone());
    }
    let Settings { design, flow, tools } = settings;
    let document = Document {
        version: Some(VERSION),
        inputs: Vec::new(),
        instances: instances.iter().map(inline).collect(),
        // The constants are already chosen and rounded.
        design: DesignSettings { instance: None, fraction_bits: None, ..design },
        flow,
        tools,
    };
    toml::to_string(&document).map_err(|error| Error::invalid(format!("the experiment can't be recorded: {error}")))
}
