//! The back end that serves a target.

use super::asic::StandardCells;
use super::backend::Backend;
use super::custom::Custom;
use super::nextpnr::OpenFlow;
use super::vivado::{Vivado, VivadoRecipe};
use super::xilinx::AreaOnly;
use crate::device::target::{Part, Target};
use crate::error::{Error, Result};
use crate::tools::yosys::{Script, Traits};
use crate::tools::{Program, Toolbox};

/// `None` for a target of the open tools.
pub fn vivado_recipe(target: &Target, custom: &Custom) -> Option<Result<VivadoRecipe>> {
    if let Part::Vivado(part) = &target.part { Some(VivadoRecipe::new(part, custom)) } else { None }
}

/// Finds the tools that this target needs, and installs them if it may.
pub fn backend(target: &Target, toolbox: &Toolbox, custom: &Custom) -> Result<Box<dyn Backend>> {
    let script = |family: &str, built_in: &str, device: &str| {
        let script = Script {
            device: device.into(),
            synthesis_flags: custom.flags(&format!("synth_{family}")),
            tool_flags: custom.flags("yosys"),
            ..Script::new(&toolbox.require(Program::Yosys)?, &custom.template(family, built_in))
        };
        script.render(Traits::default()).map_err(|error| error.at(format!("the template for {family}")))?;
        Ok::<_, Error>(script)
    };
    let open_flow = |synthesis, program: Program, part: &[String], has_dsps| {
        let arguments = [part, &custom.flags(program.name())].concat();
        let needs_pins = program == Program::NextpnrIce40;
        Ok::<_, Error>(Box::new(OpenFlow {
            synthesis,
            family: if needs_pins { "ice40" } else { "ecp5" },
            nextpnr: toolbox.require(program)?,
            arguments,
            needs_pins,
            has_dsps,
        }))
    };
    Ok(match &target.part {
        Part::Ecp5 { flags, .. } => {
            open_flow(script("ecp5", include_str!("../../tcl/ecp5.tcl"), "")?, Program::NextpnrEcp5, flags, true)?
        }
        Part::Ice40(kind, flags) => {
            let synthesis = script("ice40", include_str!("../../tcl/ice40.tcl"), kind)?;
            open_flow(synthesis, Program::NextpnrIce40, flags, *kind == "u")?
        }
        Part::Xilinx(family) => Box::new(AreaOnly(script("xilinx", include_str!("../../tcl/xilinx.tcl"), family)?)),
        Part::Asic(library) => Box::new(StandardCells {
            synthesis: Script {
                synthesis_flags: custom.flags("synth"),
                ..script("asic", include_str!("../../tcl/asic.tcl"), "")?
            },
            library: library.clone(),
            sta: toolbox.require(Program::Sta)?,
            sta_flags: custom.flags("sta"),
        }),
        Part::Vivado(part) => {
            Box::new(Vivado { recipe: VivadoRecipe::new(part, custom)?, tool: toolbox.require(Program::Vivado)? })
        }
    })
}
