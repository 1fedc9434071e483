//! Someone else's Verilog multiplier, between our registers.

use std::sync::LazyLock;

use regex::Regex;

use super::name::ModuleName;
use super::text::{Body, ports};
use crate::error::Result;
use crate::graph::Products;
use crate::input::verilog::Given;
use crate::template;

const TEMPLATE: &str = include_str!("../../hdl/outside.v.hbs");

/// A string is one word, so that a file's name in it stays as it is.
static WORD: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#""(?:[^"\\\n]|\\.)*"|[A-Za-z_][A-Za-z0-9_$]*"#).expect("valid"));

#[derive(Debug, Clone)]
pub struct OutsideModule {
    pub source: Given,
    pub top: ModuleName,
    pub clock: Option<ModuleName>,
    pub input: ModuleName,
    /// One for each constant.
    pub outputs: Vec<ModuleName>,
    pub latency: u32,
}

impl OutsideModule {
    /// The text with every identifier that is our module's name renamed, since ours goes beside it.
    pub(super) fn apart_from(text: &str, ours: &ModuleName) -> String {
        let (taken, free) = (ours.to_string(), ours.extended("outside").to_string());
        let rename = |found: &regex::Captures| if found[0] == taken { free.clone() } else { found[0].into() };
        WORD.replace_all(text, rename).into()
    }

    /// The names of its outputs once it is flattened into our module.
    pub fn output_paths(&self, ours: &ModuleName) -> impl Iterator<Item = String> {
        self.outputs.iter().map(|port| format!("core.{}", Self::apart_from(&port.to_string(), ours)))
    }

    pub(super) fn body(&self, ours: &ModuleName, products: &Products) -> Result<Body> {
        let sources: Vec<_> = (0..self.outputs.len()).map(|index| format!("product{index}")).collect();
        let data = serde_json::json!({
            "top": self.top,
            "clock": self.clock,
            "input": self.input,
            "ports": self.outputs,
            "outputs": ports(products, sources.clone()),
        });
        Ok(Body { text: Self::apart_from(&template::render(TEMPLATE, &data)?, ours), sources, ..Body::default() })
    }
}
