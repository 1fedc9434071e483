//! Someone else's multiplier, between our registers.

use shiftadd_prove::{Selection, Tie};
use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex::Regex;

use super::name::ModuleName;
use super::text::{Body, ports};
use crate::input::hdl::{Hdl, Sources, Unit, Verilog};
use crate::template::Template;
use shiftadd_spec::Spec;
use shiftadd_spec::{Error, Result};

static TEMPLATE: Template = Template::new(include_str!("../../hdl/outside.v.hbs"));

/// A string is one word, so that a file's name in it stays as it is.
static WORD: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#""(?:[^"\\\n]|\\.)*"|[A-Za-z_][A-Za-z0-9_$]*"#).expect("valid"));

/// Every name is a plain Verilog name.
#[derive(Debug, Clone)]
pub struct OutsideModule {
    pub sources: Sources,
    pub top: Unit,
    pub clock: Option<String>,
    pub inputs: Vec<String>,
    pub outputs: Vec<Selection>,
    pub ties: Vec<Tie>,
    pub latency: u32,
    /// What only the tools can tell.
    pub converted: Option<Converted>,
}

#[derive(Debug, Clone)]
pub struct Converted {
    /// In plain Verilog.
    pub verilog: Verilog,
    /// The declared range of each port that is sliced.
    pub buses: BTreeMap<String, [i64; 2]>,
}

impl OutsideModule {
    /// The text with every identifier that is our module's name renamed, since ours goes beside it.
    pub(super) fn apart_from(text: &str, ours: &ModuleName) -> String {
        let (taken, free) = (ours.to_string(), ours.extended("outside").to_string());
        let rename = |found: &regex::Captures| if found[0] == taken { free.clone() } else { found[0].into() };
        WORD.replace_all(text, rename).into()
    }

    /// Its outputs, once it is flattened into our module.
    pub fn output_paths(&self, ours: &ModuleName) -> impl Iterator<Item = Selection> {
        self.outputs
            .iter()
            .map(|it| Selection { name: Self::apart_from(&it.name, ours), range: it.range }.within("core"))
    }

    /// Its text as the tools get it.
    pub(super) fn portable(&self) -> Result<&Verilog> {
        let needs_tools = self.sources.has(Hdl::Vhdl) || self.outputs.iter().any(|output| output.range.is_some());
        match &self.converted {
            Some(converted) => Ok(&converted.verilog),
            None if needs_tools => Err(Error::invalid(
                "only Yosys can fit an outside design with VHDL or slices into a module; `run` leaves it as design.v",
            )),
            None => Ok(&self.sources.portable),
        }
    }

    pub(super) fn body(&self, ours: &ModuleName, spec: &Spec) -> Result<Body> {
        self.portable()?;
        let sources: Vec<_> = (0..self.outputs.len()).map(|index| format!("product{index}")).collect();
        let buses = Vec::from_iter(self.converted.iter().flat_map(|converted| &converted.buses));
        let mut connections = Vec::from_iter(self.clock.iter().map(|clock| format!(".{clock}(clk)")));
        connections.extend(self.inputs.iter().enumerate().map(|(number, port)| format!(".{port}(n{number})")));
        connections
            .extend(self.ties.iter().map(|Tie { port, value }| format!(".{port}({}'h{value:x})", value.bits().max(1))));
        connections.extend(buses.iter().map(|(port, _)| format!(".{port}(bus_{port})")));
        let mut slices = Vec::new();
        for (output, source) in self.outputs.iter().zip(&sources) {
            match buses.iter().any(|(port, _)| **port == output.name) {
                true => slices.push(format!("{source} = bus_{output}")),
                false => connections.push(format!(".{output}({source})")),
            }
        }
        let data = serde_json::json!({
            "top": self.top.name,
            "connections": connections.join(", "),
            "buses": Vec::from_iter(buses.iter().map(|(port, [left, right])| format!("[{left}:{right}] bus_{port}"))),
            "slices": slices,
            "outputs": ports(spec, sources.clone()),
        });
        Ok(Body { text: Self::apart_from(&TEMPLATE.render(&data)?, ours), sources, ..Body::default() })
    }
}
