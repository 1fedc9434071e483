//! An outside design as one of the plan's.

use crate::error::{Error, Result, excerpt};
use crate::graph::Graph;
use crate::input::outside::{Content, Listing, Outside};
use crate::input::{Instance, text, verilog};
use crate::rtl::outside::OutsideModule;

#[derive(Debug, Clone)]
pub enum Given {
    Graph(Result<Graph>),
    Module(OutsideModule),
}

#[derive(Debug, Clone)]
pub struct OutsideDesign {
    pub name: String,
    /// Its place among the plan's instances.
    pub instance: usize,
    pub allows_dsp: bool,
    pub given: Given,
}

/// `strategies` are the names that are taken.
pub fn designs(
    listed: &[(usize, Outside)],
    instances: &[Instance],
    strategies: &[String],
) -> Result<Vec<OutsideDesign>> {
    let mut designs: Vec<OutsideDesign> = Vec::new();
    for &(instance, Outside { ref listing, ref content, ref origin }) in listed {
        let name = listing.name.clone();
        let rivals = designs.iter().filter(|other| other.instance == instance).map(|other| &other.name);
        if rivals.chain(strategies).any(|other| text::appearance(other) == text::appearance(&name)) {
            return Err(Error::invalid(format!("a second design named {}", excerpt(&name))).at(origin));
        }
        let given = match content {
            Content::Graph(graph) => Given::Graph(graph.clone()),
            Content::Verilog(source) => Given::Module(
                module(listing, source, instances[instance].constants.len()).map_err(|error| error.at(origin))?,
            ),
        };
        designs.push(OutsideDesign { name, instance, allows_dsp: listing.dsp.unwrap_or(false), given });
    }
    Ok(designs)
}

fn module(listing: &Listing, source: &verilog::Given, constants: usize) -> Result<OutsideModule> {
    let latency = listing.latency.unwrap_or(0);
    let outputs = listing.outputs.clone().unwrap_or_else(|| (0..constants).map(|index| format!("y{index}")).collect());
    Ok(OutsideModule {
        source: source.clone(),
        top: listing.top.as_deref().unwrap_or_default().parse()?,
        clock: listing.clock.as_deref().or((latency > 0).then_some("clk")).map(str::parse).transpose()?,
        input: listing.input.as_deref().unwrap_or("x").parse()?,
        outputs: outputs.iter().map(|name| name.parse()).collect::<Result<_>>()?,
        latency,
    })
}
