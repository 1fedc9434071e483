//! Fills the templates that are compiled into the binary, and those that users supply.

use handlebars::{Handlebars, Template};
use serde::Serialize;

use crate::error::{Error, Result};

/// Renders without escaping: callers pass only text that is safe in the target language.
pub fn render(template: &str, data: &impl Serialize) -> Result<String> {
    fill(template, data, handlebars::no_escape)
}

/// Renders with every `{{value}}` put through `escape`.
pub fn fill(template: &str, data: &impl Serialize, escape: fn(&str) -> String) -> Result<String> {
    let mut registry = Handlebars::new();
    registry.set_strict_mode(true);
    registry.register_escape_fn(escape);
    registry.register_template("template", Template::compile(template).map_err(Error::invalid)?);
    registry.render("template", data).map_err(Error::invalid)
}
