//! The wrapper for a place-and-route tool that needs a pin for every port.

use super::interface::Interface;
use super::name::ModuleName;
use crate::error::Result;
use crate::template;

const TEMPLATE: &str = include_str!("../../hdl/pins.v.hbs");

/// The control inputs come from the same shift register as x, and `y_valid` counts as one more output bit.
pub fn wrapper(input_width: u32, output_widths: &[u64], interface: Interface) -> Result<String> {
    let mut total = u64::from(interface.valid);
    let range = |width: &u64| {
        total += width;
        format!("{}:{}", total - 1, total - width)
    };
    let outputs: Vec<_> = output_widths.iter().map(range).collect();
    let inputs = interface.controls();
    let controls = (input_width + 1..).zip(&inputs).map(|(bit, port)| format!("{port}(x[{bit}])"));
    let data = serde_json::json!({
        "module": ModuleName::standard(),
        "x_width": input_width,
        "input_width": input_width as usize + inputs.len(),
        "controls": controls.chain(interface.valid.then(|| "y_valid(y[0])".into())).collect::<Vec<_>>(),
        "output_width": total,
        "stages": total / 3 + 1,
        "outputs": outputs,
    });
    template::render(TEMPLATE, &data)
}
