//! Every port of a module of ours, in the order that it declares them.

use serde::Serialize;
use shiftadd_spec::JobKind;

use super::module::HdlModule;

#[derive(Debug, Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum PortDirection {
    Input,
    Output,
}

#[derive(Debug, Clone, Serialize)]
pub struct DeclaredPort {
    pub name: String,
    pub direction: PortDirection,
    pub width: u64,
    pub signed: bool,
    /// Whether it carries an operand or a result, and not the clock, flow control or a bus that passes through.
    pub data: bool,
}

impl HdlModule<'_> {
    pub fn ports(&self) -> Vec<DeclaredPort> {
        use PortDirection::{Input, Output};
        let (spec, interface) = (self.spec, self.spec.interface);
        let has_clock = self.latency() > 0 || spec.job == JobKind::Filter;
        let others = [
            ("clk", Input, has_clock.into()),
            ("rst", Input, interface.reset.is_some().into()),
            ("en", Input, interface.enable.into()),
            ("x_valid", Input, interface.valid.into()),
            ("y_valid", Output, interface.valid.into()),
            ("x_pass", Input, interface.pass_through.into()),
            ("y_pass", Output, interface.pass_through.into()),
        ];
        let mut ports = Vec::new();
        for (name, direction, width) in others.into_iter().filter(|(.., width)| *width > 0) {
            ports.push(DeclaredPort { name: name.into(), direction, width, signed: false, data: false });
        }
        for (name, input) in spec.input_ports().into_iter().zip(spec.port_inputs()) {
            let (width, signed) = (input.bits().into(), input.is_signed());
            ports.push(DeclaredPort { name, direction: Input, width, signed, data: true });
        }
        for (number, port) in spec.ports().enumerate() {
            let (width, signed) = (port.width, port.signed);
            ports.push(DeclaredPort { name: format!("y{number}"), direction: Output, width, signed, data: true });
        }
        ports
    }
}
