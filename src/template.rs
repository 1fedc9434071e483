//! Fills the templates that are compiled into the binary, and those that users supply.

use std::borrow::Cow;
use std::sync::OnceLock;

use handlebars::Handlebars;
use serde::Serialize;
use shiftadd_spec::{Error, Result};

#[derive(Debug, Clone)]
pub struct Template {
    text: Cow<'static, str>,
    /// Parsing takes far longer than filling, and a run fills the same few templates for each design.
    parsed: OnceLock<Result<handlebars::Template>>,
}

impl Template {
    pub const fn new(text: &'static str) -> Self {
        Self { text: Cow::Borrowed(text), parsed: OnceLock::new() }
    }

    pub fn of(text: String) -> Self {
        Self { text: text.into(), parsed: OnceLock::new() }
    }

    /// Without escaping: callers pass only text that is safe in the target language.
    pub fn render(&self, data: &impl Serialize) -> Result<String> {
        self.fill(data, handlebars::no_escape)
    }

    /// With every `{{value}}` put through `escape`.
    pub fn fill(&self, data: &impl Serialize, escape: fn(&str) -> String) -> Result<String> {
        let parsed = self.parsed.get_or_init(|| handlebars::Template::compile(&self.text).map_err(Error::invalid));
        let mut registry = Handlebars::new();
        registry.set_strict_mode(true);
        registry.register_escape_fn(escape);
        registry.register_template("template", parsed.clone()?);
        registry.render("template", data).map_err(Error::invalid)
    }
}
