//! Other people's designs, as an experiment file lists them.

use crate::files::InputFiles;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::formats::Formats;
use super::hdl::Sources;
use super::{Instance, text};
use shiftadd_circuit::graph::Graph;
use shiftadd_spec::{Error, ErrorKind, JobKind, Result, excerpt};

pub const LONGEST_LATENCY: u32 = 10_000;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Listing {
    /// It stands in the table in place of a strategy.
    pub name: String,
    /// Needed where there are several.
    pub instance: Option<String>,
    graph: Option<PathBuf>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    files: Vec<PathBuf>,
    pub top: Option<String>,
    pub clock: Option<String>,
    pub input: Option<String>,
    /// Those of a matrix.
    pub inputs: Option<Vec<String>>,
    pub outputs: Option<Vec<String>>,
    pub latency: Option<u32>,
    /// Each as `PORT=VALUE`.
    pub tie: Option<Vec<String>>,
    /// Whether synthesis may use DSP blocks.
    pub dsp: Option<bool>,
}

#[derive(Debug, Clone)]
pub enum Content {
    /// `Err` for one that reads well and computes something else.
    Graph(Result<Graph>),
    Module(Sources),
}

#[derive(Debug, Clone)]
pub struct Outside {
    /// With its instance filled in.
    pub listing: Listing,
    pub content: Content,
    pub origin: String,
}

impl Listing {
    pub fn paths_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        self.graph.iter_mut().chain(&mut self.files)
    }

    /// Empty where they have the usual names.
    pub fn input_ports(&self) -> Vec<String> {
        self.input.iter().chain(self.inputs.iter().flatten()).cloned().collect()
    }

    pub fn load(&self, instances: &[Instance], folder: &Path, origin: String, read: &InputFiles) -> Result<Outside> {
        let complain = |cause: &str| Error::invalid(format!("{} {cause}", excerpt(&self.name))).at(&origin);
        let instance = match (&self.instance, instances) {
            (None, [only]) => only,
            (None, _) => return Err(complain("needs an `instance`, since there are several")),
            (Some(name), _) => {
                instances.iter().find(|it| it.name == *name).ok_or_else(|| complain("names no known instance"))?
            }
        };
        let describes_ports = self.top.is_some()
            || self.clock.is_some()
            || self.input.is_some()
            || self.inputs.is_some()
            || self.outputs.is_some()
            || self.tie.is_some();
        let content = match &self.graph {
            _ if text::appearance(&self.name).is_empty() || self.name.contains(char::is_control) => {
                return Err(complain("is no name"));
            }
            Some(path) if self.files.is_empty() && !describes_ports && self.latency.is_none() => {
                read_graph(path, instance, read)?
            }
            None if !self.files.is_empty() => Content::Module(Sources::read(&self.files, folder, read)?),
            _ => return Err(complain("needs either `graph` alone, or `files`")),
        };

        if ![0, instance.inputs()].contains(&self.input_ports().len()) {
            return Err(complain(&format!("needs {} port(s) in either `input` or `inputs`", instance.inputs())));
        }
        if self.latency.is_some_and(|latency| latency > LONGEST_LATENCY) {
            return Err(complain(&format!("has a latency above the limit of {LONGEST_LATENCY}")));
        }
        Ok(Outside { listing: Self { instance: Some(instance.name.clone()), ..self.clone() }, content, origin })
    }
}

fn read_graph(path: &Path, instance: &Instance, read: &InputFiles) -> Result<Content> {
    match parse_graph(&text::read(path, read)?, instance).map_err(|error| error.at(path.display())) {
        Err(error) if error.kind() != ErrorKind::Failed => Err(error),
        graph => Ok(Content::Graph(graph)),
    }
}

pub fn parse_graph(text: &str, instance: &Instance) -> Result<Graph> {
    if text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"')) {
        Graph::from_json(text, &instance.name, &instance.spec(&Formats::default())?)
    } else if instance.job != JobKind::Products {
        Err(Error::invalid("the graph of a matrix or a filter must be the JSON that `solve` prints"))
    } else {
        Graph::from_pag(text, &instance.constants)
    }
}
