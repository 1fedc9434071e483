//! The back end that serves a target.

use std::borrow::Cow;

use shiftadd_circuit::device::Flow;
use shiftadd_spec::{Error, Result};

use super::asic::{self, StandardCells, Timer};
use super::backend::Backend;
use super::custom::Custom;
use super::nextpnr::{OpenFlow, PlaceAndRoute};
use super::vivado::{Vivado, VivadoRecipe};
use super::xilinx::AreaOnly;
use crate::input::target::{Hardware, Target};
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
        library: target.library().map(asic::stored_path).unwrap_or_default(),
        synthesis_flags: custom.flags(&family.synthesis.command),
        tool_flags: custom.flags(Program::Yosys.name()),
        ..Script::new(&toolbox.require_yosys(family.synthesis.oldest_yosys)?, Cow::Owned(custom.template(family)?))
    };
    synthesis.render(Traits::default()).map_err(|error| error.at(format!("the template for {}", family.name)))?;
    let router = |program| (!custom.no_route).then(|| toolbox.require(program)).transpose();
    Ok(match (&family.flow, &target.hardware, models) {
        (Flow::Nextpnr(descriptor), Hardware::Part(part), Some(models)) => {
            let arguments = [part.filled(&descriptor.arguments), custom.flags(&descriptor.program)].concat();
            let router =
                router(Program::Nextpnr(descriptor))?.map(|nextpnr| PlaceAndRoute { descriptor, nextpnr, arguments });
            Box::new(OpenFlow { synthesis, models, descriptor, part: part.clone(), router })
        }
        (Flow::LutSites, _, Some(models)) => Box::new(AreaOnly { synthesis, models }),
        (Flow::StandardCells, Hardware::Library(library), _) => {
            let flags = custom.flags(Program::Sta.name());
            let timer = router(Program::Sta)?.map(|sta| Timer { sta, flags, library: synthesis.library.clone() });
            Box::new(StandardCells { synthesis, library: library.clone(), timer })
        }
        _ => return Err(Error::invalid(format!("the descriptor of {} lacks what its flow needs", family.name))),
    })
}
