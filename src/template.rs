//! Fills the templates that are compiled into the binary, and those that users supply.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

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
    registry.register_template("template", compiled(template)?);
    registry.render("template", data).map_err(Error::invalid)
}

/// Parsing takes far longer than filling, and a run fills the same few templates for each design.
fn compiled(text: &str) -> Result<Template> {
    static KNOWN: Mutex<BTreeMap<String, Template>> = Mutex::new(BTreeMap::new());
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if !known.contains_key(text) {
        known.insert(text.into(), Template::compile(text).map_err(Error::invalid)?);
    }
    Ok(known[text].clone())
}
