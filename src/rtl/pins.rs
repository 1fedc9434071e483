//! The wrapper for a place-and-route tool that needs a pin for every port.

use shiftadd_circuit::device::{DevicePart, Wrapper};
use shiftadd_spec::{Result, Spec};

use super::name::ModuleName;
use crate::template::Template;

static TEMPLATE: Template = Template::new(include_str!("../../hdl/pins.v.hbs"));

/// The inputs and their controls come from one shift register, and `y_valid` counts as one more output bit.
pub fn wrapper(cells: &Wrapper, part: &DevicePart, spec: &Spec) -> Result<String> {
    let (interface, mut connections, mut fed) = (spec.interface, Vec::new(), 0);
    for (number, input) in spec.port_inputs().iter().enumerate() {
        connections.push(format!("{}(x[{}:{}])", spec.job.input_name(number), fed + input.bits(), fed + 1));
        fed += input.bits();
    }
    let passed = interface.pass_through;
    connections.extend((passed > 0).then(|| format!("x_pass(x[{}:{}])", fed + passed, fed + 1)));
    fed += passed;
    let controls = (fed + 1..).zip(interface.controls()).map(|(bit, port)| format!("{port}(x[{bit}])"));
    connections.splice(..0, controls.chain(interface.valid.then(|| "y_valid(y[0])".into())));
    let mut total = u64::from(interface.valid);
    for (number, port) in spec.ports().enumerate() {
        connections.push(format!("y{number}(y[{}:{total}])", total + port.width - 1));
        total += port.width;
    }
    connections.extend((passed > 0).then(|| format!("y_pass(y[{}:{total}])", total + u64::from(passed) - 1)));
    total += u64::from(passed);
    let flip_flop = |d: &str, q: &str| cells.flip_flop.replace("{d}", d).replace("{q}", q);
    let mixed = [("{a}", "signature[i]"), ("{b}", "y[3*i]"), ("{c}", "y[3*i+1]"), ("{d}", "y[3*i+2]")];
    TEMPLATE.render(&serde_json::json!({
        "module": ModuleName::standard(),
        "input_width": fed as usize + interface.controls().len(),
        "connections": connections,
        "output_width": total,
        "feed": flip_flop("x[i]", "x[i+1]"),
        "mix": mixed.iter().fold(cells.parity.clone(), |text, (port, net)| text.replace(port, net)),
        "fold": flip_flop("parity", "signature[i+1]"),
        "placeholders": part.fill(&cells.placeholders),
        "stages": total / 3 + 1,
    }))
}
