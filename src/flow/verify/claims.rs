//! What the prover is asked about a module.

use shiftadd_prove::{Claim, ClaimedOutput, Selection, Tie};
use shiftadd_spec::{Interface, JobKind};

use crate::rtl::outside::OutsideModule;
use crate::rtl::{Core, HdlModule};

/// About the data at the module's own ports, while it flows.
pub fn of_ports(module: &HdlModule) -> Claim {
    // Only a filter's data depends on the other two.
    let controls =
        module.spec.interface.controls().into_iter().filter(|port| *port == "en" || module.spec.job == JobKind::Filter);
    Claim {
        interface: Interface::default(),
        ties: controls.map(|port| Tie { port: port.into(), value: u8::from(port != "rst").into() }).collect(),
        ..Claim::new(module.spec, &module.name.to_string(), module.latency())
    }
}

/// The same claim, once the module is flattened into the wrapper that fits it to three pins.
pub fn within_pins(claim: Claim) -> Claim {
    let inner = |output: &ClaimedOutput| ClaimedOutput { port: output.port.within("core"), ..output.clone() };
    Claim {
        top: format!("{}_pins", claim.top),
        input_ports: claim.input_ports.iter().map(|port| format!("core.{port}")).collect(),
        outputs: claim.outputs.iter().map(inner).collect(),
        ties: claim.ties.iter().map(|tie| Tie { port: format!("core.{}", tie.port), ..tie.clone() }).collect(),
        ..claim
    }
}

/// About the ports of the outside design in a module.
pub fn of_outside(module: &HdlModule, outside: &OutsideModule) -> Claim {
    let claim = of_ports(module);
    let own = |(ours, port): (&ClaimedOutput, &Selection)| ClaimedOutput {
        port: port.clone(),
        latency: outside.latency,
        ..ours.clone()
    };
    Claim {
        top: outside.top.name.clone(),
        clock: outside.clock.clone().unwrap_or_default(),
        input_ports: outside.inputs.clone(),
        outputs: claim.outputs.iter().zip(&outside.outputs).map(own).collect(),
        ties: outside.ties.clone(),
        ..claim
    }
}

/// About its text. An outside design's ports count too, since they may be wider than ours.
pub fn of_source(module: &HdlModule) -> Claim {
    let Core::Outside(outside) = module.core else {
        return Claim { is_ours: true, ..Claim::new(module.spec, &module.name.to_string(), module.latency()) };
    };
    let mut claim = of_ports(module);
    let inner =
        |(ours, port): (&ClaimedOutput, Selection)| ClaimedOutput { port, latency: ours.latency - 1, ..ours.clone() };
    let inner: Vec<_> = claim.outputs.iter().zip(outside.output_paths(module.name)).map(inner).collect();
    claim.outputs.extend(inner);
    // The prover must know that the design's own reset is tied off.
    claim.has_inner_ties = !outside.ties.is_empty();
    claim
}
