//! An outside design as one of the plan's.

use crate::input::hdl::{Sources, Unit, parse_tie};
use crate::input::outside::{Content, Listing, Outside};
use crate::input::{Instance, text};
use crate::rtl::ModuleName;
use crate::rtl::outside::OutsideModule;
use shiftadd_circuit::graph::Graph;
use shiftadd_prove::{Selection, Tie};
use shiftadd_spec::{Error, JobKind, Result, Spec, excerpt};

#[derive(Debug, Clone)]
pub enum Given {
    Graph(Result<Graph>),
    Module(Box<OutsideModule>),
}

#[derive(Debug, Clone)]
pub struct OutsideDesign {
    pub name: String,
    /// Its place among the plan's instances.
    pub instance: usize,
    pub allows_dsp: bool,
    pub given: Given,
}

impl OutsideDesign {
    pub fn sources(&self) -> Option<&Sources> {
        if let Given::Module(module) = &self.given { Some(&module.sources) } else { None }
    }
}

/// `strategies` are the names that are taken.
pub fn designs(
    listed: &[(usize, Outside)],
    instances: &[Instance],
    specs: &[Spec],
    strategies: &[String],
) -> Result<Vec<OutsideDesign>> {
    let mut designs: Vec<OutsideDesign> = Vec::new();
    for &(instance, Outside { ref listing, ref content, ref origin }) in listed {
        let name = listing.name.clone();
        let others = designs.iter().filter(|other| other.instance == instance).map(|other| &other.name);
        if others.chain(strategies).any(|other| text::appearance(other) == text::appearance(&name)) {
            return Err(Error::invalid(format!("a second design named {}", excerpt(&name))).at(origin));
        }
        let outputs = specs[instance].forms.len();
        if listing.outputs.as_ref().is_some_and(|given| given.len() != outputs) {
            let each = instances[instance].outputs_in_words(outputs);
            return Err(Error::invalid(format!("{} needs {outputs} `outputs`, {each}", excerpt(&name))).at(origin));
        }
        let given = match content {
            Content::Graph(_) if specs[instance].divides() => {
                return Err(
                    Error::invalid("a graph gives products, and no remainder or quotient; give `files`").at(origin)
                );
            }
            Content::Graph(graph) => Given::Graph(graph.clone()),
            Content::Module(source) => Given::Module(
                module(listing, source, &instances[instance], outputs).map_err(|error| error.at(origin))?.into(),
            ),
        };
        designs.push(OutsideDesign { name, instance, allows_dsp: listing.dsp.unwrap_or(false), given });
    }
    Ok(designs)
}

fn module(listing: &Listing, sources: &Sources, instance: &Instance, outputs: usize) -> Result<OutsideModule> {
    let latency = listing.latency.unwrap_or(0);
    let top = match (sources.top(listing.top.as_deref(), "`top`"), &listing.top) {
        (Err(_), Some(name)) => Unit::named(name),
        (found, _) => found?.clone(),
    };
    top.name.parse::<ModuleName>()?;
    let port = |name: &str| Ok(top.port(name).parse::<ModuleName>()?.to_string());
    let output = |text: &String| text.parse().and_then(|it: Selection| Ok(Selection { name: port(&it.name)?, ..it }));
    let tie = |text: &String| parse_tie(text).and_then(|it| Ok(Tie { port: port(&it.port)?, ..it }));
    let outputs = listing.outputs.clone().unwrap_or_else(|| (0..outputs).map(|index| format!("y{index}")).collect());
    let inputs = Some(listing.input_ports()).filter(|ports| !ports.is_empty());
    let inputs = inputs.unwrap_or_else(|| (0..instance.inputs()).map(|input| instance.job.input_name(input)).collect());
    let has_clock = latency > 0 || instance.job == JobKind::Filter;
    Ok(OutsideModule {
        sources: sources.clone(),
        clock: listing.clock.as_deref().or(has_clock.then_some("clk")).map(port).transpose()?,
        inputs: inputs.iter().map(|name| port(name)).collect::<Result<_>>()?,
        outputs: outputs.iter().map(output).collect::<Result<_>>()?,
        ties: listing.tie.iter().flatten().map(tie).collect::<Result<_>>()?,
        latency,
        converted: None,
        top,
    })
}
