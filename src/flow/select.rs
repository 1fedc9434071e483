//! The back end that serves a target.

use std::borrow::Cow;

use shiftadd_circuit::device::Flow;
use shiftadd_spec::{Error, Result};

use super::asic::StandardCells;
use super::backend::Backend;
use super::custom::Custom;
use super::nextpnr::OpenFlow;
use super::scripts;
use super::vivado::{Vivado, VivadoRecipe};
use super::xilinx::AreaOnly;
use crate::input::target::{Hardware, Target};
use crate::template::Template;
use crate::tools::yosys::{Script, Traits};
use crate::tools::{Program, Toolbox};

/// `None` for a target of the open tools.
pub fn vivado_recipe(target: &Target, custom: &Custom) -> Option<Result<VivadoRecipe>> {
    let (Flow::Vivado, Hardware::Part(part)) = (&target.family.flow, &target.hardware) else { return None };
    Some(custom.template(target.family).and_then(|template| VivadoRecipe::new(&template, &part.name, custom)))
}

/// Finds the tools that this target needs, and installs them if it may.
pub fn backend(target: &Target, toolbox: &Toolbox, custom: &Custom) -> Result<Box<dyn Backend>> {
    if let Some(recipe) = vivado_recipe(target, custom) {
        return Ok(Box::new(Vivado { recipe: recipe?, tool: toolbox.require(Program::Vivado)? }));
    }
    let (family, models) = (target.family, target.family.synthesis.models.as_deref());
    let synthesis = Script {
        device: if let Hardware::Part(part) = &target.hardware { part.device.clone() } else { String::new() },
        synthesis_flags: custom.flags(&family.synthesis.command),
        tool_flags: custom.flags(Program::Yosys.name()),
        ..Script::new(&toolbox.require(Program::Yosys)?, Cow::Owned(custom.template(family)?))
    };
    synthesis.render(Traits::default()).map_err(|error| error.at(format!("the template for {}", family.name)))?;
    Ok(match (&family.flow, &target.hardware, models) {
        (Flow::Nextpnr(descriptor), Hardware::Part(part), Some(models)) => Box::new(OpenFlow {
            synthesis,
            models,
            descriptor,
            wrapper: descriptor.wrapper.as_deref().map(scripts::built_in).transpose()?.map(Template::new),
            nextpnr: toolbox.require(Program::Nextpnr(descriptor))?,
            arguments: [part.filled(&descriptor.arguments), custom.flags(&descriptor.program)].concat(),
            has_dsps: part.has_dsps,
        }),
        (Flow::LutSites, _, Some(models)) => Box::new(AreaOnly { synthesis, models }),
        (Flow::StandardCells, Hardware::Library(library), _) => Box::new(StandardCells {
            synthesis,
            library: library.clone(),
            sta: toolbox.require(Program::Sta)?,
            sta_flags: custom.flags(Program::Sta.name()),
        }),
        _ => return Err(Error::invalid(format!("the descriptor of {} lacks what its flow needs", family.name))),
    })
}
